from sdhp_service.demo.news import Newsdesk
from sdhp_service.events import PatternEvent
from tests.views.made_up import absorbed, alert


def pattern(name, count, collective=True):
    return PatternEvent.model_construct(
        pattern_id=name, region="world", count=count, collective=collective
    )


def headlines(desk):
    return [(word, each.pattern_id, each.count) for word, each in iter(desk.headline, None)]


def test_a_pattern_is_news_at_twelve_posts_and_each_time_it_triples():
    desk, told = Newsdesk(), []
    for count in range(1, 200):
        desk.add(pattern("gig", count))
        told += headlines(desk)

    assert told == [("new", "gig", 12), ("grows", "gig", 36), ("grows", "gig", 108)]


def test_the_largest_goes_first_at_its_latest_size():
    desk = Newsdesk()
    for name, count in [("gig", 15), ("flood", 20), ("gig", 30)]:
        desk.add(pattern(name, count))

    assert headlines(desk) == [("new", "gig", 30), ("new", "flood", 20)]


def test_one_persons_pattern_is_never_shown():
    desk = Newsdesk()
    desk.add(pattern("home", 15))
    desk.add(pattern("home", 500, collective=False))

    assert (headlines(desk), desk.largest(10), len(desk)) == ([], [], 0)


def test_an_absorbed_pattern_goes_and_its_heir_is_not_new():
    desk = Newsdesk()
    desk.add(pattern("piece", 15))
    assert headlines(desk) == [("new", "piece", 15)]
    for each in (absorbed("piece", "whole"), pattern("piece", 15), pattern("whole", 50)):
        desk.add(each)

    assert (headlines(desk), len(desk)) == ([("grows", "whole", 50)], 1)


def test_an_alert_is_news_once():
    desk = Newsdesk()
    alerts = [alert(), alert(region="other"), alert(revision=1, surprise=9), alert()]

    assert [desk.add_alert(each) for each in alerts] == [True, True, False, False]
    assert [each.surprise for each in desk.alerts()] == [9, 6.5]

from sdhp_service.demo.news import Newsdesk
from sdhp_service.events import PatternEvent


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

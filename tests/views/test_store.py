import gc
import sys

from hypothesis import given
from hypothesis import strategies as st

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.views.alert_board import MAX_ALERTS
from sdhp_service.views.clock import StreamClock
from sdhp_service.views.store import Store
from tests.views.made_up import START, absorbed, alert, answer, at, summary


def filled(events, store=None, max_patterns=100, max_posts=1000):
    store = store or Store(max_patterns, max_posts)
    take = {
        AssignmentEvent: store.add_answer,
        PatternEvent: store.add_summary,
        AlertEvent: store.add_alert,
    }
    for event in events:
        take[type(event)](event)
    return store


def sizes(store, everything=False):
    patterns = store.changes("", everything=everything)["patterns"]
    return {pattern["id"]: len(pattern["gaps"]) for pattern in patterns}


@given(
    st.permutations(
        2
        * [
            summary("a", count=2),
            summary("a", count=3),
            summary("a", count=3, status="ended"),
            summary("b"),
            summary("b", count=12, collective=False, provisional=True),
            answer("1", "a"),
            answer("2", "a"),
            answer("2", "b", revision=1),
            answer("3", "b"),
        ]
    )
)
def test_neither_order_nor_repeats_matter(events):
    store = filled(events)
    assert sizes(store) == {"a": 1, "b": 2}
    assert {(s.pattern_id, s.count, s.status) for s in store.summaries()} == {
        ("a", 3, "ended"),
        ("b", 10, "active"),
    }


@given(
    st.permutations(
        2
        * [
            *(summary(name, count=2) for name in "abcd"),
            absorbed("a", "b", count=2),
            absorbed("b", "c", count=4),
            summary("c", count=6),
            summary("a", region="other"),
            *(answer(f"{name}1", name) for name in "abcd"),
            answer("moved", "d"),
            answer("moved", "a", revision=1),
            answer("left", "a"),
            answer("left", "d", revision=1),
            answer("a1", "a", region="other"),
            alert(pattern_ids=("d",)),
            alert(revision=1, pattern_ids=("a", "d", "b")),
            alert(region="other", pattern_ids=("a",)),
        ]
    )
)
def test_merges_are_followed_through_chains_in_any_order(events):
    store = filled(events)
    assert sizes(store, everything=True) == {"c": 4, "d": 2, "a": 1}
    assert {(s.region, s.pattern_id) for s in store.summaries()} == {
        ("world", "c"),
        ("world", "d"),
        ("other", "a"),
    }
    assert {a.region: a.pattern_ids for a in store.alerts()} == {
        "world": ("c", "d"),
        "other": ("a",),
    }


def test_a_loop_of_merges_ends():
    store = filled([absorbed("a", "b"), absorbed("b", "a"), absorbed("c", "c"), answer("1", "a")])
    assert sizes(store, everything=True) == {"b": 1, "c": 0}


def test_posts_and_alerts_outlast_a_summary_that_is_gone():
    store = filled([answer("1", "a"), absorbed("a", "b"), alert(pattern_ids=("a", "expired"))])
    assert sizes(store, everything=True) == {}
    assert [each.pattern_ids for each in store.alerts()] == [("b", "expired")]
    assert sizes(filled([summary("b")], store)) == {"b": 1}


def test_a_later_alert_may_reuse_an_id_and_the_oldest_alerts_go():
    store = filled([alert(revision=3), alert(raised_time=at(9000), posts=5)])
    assert [each.posts for each in store.alerts()] == [5]
    filled((alert(str(n)) for n in range(MAX_ALERTS)), store)
    assert [each.alert_id for each in store.alerts()] == [str(n) for n in range(MAX_ALERTS)]


def test_regions_may_use_the_same_ids():
    store = filled([summary(region="x"), summary(region="y"), answer("1", region="x")])
    patterns = store.changes("", everything=False)["patterns"]
    assert {p["region"]: len(p["gaps"]) for p in patterns} == {"x": 1, "y": 0}
    store.delete_pattern("a", "x")
    assert [each.region for each in store.summaries()] == ["y"]
    store.delete_pattern("a")
    assert not list(store.summaries())


def test_individual_patterns_are_sent_only_on_request():
    store = filled([summary("home", collective=False), answer("1", "home"), summary("gig")])
    assert sizes(store) == {"gig": 0}
    assert sizes(store, everything=True) == {"gig": 0, "home": 1}


def test_chatter_never_pushes_out_a_collective_pattern():
    chatter = [summary(str(n), collective=False) for n in range(50)]
    store = filled([summary("gig"), *chatter], max_patterns=3)
    assert set(sizes(store, everything=True)) == {"gig", "47", "48", "49"}


def test_a_reader_that_is_up_to_date_gets_nothing():
    store = filled([summary("a"), summary("b")])
    cursor = store.changes("", everything=False)["cursor"]
    filled([summary("a"), summary("c", collective=False), answer("1", "b")], store)
    news = store.changes(cursor, everything=False)
    assert [pattern["id"] for pattern in news["patterns"]] == ["b"]
    news = store.changes(news["cursor"], everything=False)
    assert (news["patterns"], news["keep"]) == ([], None)


NAMES = st.sampled_from("abcde")
STEPS = st.one_of(
    st.builds(summary, NAMES, count=st.integers(1, 9), collective=st.booleans()),
    st.builds(answer, st.sampled_from("123456"), NAMES, revision=st.integers(0, 1)),
    st.builds(absorbed, NAMES, NAMES),
    st.builds(alert, NAMES, revision=st.integers(0, 2), pattern_ids=st.tuples(NAMES)),
    NAMES,
    st.booleans(),
    st.none(),
)


@given(st.lists(STEPS, max_size=50))
def test_a_reader_of_any_speed_ends_with_what_a_new_one_gets(steps):
    """A name is a tombstone, a boolean a read, and None a restart of the server."""
    store, held, cursor = Store(2, 4), {"patterns": {}, "alerts": {}}, ""
    for step in [*steps, False]:
        if step is None:
            store = Store(2, 4)
        elif isinstance(step, str):
            store.delete_pattern(step)
            store.delete_alert(step)
        elif isinstance(step, bool):
            news = store.changes(cursor, everything=step)
            cursor, afresh = news["cursor"], store.changes("", everything=step)
            for kind, keep in (("patterns", news["keep"]), ("alerts", news["keepAlerts"])):
                if keep is not None:
                    held[kind] = {key: held[kind][key] for key in keep if key in held[kind]}
                held[kind] |= {item["key"]: item for item in news[kind]}
                assert held[kind] == {item["key"]: item for item in afresh[kind]}
        else:
            filled([step], store)


def test_it_stops_growing_on_an_endless_stream():
    def weight(root):
        seen, queue = {}, [vars(root)]
        while queue:
            if id(item := queue.pop()) not in seen and not isinstance(item, type):
                seen[id(item)] = sys.getsizeof(item)
                queue += gc.get_referents(item)
        return sum(seen.values())

    def stream(numbers):
        for n in numbers:
            yield answer(f"post{n}", f"p{n // 2}", n)
            yield summary(f"p{n // 2}", collective=n % 3 == 0, count=1 + n % 2)
            yield answer(f"lone{n}", f"lone{n}", n)
            yield absorbed(f"lone{n}", f"p{n // 2}")

    store = filled(stream(range(1000)), max_patterns=20, max_posts=100)
    early = weight(store)
    assert weight(filled(stream(range(1000, 6000)), store)) < 1.2 * early
    assert store.changes("", everything=False)["posts"] == 100


def test_a_post_dated_years_ahead_does_not_move_the_clock():
    store = filled([*(answer(str(n), seconds=n) for n in range(5)), answer("x", seconds=1e8)])
    assert store.changes("", everything=False)["now"] == START.timestamp() + 4


def test_a_backfill_does_not_turn_the_clock_back():
    old = (answer(f"old{n}", seconds=n - 1e8, late=True) for n in range(300))
    assert filled([answer("1"), *old]).changes("", everything=False)["now"] == START.timestamp()


def test_the_clock_follows_a_real_gap_of_years():
    clock = StreamClock()
    assert clock.now_s is None
    for time_s in [*range(200), *range(10**8, 10**8 + 5)]:
        clock.note(time_s)
    assert clock.now_s == 10**8 + 4


def alerts_posts(store, cursor=""):
    return {each["id"]: each["north"] for each in store.changes(cursor, everything=False)["alerts"]}


@given(
    st.permutations(
        [
            alert(post_ids=("early",)),
            answer("early", lat=45.761),
            answer("named", lat=45.762, alert_id="x"),
            answer("named", "b", lat=45.762, alert_id="x", revision=1),
            answer("other", lat=45.763),
            answer("named", lat=45.764, alert_id="x", region="elsewhere"),
            absorbed("b", "a"),
        ]
    )
)
def test_an_alert_has_the_posts_that_it_names_and_those_that_name_it(events):
    assert alerts_posts(filled(events)) == {"x": [100, 200]}


def test_an_alert_is_sent_again_when_it_gains_or_loses_a_post():
    store = filled([alert("x"), alert("y"), alert("z")])
    cursor = store.changes("", everything=False)["cursor"]
    store.add_answer(answer("1", alert_id="x"))
    assert alerts_posts(store, cursor) == {"x": [0]}
    cursor = store.changes("", everything=False)["cursor"]
    store.claim("world", {"1": "y"})
    assert alerts_posts(store, cursor) == {"x": [], "y": [0]}

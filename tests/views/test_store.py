import gc
import sys

from hypothesis import given
from hypothesis import strategies as st

from sdhp_service.views.clock import StreamClock
from sdhp_service.views.store import Store
from tests.views.made_up import START, answer, summary


def filled(events, store=None, max_patterns=100, max_posts=1000):
    store = store or Store(max_patterns, max_posts)
    for event in events:
        (store.add_summary if hasattr(event, "words") else store.add_answer)(event)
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


def test_regions_may_use_the_same_ids():
    store = filled([summary(region="x"), summary(region="y"), answer("1", region="x")])
    patterns = store.changes("", everything=False)["patterns"]
    assert {p["region"]: len(p["gaps"]) for p in patterns} == {"x": 1, "y": 0}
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
    NAMES,
    st.booleans(),
    st.none(),
)


@given(st.lists(STEPS, max_size=50))
def test_a_reader_of_any_speed_ends_with_what_a_new_one_gets(steps):
    """A name is a tombstone, a boolean a read, and None a restart of the server."""
    store, held, cursor = Store(2, 4), {}, ""
    for step in [*steps, False]:
        if step is None:
            store = Store(2, 4)
        elif isinstance(step, str):
            store.delete_pattern(step)
        elif isinstance(step, bool):
            news = store.changes(cursor, everything=step)
            if news["keep"] is not None:
                held = {key: held[key] for key in news["keep"] if key in held}
            held |= {pattern["key"]: pattern for pattern in news["patterns"]}
            cursor = news["cursor"]
            assert held == {p["key"]: p for p in store.changes("", everything=step)["patterns"]}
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

    store = filled(stream(range(1000)), max_patterns=20, max_posts=100)
    early = weight(store)
    assert weight(filled(stream(range(1000, 6000)), store)) < 1.2 * early
    assert store.changes("", everything=False)["posts"] == 100


def test_a_post_dated_years_ahead_does_not_move_the_clock():
    store = filled([*(answer(str(n), seconds=n) for n in range(5)), answer("x", seconds=1e8)])
    assert store.changes("", everything=False)["now"] == START.timestamp() + 4


def test_the_clock_follows_a_real_gap_of_years():
    clock = StreamClock()
    assert clock.now_s is None
    for time_s in [*range(200), *range(10**8, 10**8 + 5)]:
        clock.note(time_s)
    assert clock.now_s == 10**8 + 4

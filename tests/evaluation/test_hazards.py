import math
from itertools import product
from types import SimpleNamespace

import pytest

from sdhp_core import tokenize
from sdhp_service.evaluation.alerts.detection import Revision
from sdhp_service.evaluation.alerts.hazards import (
    LANGUAGES,
    SCOPES,
    judge,
    plant_hazards,
    sentences,
)
from sdhp_service.evaluation.experiments import hazards as experiment
from sdhp_service.evaluation.runner import Runner
from sdhp_service.evaluation.study import Study, Trials
from tests.evaluation.village import DAY, HOUR, START, dataset, post, quiet

VILLAGE = quiet(days=3, an_hour=5)


def alert(posts, priority="high", subjects=(), others=0):
    ids = [*(post.seen.id for post in posts), *map(str, range(others))]
    return SimpleNamespace(
        post_ids=ids, priority=priority, subjects=subjects, scope="wide", title="A title"
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_hazard_has_ten_sentences_with_no_tag_and_no_word_that_most_share(language):
    assert list(sentences(language)) == list(SCOPES)
    for texts in sentences(language).values():
        words = [set(tokenize(text)) for text in texts]
        assert len(set(texts)) == 10 and not any("#" in text for text in texts)
        long = {word for each in words for word in each if len(word) > 3 or word >= "ぁ"}
        assert max(sum(word in each for each in words) for word in long) <= 5


def test_eight_turns_tell_every_hazard_in_every_language():
    hazards = [hazard for turn in range(8) for hazard in plant_hazards(VILLAGE, 0, turn)[1]]
    assert sorted(hazard[:2] for hazard in hazards) == sorted(product(SCOPES, LANGUAGES))


def test_hazards_are_told_by_new_people_on_the_first_day_too_near_or_all_over():
    stream, hazards = plant_hazards(VILLAGE, 0)
    assert stream == sorted(stream, key=lambda post: post.seen.time_s)
    assert len({post.seen.author for post in stream}) == len(stream) == len(VILLAGE) + 90
    assert [hazard.on_first_day for hazard in hazards] == [True] * 3 + [False] * 6
    assert START + HOUR < hazards[0].posts[0].seen.time_s < START + DAY
    for hazard in hazards:
        points = [post.seen.point for post in hazard.posts]
        across_m = max(math.dist(a, b) for a, b in product(points, points))
        assert (across_m < 2_500) == (hazard.scope == "local")


def test_a_stream_with_no_positions_gets_wide_hazards_and_a_short_one_none():
    nowhere = [post(START + 600 * n) for n in range(100)]
    assert {hazard.scope for hazard in plant_hazards(nowhere, 0)[1]} == {"wide"}
    assert plant_hazards(nowhere[:12], 0) == (nowhere[:12], [])


def test_a_hazard_is_raised_by_its_own_posts_and_is_high_only_with_its_subject():
    hazard = plant_hazards(VILLAGE, 0)[1][0]
    posts, right = hazard.posts, (hazard.subject,)
    times_s = [post.seen.time_s for post in posts]
    found = [
        Revision(times_s[0], alert(posts[:1], subjects=right, others=3)),
        Revision(times_s[2], alert(posts[:3], "normal", right)),
        Revision(times_s[4], alert(posts[:5], subjects=("parade",))),
        Revision(times_s[6], alert(posts[:7], subjects=right)),
    ]
    assert judge(hazard, found) == (3, 7, "wide", "A title")
    assert judge(hazard, found[:3]).until_high is None
    assert judge(hazard, found[:1]).until is None
    assert judge(hazard, [Revision(times_s[-1] + 2 * HOUR, alert(posts))]).until is None


def test_the_table_counts_a_miss_against_every_share(tmp_path, monkeypatch):
    def only_floods_by_the_fifth_post(stream, _):
        floods = [post for post in stream if post.seen.id.startswith("planted-flood")]
        yield Revision(floods[4].seen.time_s, alert(floods[:5], subjects=("flood",)))

    monkeypatch.setattr(experiment, "revisions", only_floods_by_the_fifth_post)
    study = Study(Runner(tmp_path), (dataset(VILLAGE),), trials=Trials(*[1] * len(Trials._fields)))
    lines = {line[0]: line[1:-1] for line in experiment.planted_hazards(study).tables[0].lines}
    assert lines["all"] == ["72", "11%", "0%", "11%", "5", "11%"]
    assert lines["flood"] == ["8", "100%", "0%", "100%", "5", "100%"]
    assert lines["fire"] == ["8", "0%", "0%", "0%", "–", "0%"]

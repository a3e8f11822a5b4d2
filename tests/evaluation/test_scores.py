from types import SimpleNamespace

import numpy as np
import pytest

from sdhp_core import Assignment
from sdhp_service.evaluation.experiments.labels import collective_events, outcomes
from sdhp_service.evaluation.scores import agreement, calibration


def test_a_worked_example():
    scores = agreement("aaabb", [1, 1, 2, 2, 2])
    # Precision and recall are both (1 + 1 + 1/3 + 2/3 + 2/3)/5. Of 10 pairs, each side joins 4.
    assert scores.bcubed_f1 == pytest.approx(11 / 15)
    assert scores.ari == pytest.approx((2 - 1.6) / (4 - 1.6))


def test_bcubed_equals_its_definition_post_by_post():
    true, found = np.random.default_rng(0).integers((7, 12), size=(200, 2)).T
    same_label, same_pattern = true[:, None] == true, found[:, None] == found
    both = (same_label & same_pattern).sum(axis=1)
    precision, recall = (
        (both / same_pattern.sum(axis=1)).mean(),
        (both / same_label.sum(axis=1)).mean(),
    )
    assert agreement(true, found).bcubed_f1 == pytest.approx(2 / (1 / precision + 1 / recall))


def test_posts_with_unknown_labels_are_not_scored():
    assert agreement(["a", None, "a", "b", None], [1, 1, 1, 2, 2]) == (1, 1, 1)
    with pytest.raises(ValueError, match="no post has a label"):
        agreement([None], [1])


def test_calibration_counts_each_band():
    bands = calibration([0.2, 0.4, 0.95, 1.0], [False, True, True, False])
    assert [(band.low, band.answers, band.right) for band in bands] == [
        (0, 2, 0.5),
        (0.9, 1, 1),
        (0.99, 1, 0),
    ]
    assert bands[0].claimed == pytest.approx(0.3)


def test_an_answer_is_judged_by_the_posts_before_it():
    labels = ["a", "a", "b", "a", None, "c", "c"]
    ids = ["0", "0", "0", "3", "4", "4", "4"]
    answers = [
        Assignment(str(at), 0, None, None, pattern, 1, pattern == str(at), 0, False, None)
        for at, pattern in enumerate(ids)
    ]
    judged = {answer.post_id: right for answer, right in outcomes(labels, answers, ids)}
    assert judged == {"0": True, "1": True, "2": False, "3": False, "6": True}


def test_an_event_is_collective_if_the_pattern_with_most_of_its_posts_is():
    labels = ["found"] * 10 + ["split"] * 10 + ["small"] * 9 + [None] * 10
    ids = ["lone"] * 4 + ["crowd"] * 10 + ["bot"] * 6 + ["crowd"] * 19
    patterns = [SimpleNamespace(id=name, collective=name == "crowd") for name in set(ids)]
    assert collective_events(labels, ids, patterns) == {"found": True, "split": False}

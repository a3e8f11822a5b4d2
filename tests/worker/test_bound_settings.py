"""Which settings fit stored state, across releases too."""

import pytest

from sdhp_core import ModelSettings, NewerStateError
from sdhp_service.errors import UserError
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.stream.worker.group.bound_settings import Terms


def terms(partitions=8, regions=None, **model):
    return Terms.of(ModelSettings(**model), RegionSettings(**regions or {}), partitions)


@pytest.mark.parametrize(
    ("now", "cause"),
    [
        (terms(partitions=4), "partitions was 8 and is now 4"),
        (terms(model="paper"), 'model was "adaptive" and is now "paper"'),
        (terms(stop_words=["rt"]), r'stop_words was \[\] and is now \["rt"\]'),
        (terms(regions={"duplicate_window": 100}), "duplicate_window was 100000"),
        (terms(regions={"areas": {"a": (0, 0, 1, 1)}}), 'is now "named areas"'),
    ],
)
def test_a_change_is_named(now, cause):
    stored = Terms.model_validate_json(terms().model_dump_json())
    terms().check(stored, "group")
    with pytest.raises(UserError, match=cause):
        now.check(stored, "group")


def test_state_from_before_a_setting_existed_fits_only_its_default():
    stored = terms()
    del stored.model["settle_lag"]
    terms().check(stored, "group")
    with pytest.raises(UserError, match="settle_lag"):
        terms(settle_lag=3).check(stored, "group")


def test_a_setting_of_a_later_release_is_refused():
    stored = terms()
    stored.model["telepathy"] = True
    with pytest.raises(NewerStateError, match="upgrade sdhp"):
        terms().check(stored, "group")

from types import SimpleNamespace

from sdhp_core.merging.final_ids import final_ids


def test_a_chain_of_merges_is_followed_to_its_end():
    endings = {"a": "b", "retired": None, "b": "c", "d": "c", "c": "live", "e": "f", "f": None}
    ended = (SimpleNamespace(id=name, merged_into=into) for name, into in endings.items())
    assert final_ids(ended) == {"a": "live", "b": "live", "c": "live", "d": "live", "e": "f"}

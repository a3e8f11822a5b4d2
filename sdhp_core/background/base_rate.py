"""λ0, the rate of new patterns, following the stream."""

from typing import Any

_START_GAP_S = 600.0
_MIN_GAP_S = 1e-3


class BaseRate:
    """The decayed sum of P(new pattern) over the decayed sum of the gaps between posts."""

    def __init__(self, memory_posts: float) -> None:
        self._decay = 1 - 1 / memory_posts
        self._founded = 1.0
        self._elapsed_s = _START_GAP_S

    @property
    def per_s(self) -> float:
        return (self._founded + 0.5) / self._elapsed_s

    def add(self, gap_s: float, new_probability: float) -> None:
        # One long silence at most halves the rate, or it would be felt for hundreds of posts.
        gap_s = min(max(gap_s, _MIN_GAP_S), self._elapsed_s)
        self._founded = self._founded * self._decay + new_probability
        self._elapsed_s = self._elapsed_s * self._decay + gap_s

    def state(self) -> dict[str, Any]:
        return {"founded": self._founded, "elapsed_s": self._elapsed_s}

    def restore(self, state: dict[str, Any]) -> None:
        self._founded, self._elapsed_s = state["founded"], state["elapsed_s"]

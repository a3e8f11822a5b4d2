"""The weights of a mixture prior, learned from the stream's own patterns."""

from typing import Any

import numpy as np

from sdhp_core.statistics import Floats

_GUESS_VOTES = 200.0
_MEMORY_VOTES = 200.0


class LearnedMixture:
    """Online expectation-maximisation. The first guess keeps half the say, which stops drift."""

    def __init__(self, guess: Floats) -> None:
        self._guess = guess / guess.sum() * _GUESS_VOTES
        self._seen = np.zeros(len(guess))

    @property
    def weights(self) -> Floats:
        counts = self._guess + self._seen
        weights: Floats = counts / counts.sum()
        return weights

    def add(self, posteriors: Floats, votes: Floats) -> None:
        """Count patterns: each is a column of `posteriors`, and has a number of `votes`."""
        decay = np.exp(-votes.sum() / _MEMORY_VOTES)
        self._seen = self._seen * decay + (posteriors * votes).sum(axis=1)

    def state(self) -> dict[str, Any]:
        return {"seen": self._seen}

    def restore(self, state: dict[str, Any]) -> None:
        self._seen = state["seen"]

"""The detector as its users hold it."""

import math
from collections.abc import Mapping
from typing import Any, Self

from sdhp_core import snapshot
from sdhp_core.alerts.alert import Alert, History
from sdhp_core.alerts.settings import AlertSettings
from sdhp_core.engine.voices import pseudonym
from sdhp_core.observation import Observation, as_observation
from sdhp_core.results import Step

_WINDOW_S, _KEYS, _LEAST_PEOPLE = 3_600.0, 20_000, 5


class Detector:
    """Raises an alert when far more people than usual use a word within an hour."""

    def __init__(self, settings: AlertSettings | None = None) -> None:
        self.settings = settings or AlertSettings()
        self._state: dict[str, Any] = {"hour": 0, "posts": 0, "earlier": 0}
        self._state |= {"usual": {}, "seen": {}, "active": {}}

    def learn_one(
        self, post: Observation | Mapping[str, Any], step: Step | None = None
    ) -> tuple[Alert, ...]:
        """The alerts that a post raises, makes markedly larger, or shows to be over."""
        post, state = as_observation(post), self._state
        news = self._next_hour() if post.time_s // _WINDOW_S > state["hour"] else []
        state["hour"] = max(state["hour"], post.time_s // _WINDOW_S)
        state["posts"] += 1
        post_id = post.id or str(state["earlier"] + state["posts"])
        row = [post_id, post.time_s, post.lat, post.lon, step and step.assignment.pattern_id]
        person = pseudonym(post.author) if post.author else post_id
        for word in dict.fromkeys(post.words):
            people = state["seen"].setdefault(word, {})
            people.setdefault(person, row)
            if len(people) >= _LEAST_PEOPLE and not state["active"] and state["earlier"]:
                state["active"][word] = row
                alert = self._alert(word, 0)
                if alert.surprise >= self.settings.least_surprise:
                    news.append(alert)
                else:
                    del state["active"][word]
        return tuple(news)

    def _next_hour(self) -> list[Alert]:
        state = self._state
        ended = [self._alert(word, 1) for word in state["active"]]
        for word, people in state["seen"].items():
            if word in state["usual"] or len(state["usual"]) < _KEYS:
                state["usual"][word] = state["usual"].get(word, 0) + len(people)
        state |= {"earlier": state["earlier"] + state["posts"], "posts": 0}
        state |= {"seen": {}, "active": {}}
        return ended

    def _alert(self, word: str, revision: int) -> Alert:
        state = self._state
        ids, times, lats, lons, patterns = zip(*state["seen"][word].values(), strict=True)
        count = len(ids)
        usual = state["posts"] * (state["usual"].get(word, 0) + 1) / state["earlier"]
        ratio = count * math.log(count / usual) - count + usual if count > usual else 0.0
        return Alert(
            id=state["active"][word][0],
            revision=revision,
            status="ended" if revision else "active",
            kind="word",
            raised_time_s=state["active"][word][1],
            first_time_s=min(times),
            last_time_s=max(times),
            lat=None if None in lats else round(sum(lats) / count, 2),
            lon=None if None in lons else round(sum(lons) / count, 2),
            radius_m=None if None in lats else 5_000.0,
            words=(word,),
            posts=count,
            authors=count,
            expected=usual,
            surprise=ratio / math.log(10),
            pattern_ids=tuple(filter(None, dict.fromkeys(patterns)))[:20],
            post_ids=ids[:20],
            history=History(state["hour"] * _WINDOW_S, _WINDOW_S, (count,), (usual,)),
        )

    def to_bytes(self) -> bytes:
        return snapshot.encode(self._state)

    @classmethod
    def from_bytes(cls, data: bytes, settings: AlertSettings | None = None) -> Self:
        """A detector that goes on exactly as the saved one would have. Raises `StateError`."""
        detector = cls(settings)
        detector._state = snapshot.decode(data)
        return detector

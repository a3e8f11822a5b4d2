"""Which posts belong to which alert, for the live map."""

from collections import OrderedDict
from collections.abc import Iterable


class AlertPosts:
    """Posts and alerts are keys, and a post may be claimed before its answer has come.

    A post is in one alert at a time. Past `limit` posts, the one claimed longest ago goes.
    """

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._alerts: OrderedDict[str, str] = OrderedDict()
        self._posts: dict[str, set[str]] = {}

    def alert_of(self, post: str) -> str | None:
        return self._alerts.get(post)

    def posts_of(self, alert: str) -> Iterable[str]:
        return self._posts.get(alert, ())

    def claim(self, post: str, alert: str) -> None:
        self.forget(post)
        self._alerts[post] = alert
        self._posts.setdefault(alert, set()).add(post)
        if len(self._alerts) > self._limit:
            self.forget(next(iter(self._alerts)))

    def forget(self, post: str) -> None:
        if (alert := self._alerts.pop(post, None)) is not None:
            self._posts[alert].remove(post)
            if not self._posts[alert]:
                del self._posts[alert]

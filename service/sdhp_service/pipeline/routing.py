"""Choose a post's region, from the post and the settings alone."""

from typing import Protocol

from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost, Post

WORLD = "world"


class _Division(Protocol):
    def __contains__(self, name: str) -> bool: ...

    def at(self, lat: float, lon: float) -> str | None: ...


class _Cells:
    def __init__(self, resolution: int) -> None:
        import h3

        self._h3, self._resolution = h3, resolution

    def __contains__(self, name: str) -> bool:
        # H3 also reads other spellings of a cell, and each would become a region of its own.
        try:
            return self.at(*self._h3.cell_to_latlng(name)) == name
        except (ValueError, OverflowError):
            return False

    def at(self, lat: float, lon: float) -> str:
        return str(self._h3.latlng_to_cell(lat, lon, self._resolution))


class Router:
    """A post goes to the region that it names, else to the one that holds its position.

    With areas or cells, a name counts only if it is one of them. Without, any name is a region,
    and the posts that name none share "world".
    """

    def __init__(self, settings: RegionSettings) -> None:
        self._settings = settings
        self._division: _Division | None = None
        if settings.h3_resolution is not None:
            self._division = _Cells(settings.h3_resolution)
        elif settings.areas or settings.areas_file:
            from sdhp_service.pipeline.areas import Areas

            self._division = Areas(settings)

    def region_of(self, post: Post) -> str:
        """Raises `BadPost` for a post in no region, or outside the times that are taken."""
        self._check_time(post)
        named = post.region if self._settings.use_post_region else None
        if self._division is None:
            return named or WORLD
        if named and named in self._division:
            return named
        if post.lat is None or post.lon is None:
            raise BadPost("in no region: it has no position, and names no region", "no_region")
        if (region := self._division.at(post.lat, post.lon)) is None:
            raise BadPost("in no region: its position is outside every area", "no_region")
        return region

    def _check_time(self, post: Post) -> None:
        # The bounds are fixed dates. One measured from the wall clock would make a replay differ
        # from the first reading, and one measured from the stream could be moved by wrong posts.
        earliest, latest = self._settings.earliest_time, self._settings.latest_time
        if earliest and post.time < earliest:
            raise BadPost(f"too far behind: before {earliest.isoformat()}", "bad_time")
        if latest and post.time > latest:
            raise BadPost(f"too far ahead: after {latest.isoformat()}", "bad_time")

"""How the rows of a file, a record or a data frame are read."""

from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, field_validator

from sdhp_reader.values.crs import is_known
from sdhp_reader.values.times import NUMBER_FORMATS
from sdhp_reader.values.zones import find_zone


class RowSettings(BaseModel):
    """Which field is what, and how it is written. Whatever is not set is found from the data."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    id_field: str | None = None
    """The column, or dotted path in JSON, of the id. '' numbers the rows instead."""
    time_field: tuple[str, ...] | None = None
    """The column of the time; or DATE,TIME; or YEAR,MONTH,DAY[,HOUR[,MINUTE[,SECOND]]]."""
    lat_field: str | None = None
    """The column of the latitude."""
    lon_field: str | None = None
    """The column of the longitude."""
    position_field: str | None = None
    """One column that holds the whole position: WKT, GeoJSON or a pair. '' ignores positions."""
    text_field: tuple[str, ...] | None = None
    """The columns of the text, separated by commas. They are joined."""
    author_field: str | None = None
    """The column of the author."""
    region_field: str | None = None
    """The column of the region."""
    timezone: str | None = None
    """The zone of times that name none, such as Europe/Paris or +02:00. UTC if not set."""
    timezone_field: str | None = None
    """A column that gives each row's time zone."""
    date_order: Literal["auto", "day-first", "month-first", "year-first"] = "auto"
    """Whether 04/05/06 is 4 May 2006, April 5 2006 or 6 May 2004."""
    time_format: str | None = None
    """epoch-seconds, epoch-milliseconds, spreadsheet, or a strptime pattern such as %y%m%d."""
    position_order: Literal["auto", "lat-lon", "lon-lat"] = "auto"
    """Which comes first where one column holds both coordinates."""
    longitudes: Literal["auto", "signed", "0-360"] = "auto"
    """Whether a longitude of 190 is a bad one, or 170 west."""
    crs: str | None = None
    """The system of coordinates that are not WGS 84 and name none, such as EPSG:27700."""

    @field_validator("time_field", "text_field", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, names: object) -> object:
        return [names] if isinstance(names, str) and names else names

    @field_validator("time_field")
    @classmethod
    def _has_one_to_six_names(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names is not None and not 1 <= len(names) <= 6:
            raise ValueError("name from one to six columns")
        return names

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        if name is not None and find_zone(name) is None:
            raise ValueError("unknown time zone; give one such as Europe/Paris, UTC or +02:00")
        return name

    @field_validator("time_format")
    @classmethod
    def _is_a_time_format(cls, pattern: str | None) -> str | None:
        if pattern is None or pattern in NUMBER_FORMATS:
            return pattern
        try:
            example = datetime(2024, 5, 13, tzinfo=UTC)
            if datetime.strptime(example.strftime(pattern), pattern).year == example.year:
                return pattern
        except Exception:  # A repeated directive raises the error of `re`, not ValueError.
            pass
        raise ValueError(f"give {', '.join(NUMBER_FORMATS)}, or a strptime pattern with a year")

    @field_validator("crs", mode="before")
    @classmethod
    def _is_a_crs(cls, crs: object) -> object:
        name = f"EPSG:{crs}" if str(crs).isdecimal() else crs
        if isinstance(name, str) and not is_known(name):
            raise ValueError("unknown CRS; give one such as EPSG:27700")
        return name

"""How posts are read from files and records."""

import io
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator

from sdhp_reader.settings import RowSettings


class InputSettings(RowSettings):
    """How posts are read from files and records. Whatever is not set is found from the data."""

    rows_field: str | None = None
    """The dotted path of the list of posts in a JSON object."""
    encoding: str | None = None
    """The encoding of a text file, such as cp1251."""
    delimiter: str | None = None
    """The character between the cells of a text table, or the word tab."""
    columns: tuple[str, ...] | None = None
    """Names for the columns of a table that has no header, separated by commas."""
    sheet: str | None = None
    """The sheet of a workbook, or the layer of a GIS file."""
    rejects: str | None = None
    """A file for every bad row of a file, with its line and cause, as JSON lines."""
    feed_token: SecretStr | None = None
    """A token for a URL. SDHP_FEED_TOKEN keeps it out of the list of processes."""
    feed_token_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")
    """The header for that token, if it is not Socrata's, ArcGIS's or Authorization."""
    feed_timeout_s: float = Field(default=60.0, gt=0, allow_inf_nan=False)
    """The longest that a URL's whole reply may take."""
    feed_max_bytes: int = Field(default=100_000_000, gt=0)
    """The most that a URL's reply may hold, once it is unpacked."""
    schema_registry_url: str | None = None
    """The Schema Registry that has the schemas of Avro records on the input topic."""
    schema_registry_login: SecretStr | None = None
    """USER:PASSWORD, or KEY:SECRET, for that registry."""

    @field_validator("schema_registry_url")
    @classmethod
    def _is_a_plain_url(cls, url: str | None) -> str | None:
        if not url:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("give a URL such as http://localhost:8081")
        if parts.username is not None:
            raise ValueError("give the user and the password as schema_registry_login")
        return url

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            io.TextIOWrapper(io.BytesIO(), name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError("unknown encoding; give one such as cp1252 or shift_jis") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _is_one_character(cls, delimiter: str | None) -> str | None:
        if delimiter in ("tab", r"\t"):
            return "\t"
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\\\r\n'):
            raise ValueError("give one character, or the word tab")
        return delimiter

"""The keys of assignments and pattern summaries."""

import json


def regional_key(region: str, id_: str) -> bytes:
    """A key that no other region's event has.

    >>> regional_key("lyon", "37")
    b'["lyon","37"]'
    """
    return json.dumps([region, id_], ensure_ascii=False, separators=(",", ":")).encode()


def parse_key(key: bytes) -> tuple[str | None, str]:
    """The region, if the key holds one, and the id.

    >>> parse_key(b'["lyon","37"]'), parse_key(b"37"), parse_key(b'["37"]')
    (('lyon', '37'), (None, '37'), (None, '["37"]'))
    """
    text = key.decode(errors="replace")
    try:
        match json.loads(text) if text.startswith('["') else None:
            case [str(region), str(id_)]:
                return region, id_
    except (ValueError, RecursionError):
        pass
    return None, text

"""Which encoding a text file is in."""

import codecs
import io
import re
from typing import NamedTuple

from sdhp_service.errors import UserError
from sdhp_service.posts.formats.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("gb18030", "cp932", "cp949", "cp950", "euc_jp", "koi8_r", "cp866", "cp850", "mac_roman"),
)
_SAMPLE_BYTES = 100_000
_PHRASE = re.compile(rb'[^,;\t"\r\n]+')
_NOT_WESTERN = re.compile(
    r"[\ufffd¤¦¨¬¯¸†‡ˆ‰˜ƒ¶]|[À-ÿ]{4}|ÿþ|[a-z][À-ÖØ-Þ]|[^\W\d_][£¥§±¹³¼½¾¿×÷‚„‹›][a-zß-ÿ]|[a-z]{2}[¹³]"
)
_AS_WESTERN = "sdhp-cp1252"


class Encoding(NamedTuple):
    """How to decode a file, and what to tell the user if that was a judgement."""

    name: str
    errors: str = "strict"
    note: str | None = None

    def open(self, source: Source) -> io.TextIOWrapper:
        """The text, with every kind of line end as a line feed."""
        return io.TextIOWrapper(source.open(), self.name, self.errors)


def declared_encoding(head: bytes, named: str | None) -> Encoding:
    """The encoding that a file marks or the user names, else UTF-8 until a byte says otherwise."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return Encoding(name, "replace")
    if named and codecs.lookup(named).name not in ("utf-8", "utf-8-sig"):
        return Encoding(named)
    if named:
        return Encoding("utf-8-sig", "surrogateescape")
    head = head[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return Encoding("utf-16-le" if odd > even else "utf-16-be", "replace")
    return Encoding("utf-8-sig")


def legacy_encoding(source: Source, *, is_json: bool) -> Encoding:
    """The encoding of a file that has turned out not to be all UTF-8."""
    sound, broken, sample = _survey(source)
    is_western = not _looks_foreign(sample)
    # JSON is UTF-8 by its standard, so a few broken lines are bad rows, as they are on the topic.
    by_line = Encoding("utf-8-sig", "surrogateescape")
    if not broken or (is_json and (sound >= broken or (broken < 3 and not is_western))):
        return by_line
    if sound >= broken or (sound and is_western):
        note = f"Bytes that are not UTF-8, on {broken:,} of its lines, were read as cp1252."
        return Encoding("utf-8-sig", _AS_WESTERN, note)
    name = "cp1252" if is_western else _guess(sample)
    if name is not None:
        note = f"The file is not UTF-8 and was read as {name}. If that is wrong, give --encoding."
        return Encoding(name, "replace", note)
    if is_json:
        return by_line
    raise UserError(f"{source.name} is not UTF-8, and its encoding is unclear: give --encoding")


def _survey(source: Source) -> tuple[int, int, bytes]:
    """How many lines beyond ASCII are UTF-8 and how many are not, with phrases from the latter."""
    sound = broken = 0
    sample = bytearray()
    stream = io.TextIOWrapper(source.open(), "latin-1")
    while line := stream.readline(_SAMPLE_BYTES).encode("latin-1"):
        if line.isascii():
            continue
        try:
            codecs.utf_8_decode(line, "strict", False)
            sound += 1
        except UnicodeDecodeError:
            broken += 1
            if len(sample) < _SAMPLE_BYTES:
                sample += b" ".join(p for p in _PHRASE.findall(line) if not p.isascii()) + b"\n"
    return sound, broken, bytes(sample)


def _looks_foreign(sample: bytes) -> bool:
    """Statistics cannot tell code pages apart on a few words, so the commonest is tried first."""
    text = sample.decode("cp1252", "replace")
    beyond_ascii = sum(not letter.isascii() for letter in text)
    return len(_NOT_WESTERN.findall(text)) > 0.02 * beyond_ascii


def _guess(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False).best()
    return best.encoding if best else None


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WESTERN, _as_western)

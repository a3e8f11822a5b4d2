"""Which encoding a text file is in."""

import codecs
import io
import re
from contextlib import suppress
from typing import NamedTuple

from sdhp_service.errors import UserError
from sdhp_service.posts.formats.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "iso8859_2", "cp850", "mac_roman")
_OTHER_SCRIPTS = (
    *("cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp874"),
    *("gb18030", "cp932", "cp949", "big5hkscs", "euc_jis_2004"),
)
_NOT_WESTERN = re.compile("[À-ÿ]{3}|[ýþðÝÞÐŸ\ufffd]|[£-©¬¯±³¶¸¹¼-¾ƒ†‡ˆ‰˜™][A-Za-zÀ-ÿ]")
"""What other code pages look like when they are read as cp1252."""
_XML_DECLARATION = re.compile(rb"<\?xml[^>]{0,60}encoding=[\"']([\w-]+)")
_SAMPLE_BYTES = 100_000
_PHRASE = re.compile(r'[^,;\t"\r\n]+')
_UNDECODED = re.compile("[\udc80-\udcff]")
_NEVER_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\xed[\xa0-\xbf][\x80-\xbf]")
"""A mark of UTF-16, or half of one of its pairs: damage, and no sign of a code page."""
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
    if (xml := _XML_DECLARATION.match(head)) and not xml[1].lower().startswith(b"utf"):
        with suppress(LookupError):
            io.TextIOWrapper(io.BytesIO(), xml[1].decode())
            return Encoding(xml[1].decode(), "replace")
    head = head[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return Encoding("utf-16-le" if odd > even else "utf-16-be", "replace")
    return Encoding("utf-8-sig")


def legacy_encoding(source: Source, *, is_json: bool) -> Encoding:
    """The encoding of a file that has turned out not to be all UTF-8."""
    sound, broken, sample = _survey(source)
    name = _code_page(sample) if broken > sound else None
    # JSON is UTF-8 by its standard, so a few broken lines are bad rows, as they are on the topic.
    if is_json and (name is None or _NEVER_TEXT.search(sample)):
        return Encoding("utf-8-sig", "surrogateescape")
    if sound >= broken or (sound and name == "cp1252"):
        note = "The file is UTF-8 but for some bytes, which were read as cp1252."
        return Encoding("utf-8-sig", _AS_WESTERN, note)
    if name is None:
        raise UserError(f"{source.name} is not UTF-8, and its encoding is unclear: give --encoding")
    note = f"The file is not UTF-8 and was read as {name}. If that is wrong, give --encoding."
    return Encoding(name, "replace", note)


def _survey(source: Source) -> tuple[int, int, bytes]:
    """How many letters beyond ASCII are UTF-8, how many bytes are not, and phrases with those."""
    sound = broken = size = 0
    phrases: dict[str, None] = {}
    stream = io.TextIOWrapper(source.open(), "utf-8", "surrogateescape")
    while line := stream.readline(_SAMPLE_BYTES):
        if line.isascii():
            continue
        undecoded = len(_UNDECODED.findall(line))
        beyond_ascii = len(line) - len(line.encode("ascii", "ignore"))
        sound, broken = sound + beyond_ascii - undecoded, broken + undecoded
        for phrase in _PHRASE.findall(line) if undecoded and size < _SAMPLE_BYTES else ():
            # One name repeated down a column would mislead the statistics.
            if phrase not in phrases and _UNDECODED.search(phrase):
                phrases[phrase] = None
                size += len(phrase)
    return sound, broken, "\n".join([*phrases, ""]).encode(errors="surrogateescape")


def _code_page(sample: bytes) -> str | None:
    """The code page that clearly fits best.

    A few letters are too few for statistics, so if they look right in cp1252, by far the
    commonest, it wins a near tie and no other script is considered.
    """
    import chardet

    odd = len(_NOT_WESTERN.findall(sample.decode("cp1252", "replace")))
    looks_western = 50 * odd <= sum(byte > 127 for byte in sample)
    candidates = _LATIN if looks_western else _LATIN + _OTHER_SCRIPTS
    found = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=candidates, compat_names=False
    )
    scores = {result["encoding"]: result["confidence"] for result in found}
    best, second, *_ = [*sorted(scores.values(), reverse=True), 0.0, 0.0]
    if looks_western and scores.get("cp1252", 0) > best - 0.02:
        return "cp1252"
    is_clear = best > 0.04 or (best > 0.02 and second < 0.75 * best)
    return max(scores, key=scores.__getitem__) if is_clear else None


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WESTERN, _as_western)

"""A post's text without what would lead a reader to a person."""

import html
import re
import unicodedata

MAX_LENGTH = 280

_READ_CHARACTERS = 2_000
_SHORTEST_PHONE = 7

_MARKS = "".join(
    character
    for character in map(chr, range(0x300, 0x2000))
    if unicodedata.category(character) in ("Mn", "Mc")
)
_LETTER = rf"\w{_MARKS}"
_UNSPACED = "\u0e00-\u0eff\u3005\u3041-\u30fc\u3400-\u9fff"
_SPACED = rf"(?:(?![{_UNSPACED}])[{_LETTER}])"
_ENDINGS = (
    "com|org|net|edu|gov|mil|int|info|biz|io|co|ly|gl|gd|gg|tv|fm|cc|ws|app|dev|xyz|social|online|"
    "blog|link|eu|uk|ca|au|nz|ie|fr|de|ch|nl|pt|br|mx|ar|cl|pe|cn|jp|tw|hk|kr|ru|ua|pl|za|ng|ke|ph"
)
_ENDINGS_THAT_ARE_WORDS = "me|us|it|in|is|at|be|to|es|se|no|ai|news|site|shop|live"

# Each choice begins only where a word does, or at a fixed sign, and none goes back over a word.
_ADDRESS = re.compile(
    rf"""
    (?i:https?://|ftp://|mailto:|(?<![a-z])www\.) (?:(?![{_UNSPACED}，。、！？])\S)*+
    | (?<!{_SPACED}) (?<![.+%'-]) (?:{_SPACED}|[.+%'-])++ @ [\w-]++ (?:\.(?:{_SPACED}|-)++)++
    | @ [{_LETTER}]++ (?:[.@·-][{_LETTER}]++)*+
    | (?<![A-Za-z0-9.-]) (?=[0-9.-]*+[A-Za-z]) (?:[A-Za-z0-9-]++\.(?=[A-Za-z0-9])){{1,8}}
      (?: [A-Za-z]{{2,24}}+ (?=/[!-~])
        | (?:(?i:{_ENDINGS})|{_ENDINGS_THAT_ARE_WORDS}) (?![A-Za-z0-9'])
      ) (?::\d++)? (?:[/?\#][!-~]++)?
    """,
    re.VERBOSE,
)
_NOT_A_PHONE = r"""
    (?:19|20)\d\d (?P<a>[-./]) [01]?\d (?P=a) [0-3]?\d                  # 2026-12-21
    | [0-3]?\d (?P<b>[-./]) [0-3]?\d (?P=b) (?:19|20)?\d\d (?![-./]\d)  # 21.12.2026
    | 20[0-3]\d (?:0[1-9]|1[0-2]) [0-3]\d                               # 20261221
    | [0-2]?\d \. \d\d? [ ]?-[ ]? [0-2]?\d \. \d\d? (?![-.]\d)          # 9.30-10.30
    | (?:19|20)\d\d [ ]?-[ ]? (?:19|20)\d\d (?![-.]\d)                  # 2019-2020
    | \d\d? (?::\d\d)++                                                 # 19:30
    | \d{1,2} \. \d++ (?![-.]\d) | 1[0-8]\d \. \d{5,7}+ (?![-.]\d)       # 6.1, a longitude
    | [1-9]\d? (?:[.,]\d{3})++ (?![-.]\d)                               # 1.000.000
"""
_NUMBER = re.compile(
    rf"""
    (?<![\d$€£¥]) (?: \(? (?:{_NOT_A_PHONE}) (?!\d)
    | (?P<phone> (?:\(?\+[ ]?|\()? \d++ (?: (?:\)?[ ]?[-‐‑–−ー./]?[ ]?\(?) \d++ (?!:\d) ){{0,7}}+ ))
    """,
    re.VERBOSE,
)
_RANGE = re.compile(r"([1-9]\d{2,4}) ?[-–/] ?([1-9]\d{2,4})")
_WIDEST_RANGE = 200
_FULL_WIDTH = str.maketrans(
    {wide: unicodedata.normalize("NFKC", wide) for wide in "＠﹫．／＋－＿"}
    | {chr(ord(c) + 0xFEE0): c for c in map(chr, range(0x30, 0x7B)) if c.isalnum()}
)
_BRACKETED_DIGITS = re.compile(r"（(\d{1,5})）")
_ENTITY = re.compile(r"&(?:amp;)*+(#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{2,31});")
_JOINER_IN_A_WORD = re.compile("(?<=[!-~])[\u200c\u200d]++|[\u200c\u200d]++(?=[!-~])")


def redacted(text: str) -> str:
    """One line of at most 280 characters, without handles, links, e-mail addresses or phones.

    Names and street addresses stay, as nothing marks them.

    >>> redacted("@ann Flood at 12 Elm St since 19:30! Call +1 (555) 010-0199 example.org/x")
    'Flood at 12 Elm St since 19:30! Call'
    """
    is_cut = len(text) > _READ_CHARACTERS
    text = _plain(text[:_READ_CHARACTERS])
    if is_cut:
        text = re.sub(r"^[!-~]*+[\d ()+.-]*+", "", text[::-1])[::-1]  # It may be half an address.
    text = " ".join(_NUMBER.sub(_unless_a_phone, _ADDRESS.sub(" ", text)).split())
    if len(text) <= MAX_LENGTH:
        return text + "…" if is_cut and 0 < len(text) < MAX_LENGTH else text
    whole_words = text[:MAX_LENGTH].rpartition(" ")[0]
    return (whole_words if len(whole_words) > MAX_LENGTH - 40 else text[: MAX_LENGTH - 1]) + "…"


def _plain(text: str) -> str:
    """Without what could hide an address, or turn a line of a page or a terminal round."""
    text = _ENTITY.sub(lambda entity: html.unescape(f"&{entity[1]};"), text)
    text = " ".join(text.split())
    if not text.isprintable():
        text = _JOINER_IN_A_WORD.sub("", "".join(filter(_is_shown, text)))
    return _BRACKETED_DIGITS.sub(r"(\1)", text.translate(_FULL_WIDTH))


def _is_shown(character: str) -> bool:
    """Emoji and Persian need the two joiners. A character unknown to Python may be a new emoji."""
    return character in "\u200c\u200d" or unicodedata.category(character) not in ("Cc", "Cf", "Cs")


def _unless_a_phone(number: re.Match[str]) -> str:
    return " " if number["phone"] and _is_a_phone(number["phone"]) else number[0]


def _is_a_phone(written: str) -> bool:
    """Seven digits or more are one, unless they are a few small numbers, or house numbers."""
    if ends := _RANGE.fullmatch(written):
        low, high = map(int, ends.groups())
        if low < high and (high - low <= _WIDEST_RANGE or low % 100 == high % 100 == 0):
            return False
    lengths = [len(group) for group in re.findall(r"\d+", written)]
    is_in_pairs = lengths == [2] * 4  # As in Denmark and Norway.
    return sum(lengths) >= _SHORTEST_PHONE and (max(lengths) > 2 or sum(lengths) > 8 or is_in_pairs)

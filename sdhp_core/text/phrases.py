"""Pairs of characters, from scripts without spaces, joined into the phrases that they came from."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from sdhp_core.text.function_words import PARTICLES
from sdhp_core.text.tokens import characters, halves

_SHOWN = 10
_LONGEST = 12
_TOGETHER = 0.65
"""A phrase goes on as far as this share of its uses do."""
_ONE_WORD = 0.8


def readable(ranked: Sequence[str], phrase_of: Callable[[str], str]) -> tuple[str, ...]:
    """The first ten words. A pair gives way to its phrase, and no phrase is given twice."""
    if "".join(ranked[:_SHOWN]).isascii():
        return tuple(ranked[:_SHOWN])
    shown: list[str] = []
    phrases: list[str] = []
    said = ""
    for word in ranked:
        if halves(word):
            if word in said:
                continue
            pair, word = word, phrase_of(word)
            phrases.append(word)
            said += f" {word}"
            if len(word) < 4 and any(word[0] == p[-1] or word[-1] == p[0] for p in phrases[:-1]):
                continue  # It is the edge of a phrase, and whatever came next.
            word = _trimmed(word, pair)
            if any(
                len(word) - len(p) < 2 and p in phrases for p in filter(word.__contains__, shown)
            ):
                continue  # One more character says no more.
        if word not in shown:
            shown.append(word)
        if len(shown) == _SHOWN:
            break
    return tuple(shown)


def phrase_in_text(pair: str, text: str) -> str:
    """The phrase round a pair, in a text as `rejoined` gives it.

    >>> phrase_in_text("京駅", "東京駅前 雨天")
    '東京駅前'
    """
    before, found, after = text.partition(pair)
    onward = characters(after.partition(" ")[0])[: _LONGEST - 2]
    back = characters(before.rpartition(" ")[2])[::-1][: _LONGEST - 2 - len(onward)]
    return "".join((*reversed(back), pair, *onward)) if found else pair


def phrase_in_texts(pair: str, texts: Iterable[Sequence[str]], least: int = 2) -> str:
    """The phrase round a pair that most of the texts with that pair share, and `least` of them.

    >>> texts = [("東京", "京駅", "駅前"), ("東京", "京駅", "駅で"), ("東京", "京駅")]
    >>> phrase_in_texts("京駅", texts)
    '東京駅'
    """
    uses = [(words, words.index(pair)) for words in texts if pair in words]
    phrase, most = list(halves(pair) or ()), _TOGETHER * len(uses)
    for side, way in ((1, 1), (0, -1)):
        step, sharing = way, uses
        while sharing and len(phrase) < _LONGEST:
            links = [
                words[at + step] if 0 <= at + step < len(words) else "" for words, at in sharing
            ]
            link = max(dict.fromkeys(links), key=links.count)
            count, both = links.count(link), halves(link)
            # A character that nearly always comes next ends a word, however few have come so far.
            if count < max(least, min(most, _ONE_WORD * len(sharing))):
                break
            if not both or both[1 - side] != phrase[-side]:
                break
            phrase.insert(len(phrase) * side, both[side])
            sharing = [use for use, its in zip(sharing, links, strict=True) if its == link]
            step += way
    return "".join(phrase)


class Chains:
    """Finds phrases from counts alone: their pairs overlap, and are about equally common.

    >>> Chains({"東京": 9, "京駅": 8, "駅前": 2}).phrase_of("京駅")
    '東京駅'
    """

    def __init__(self, counts: Mapping[str, float]) -> None:
        self._counts = counts
        self._beside: tuple[dict[str, list[str]], ...] = ()
        """For each character, those that come before it, and those that come after."""

    def phrase_of(self, pair: str) -> str:
        counts, count = self._counts, self._counts[pair]
        phrase, used = list(halves(pair) or ()), {pair}
        for side, beside in reversed(list(enumerate(self._beside or self._link()))):
            while len(phrase) < _LONGEST:
                end, best, nearest = phrase[-side], None, _TOGETHER
                for character in beside.get(end, ()):
                    link = end + character if side else character + end
                    likeness = min(counts[link] / count, count / counts[link])
                    if likeness > nearest and link not in used:
                        best, nearest = (link, character), likeness
                if best is None:
                    break
                used.add(best[0])
                phrase.insert(len(phrase) * side, best[1])
        return "".join(phrase)

    def _link(self) -> tuple[dict[str, list[str]], ...]:
        before, after = self._beside = {}, {}
        for first, second in filter(None, map(halves, self._counts)):
            before.setdefault(second, []).append(first)
            after.setdefault(first, []).append(second)
        return self._beside


def _trimmed(phrase: str, pair: str) -> str:
    """Without the particles at its ends, unless they are of the pair itself."""
    before, _, after = phrase.partition(pair)
    return before.lstrip(PARTICLES) + pair + after.rstrip(PARTICLES)

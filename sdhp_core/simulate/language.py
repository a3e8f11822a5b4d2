"""What the city's people say: a long-tailed everyday vocabulary, and the names of things."""

from functools import cache
from itertools import accumulate
from random import Random


def words(text: str) -> tuple[str, ...]:
    """A list of words, written as one string."""
    return tuple(text.split())


_COMMON = words(
    "the i to a and you my in is it of for at on me this so that with just be i'm have but not we "
    "all like was up out what are your get now love no day do can good go it's today time if when "
    "one don't know got here about from how 😂 see back lol going they really will new want need "
    "people there too some still why off think had been can't great he she more much an right "
    "last happy ❤ thanks our as well oh home never make best then only would come or who feel "
    "way again ever first look haha yes wait even next us them always life very did over down "
    "being after little amazing nice man 😍 than could should take better these thing bit week "
    "tomorrow getting please someone nothing everyone something actually finally around before "
    "many where long made hope say tell keep miss hate looking watching doing done sure same "
    "year old big other every those though yeah omg 🙌 because into its fun awesome beautiful 🎉"
)
ADJECTIVES = words(
    "golden quiet electric little wild blue lazy silver happy broken northern velvet early sunny "
    "crimson tiny lucky hidden rainy royal green midnight urban sweet salty brave crazy fresh "
    "empty busy cosy loud slow perfect strange simple secret frozen bright dark young endless "
    "rusty proper cheeky sleepy hungry vintage local modern cosmic gentle fancy hollow neon pink"
)
NOUNS = words(
    "fox river garden engine owl harbour lantern tiger window mirror parrot kitchen bicycle cloud "
    "sister brother mother father baby puppy kitten phone letter ticket jacket shoe haircut sofa "
    "book movie picture story dream idea plan problem question answer joke birthday wedding "
    "holiday summer winter spring autumn sunday monday friday weekend island mountain forest beach "
    "flower apple lemon cherry biscuit pancake noodle pepper candle pillow blanket camera guitar "
    "piano drum rocket planet robot wizard pirate dragon rabbit badger otter falcon wolf horse "
    "teacher doctor student neighbour lesson exam essay laptop battery parcel wallet key door roof "
    "bottle basket ribbon shadow thunder echo meadow valley comet marble anchor compass feather"
)
PLACE_NAMES = words(
    "alder ashby beacon birch canal castle cedar chapel copper crown elm ferry forge foundry "
    "granary hazel heron kings linden maple mill oak orchard priory quarry queens regent rowan "
    "saxon tanner union victoria weaver wharf willow yew"
)

_SMALL_TALK = (
    (range(5, 11), words("morning coffee breakfast awake tired bus train late work early ☕")),
    (range(9, 18), words("work office meeting boss lunch class desk bored emails deadline break")),
    (range(11, 21), words("food pizza dinner burger eating hungry cake curry tea delicious 🍕")),
    (range(8, 20), words("weather sun rain cold walk park shopping town traffic gym run ☀")),
    (range(17, 24), words("tonight drinks pub beer friends party music tv episode game film 🍻")),
    ((22, 23, 0, 1, 2, 3, 4), words("night sleep bed tired awake taxi drunk goodnight late 😴")),
)
_SMALL_TALK_BY_HOUR = [[topic for hours, topic in _SMALL_TALK if h in hours] for h in range(24)]


class Language:
    """Everyday words by Zipf's law. The tail is some 60,000 hashtags, names and compounds."""

    def __init__(self, topical: tuple[str, ...]) -> None:
        self._words, self._cumulative = _vocabulary(topical)

    def everyday(self, rng: Random, count: int) -> list[str]:
        """`count` words about nothing in particular."""
        return rng.choices(self._words, cum_weights=self._cumulative, k=count)

    def chatter(self, rng: Random, hour: int) -> list[str]:
        """A post's worth. Half touch on what the whole city talks about at that hour."""
        said = self.everyday(rng, 1 + int(rng.gammavariate(3, 2.5)))
        if rng.random() < 0.5:
            said += rng.sample(rng.choice(_SMALL_TALK_BY_HOUR[hour]), rng.randint(1, 2))
        return said


@cache
def _vocabulary(topical: tuple[str, ...]) -> tuple[list[str], list[float]]:
    # The words of events and places are everyday words too, so that none is a sure sign.
    content = [*ADJECTIVES, *NOUNS, *PLACE_NAMES, *topical]
    tail = [
        f"{mark}{first}{second}"
        for mark in ("", "#", "@")
        for first in (*ADJECTIVES, *NOUNS)
        for second in NOUNS
    ]
    order = Random(0)
    order.shuffle(content)
    order.shuffle(tail)
    ranked = list(dict.fromkeys([*_COMMON, *content, *(f"{noun}s" for noun in NOUNS), *tail]))
    return ranked, list(accumulate((rank + 5) ** -1.2 for rank in range(len(ranked))))

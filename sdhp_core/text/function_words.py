"""Words that tell a reader nothing by themselves: grammar, filler, and the time of day.

They never name a pattern, nor raise or name an alert. The model skips only the shortest.
A word is left out if it means something in another listed language, as "die" and "war" do.
"""

from collections.abc import Iterable
from itertools import filterfalse

_LISTS = (
    # English
    """a about after again ago all almost already also always am an and another any anyone anything
    are aren't around as at away back be because been before being both but by came can can't cannot
    cant come could couldn't did didn't didnt do does doesn't doing don't dont during each either
    else even ever every everyone everything few for from get gets getting go goes going gonna got
    had has hasn't have haven't having he he's her here here's hers him his how however i i'd i'll
    i'm i've if im in into is isn't it it's its ive just let let's like lol made make many maybe me
    might more most much must my myself near need never next no nor not nothing now of off oh ok
    okay on once one only onto or other others our ours over own per please pretty quite rather
    really rt said same say see she she's should since so some someone something soon still such
    than that that's thats the their them then there there's these they they're thing things this
    those though through till to too u until up upon ur us very via want was wasn't way we we'll
    we're we've well went were what what's when where which while who whose why will with within
    without won't would wouldn't yeah yes yet you you'll you're you've your yours
    across against along among between toward towards under
    today tonight tomorrow yesterday morning afternoon evening night goodnight pm""",
    # French
    """à alors au aussi aux avec avoir bien c'est ça ce cela ces cet cette chez comme d'un d'une
    dans de déjà depuis des donc du elle elles en entre est et été être fait il ils j'ai je
    jamais la le les leur lui ma mais même mes moi mon ne nos notre nous ont ou où par pas peu plus
    quand que qui sa sans se ses si sont sous suis sur ta tes toi toujours tous tout toute très
    tu un une vers vos votre vous y aujourd'hui demain hier matin soir bonjour""",
    # Spanish and Portuguese
    """ahora al algo ante aquí así cada como cómo con cuando del desde donde el él ella ellos es esa
    ese eso esta está están estar este esto estoy fue ha hasta las lo los más mi mí mis muy nada ni
    o otra otro para pero por porque qué sí siempre sobre su sus también te tengo tiene todo
    todos una uno ya yo hoy ayer mañana noche noches tarde días agora ainda ao aqui com da das dos e
    é ela ele em essa esse estou eu foi isso já meu minha muito na não nas num os pela pelo pra
    quando sem ser seu só sua também tem um uma vai você hoje ontem amanhã noite""",
    # German and Dutch
    """aber als auch auf aus bei bis dann dass dem denn der diese doch durch ein eine einem
    einen einer er für habe haben ich ihr immer ist ja jetzt kann mal mein meine mich mir mit nach
    nicht noch nur oder schon sehr sich sie sind über und uns vom von vor wenn wie wieder wir wird
    zu zum zur heute gestern morgen abend aan bij dat deze dit een geen heb heeft het hij ik maar
    mijn naar niet nog nu om ook op uit voor wat wel ze zijn zo vandaag""",
    # Italian
    """alla anche ancora che ci dalla degli dei della delle di è gli ho io mio molto nel
    nella non perché più questa questo sono sul sulla tutti tutto oggi ieri domani buongiorno""",
    # Indonesian, Turkish, Russian and Arabic
    """akan aku atau dari dengan ini itu juga kamu ke lagi saya sudah tidak untuk yang yg
    ama bir bu çok daha değil gibi için ile kadar şu ve yine
    а бы был была было в вот все всё вы да для до его ее если есть еще ещё же за и из или к как меня
    мне мы на не нет но ну о он она они опять от очень по с сегодня так там то только ты у уже что
    это я أن إلى التي الذي الى ان على عن في كان كل لا ما مع من هذا هذه هو و يا""",
    # Chinese and Japanese, as the pairs that `tokenize` gives
    """一下 一个 一些 一样 一次 一点 一直 一起 不会 不能 不要 不过 为了 之后 什么 今天 今日 今晚
    以后 但是 其实 只是 可以 可能 因为 如果 已经 怎么 所以 时候 明天 明日 昨天 昨日 早上 早安 晚上
    晚安 最近 然后 现在 真是 真的 终于 而且 自己 虽然 觉得 还有 非常""",
)

PARTICLES = "的了着吗呢吧啊呀啦のはがをにでともへや"
"""Characters that hang on a word, and are cut from the ends of a phrase."""
_HIRAGANA = "".join(map(chr, range(0x3041, 0x3097)))
_HAN_GRAMMAR = "的了着吗呢吧啊呀啦我你他她它们这那是在有不没就都也还又很个么些和把被给哈"
_GRAMMAR = PARTICLES + _HIRAGANA + _HAN_GRAMMAR
"""One of these, or a pair of them, is no word of content."""

SHORT_WORDS = frozenset(
    (
        *(word for words in _LISTS for word in words.split() if len(word) <= 3 and word < "\u0e00"),
        *(first + second for first in _HAN_GRAMMAR for second in ("", *_HAN_GRAMMAR)),
    )
)
"""Up to a quarter of a text, in nearly every pattern, and no evidence."""

SILENT = frozenset(
    (
        *(word for words in _LISTS for word in words.split()),
        *(first + second for first in _GRAMMAR for second in ("", *_GRAMMAR)),
        *map(chr, range(128)),
    )
)
"""Every word that tells nothing."""


def telling(words: Iterable[str]) -> list[str]:
    """The tokens that may stand for what people speak of. A mention names a person, so may not.

    >>> telling(["the", "flood", "again", "@ana", "我们", "地震"])
    ['flood', '地震']
    """
    kept = [*filterfalse(SILENT.__contains__, words)]
    return [word for word in kept if word[0] != "@"] if "@" in "".join(kept) else kept

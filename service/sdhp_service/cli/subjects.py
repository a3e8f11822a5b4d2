"""`sdhp subjects`: the subjects and their words, or the posts of a file that each one matches."""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest

from sdhp_core import AlertSettings, tokenize
from sdhp_core.subjects import Subjects
from sdhp_core.subjects.languages import NOT_HAPPENING
from sdhp_core.subjects.notation import entries
from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.errors import UserError
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted, say, track
from sdhp_service.wording import harmless, line_time

SETTINGS = (InputSettings, AlertSettings)
HELP = Help(
    "[FILE] [options]",
    examples=(
        "sdhp subjects",
        "sdhp subjects posts.csv",
        "sdhp subjects posts.csv --subject 'gas=gas leak,smell of gas' --only gas",
    ),
    flags="--only --subject --config --text-field --timezone",
)

_SAMPLE_POSTS = 10
_SAMPLE_ENTRIES = 5
_LONGEST_SAMPLE_ENTRY = 24
_COUNTED_PHRASES = 4
_LONGEST_TEXT = 300


@dataclass
class _Matches:
    """The posts of one subject, by the phrase that they matched."""

    counts: Counter[str] = field(default_factory=Counter)
    lines: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a file of posts, a URL, or - for standard input"
    )
    parser.add_argument(
        "--only", metavar="NAME", help="show one subject, with all of its words or posts"
    )


def run(args: argparse.Namespace, settings: Settings) -> int:
    subjects = Subjects(settings.alerts.subjects)
    is_whole = args.only is not None
    names = [_named(args.only, subjects)] if is_whole else subjects.names
    if not names:
        say("Every subject is turned off.")
    elif args.file is None:
        for name in names:
            _show(_all_words(subjects, name) if is_whole else _some_words(subjects, name))
        if not is_whole:
            say("The built-in lists are model-written. --only NAME shows the whole of one.")
    else:
        most = None if is_whole else _SAMPLE_POSTS
        with open_posts(args.file, settings.input) as posts:
            found = _search(track(posts, "Matching"), subjects, names, most, settings.input)
            _show(_counts(found, len(posts)))
        _show(_posts(found, most))
    return 0


def _named(wanted: str, subjects: Subjects) -> str:
    for name in subjects.names:
        if name.lower() == wanted.lower():
            return name
    known = ", ".join(subjects.names) or "every one is turned off"
    raise UserError(f"--only {wanted!r} is not among the subjects: {known}")


def _show(lines: Iterable[str]) -> None:
    for line in lines:
        print(harmless(line))


def _some_words(subjects: Subjects, name: str) -> Iterator[str]:
    yield name
    if own := subjects.own_words(name):
        yield f"  {'Yours':12}{', '.join(own)}"
    for language, words in subjects.built_in_words(name).items():
        short = [entry for entry in entries(words.phrases) if len(entry) <= _LONGEST_SAMPLE_ENTRY]
        yield f"  {language:12}{', '.join(short[:_SAMPLE_ENTRIES])}, ..."


def _all_words(subjects: Subjects, name: str) -> Iterator[str]:
    lists: dict[str, Sequence[str]] = {"Yours": subjects.own_words(name)}
    built_in = subjects.built_in_words(name)
    for language, words in built_in.items():
        lists[language] = entries(words.phrases)
        lists[f"{language}, exceptions"] = entries(words.exceptions)
        lists[f"{language}, not if the post has"] = entries(words.unless)
    if built_in:
        lists["Every hazard, not if the post has"] = entries(NOT_HAPPENING)
    for heading, listed in lists.items():
        if listed:
            yield f"{heading}:"
            yield from (f"  {entry}" for entry in listed)


def _search(
    posts: Iterable[Post],
    subjects: Subjects,
    names: Sequence[str],
    most: int | None,
    settings: InputSettings,
) -> dict[str, _Matches]:
    found = {name: _Matches() for name in names}
    for post in posts:
        for name, phrase in subjects.matches(tokenize(post.text)).items():
            if (matches := found.get(name)) is None:
                continue
            matches.counts[phrase] += 1
            if most is None or matches.counts[phrase] <= most:
                text = " ".join(post.text.split())
                text = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
                time = line_time(post.time, settings.timezone)
                matches.lines[phrase].append(f"  {time}  {post.id}  [{phrase}]  {text}")
    return found


def _counts(found: dict[str, _Matches], posts: int) -> Iterator[str]:
    width = max(map(len, found))
    yield f"Of {counted(posts, 'post')}:"
    for name, matches in found.items():
        commonest = matches.counts.most_common(_COUNTED_PHRASES)
        phrases = ", ".join(f"{phrase} ({count:,})" for phrase, count in commonest)
        yield f"  {name:{width}} {matches.counts.total():>7,}  {phrases}".rstrip()


def _posts(found: dict[str, _Matches], most: int | None) -> Iterator[str]:
    """All of a subject's posts go phrase by phrase. A sample takes one of each phrase in turn."""
    for name, matches in found.items():
        if not (total := matches.counts.total()):
            continue
        by_phrase = [matches.lines[phrase] for phrase, _ in matches.counts.most_common()]
        yield ""
        if most is None or total <= most:
            yield f"{name}:"
            yield from chain(*by_phrase)
        else:
            yield f"{name}, {most} of {total:,} (--only shows them all):"
            yield from islice(filter(None, chain(*zip_longest(*by_phrase))), most)

"""What each part of the detector is worth, and what it loses when rows come late.

    python -m benchmarks.alert_parts FILE... [--events EVENTS] [--only PART...] [--late HOURS]

Each line has the detector with one part switched off. A cell gives a stream's alerts. After them
come the events raised and their median post, where `--events` lists some or the posts have labels:
each label with 20 posts or more is an event, and is raised once an alert takes one of its posts.

With `--late`, each row is instead delayed by a random time with that mean, and the cell tells how
many of the alerts of the punctual stream have a third of their posts in an alert still.
"""

import argparse
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from random import Random
from statistics import median
from unittest.mock import patch

from sdhp_core import Alert, Detector
from sdhp_core.settings import HOUR_S
from sdhp_service.errors import UserError
from sdhp_service.evaluation.alerts.detection import Raised
from sdhp_service.evaluation.alerts.events_file import read_events
from sdhp_service.evaluation.alerts.known_events import KnownEvent, score
from sdhp_service.evaluation.dataset import Dataset, TextPost
from sdhp_service.posts.settings import InputSettings

LEAST_LABELLED = 20

# For each part, the values within `sdhp_core.alerts` that switch it off.
PARTS: dict[str, dict[str, object]] = {
    "Nothing": {},
    "Cutting down past events": {"usual.earlier_days.Counts.ordinary": lambda self, _: self.all},
    "The aftermath of an alert": {"usual.baseline._AFTERMATH_DAYS": 0},
    "The weekday": {"usual.baseline.WEEKDAY_PRIOR": 1e9},
    "Rising with the stream at its hours": {"usual.baseline._BUSY_PRIOR": 1e9},
    "Leaving out silent days": {"usual.earlier_days._NEVER_EMPTY": math.inf},
    "A low prior for a rare word in one spot": {"usual.past._SPOT_M": 0.0},
    "Clumps": {"bursts.nature._LOCAL_CLUMP": 0.0, "bursts.nature._WIDE_CLUMP": 0.0},
    "One category is routine": {"bursts.nature._ONE_CATEGORY": 0.0},
    "Leaving out strays": {"bursts.verdict.without_strays": list},
    "Beating small alerts": {"bursts.small_bursts.SmallBursts.bars": lambda *_: (0.0, 0.0)},
    "Two spots are two cases": {"bursts.verdict._is_in_two_spots": lambda _: False},
    "A roll of posts is one source": {"counting.sources._SHARED": math.inf},
    "Joining by words": {"events.joining._shared_terms": lambda *_: 0.0},
    "Joining by subject": {"events.joining._has_its_subject": lambda *_: False},
    "Joining by place": {"events.joining._is_same_place": lambda *_: False},
    "A new hazard is a new alert": {"events.joining._is_new_hazard": lambda *_: False},
    "Ending once usual again": {"events.episode._USUAL_AGAIN": math.inf},
    "Screening late rows at their own time": {"bursts.screen._LATE_S": math.inf},
}


class Pass:
    """What a detector made of a stream."""

    def __init__(self, stream: Sequence[TextPost]) -> None:
        self.alerts: dict[str, Alert] = {}
        self.alert_of: dict[str, str] = {}
        self.taken_s: dict[str, float] = {}
        """When each post was first given to an alert."""
        detector = Detector(alert_examples=0)
        for seen, _ in stream:
            self.alerts |= {alert.id: alert for alert in detector.learn_one(seen)}
            self.alert_of |= detector.claimed
            for post_id in detector.claimed:
                self.taken_s.setdefault(post_id, seen.time_s)


@cache
def read(path: str, events_path: str | None) -> tuple[Dataset, list[KnownEvent]]:
    events = []
    with suppress(UserError):  # The file lists none for this stream.
        events = read_events(events_path, path, InputSettings()) if events_path else []
    return Dataset.read(path, InputSettings()), events


def raised_by(data: Dataset, events: Sequence[KnownEvent], found: Pass) -> list[int | None]:
    """For each event, how many of its posts had come when it was raised."""
    if events:
        alerts = [*map(Raised.of, found.alerts.values())]
        return [score(event, data.stream, alerts).by_post for event in events]
    groups, counts = defaultdict(list), list[int | None]()
    for (seen, _), label in zip(data.stream, data.labels, strict=True):
        groups[label].append(seen)
    for posts in (posts for label, posts in groups.items() if label):
        if len(posts) >= LEAST_LABELLED:
            first_s = min(found.taken_s.get(post.id or "", math.inf) for post in posts)
            counts.append(sum(p.time_s <= first_s for p in posts) if first_s < math.inf else None)
    return counts


def cell(part: str, path: str, events_path: str | None, late_hours: float) -> str:
    data, events = read(path, events_path)
    with ExitStack() as stack:
        for name, value in PARTS[part].items():
            stack.enter_context(patch(f"sdhp_core.alerts.{name}", value))
        found = Pass(data.stream)
        if late_hours:
            rng, rate = Random(0), 1 / (late_hours * HOUR_S)
            late = Pass(sorted(data.stream, key=lambda p: p.seen.time_s + rng.expovariate(rate)))
            posts = Counter(found.alert_of.values())
            kept = Counter(alert for post, alert in found.alert_of.items() if post in late.alert_of)
            return f"{sum(3 * kept[alert] >= n for alert, n in posts.items())} of {len(posts)}"
    counts = raised_by(data, events, found)
    raised = [count for count in counts if count is not None]
    told = f" ({len(raised)} of {len(counts)}, {median(raised or [math.nan]):g})"
    return f"{len(found.alerts)}{told if counts else ''}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--events", help="as for sdhp evaluate")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=[*PARTS], metavar="PART")
    parser.add_argument("--late", type=float, default=0.0, metavar="HOURS")
    args = parser.parse_args()

    names = [read(path, args.events)[0].name for path in args.files]
    print(f"| Without | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
    with ProcessPoolExecutor() as pool:
        for part in args.only:
            cells = [pool.submit(cell, part, path, args.events, args.late) for path in args.files]
            print(f"| {part} | {' | '.join(each.result() for each in cells)} |", flush=True)


if __name__ == "__main__":
    main()

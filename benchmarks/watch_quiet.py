"""How often would `sdhp watch` call a real stream quiet, and how soon would it notice an outage?

    python -m benchmarks.watch_quiet FILE...

Each post is taken to be published at its own time. The first week is the feed's past.
"""

import argparse
from itertools import pairwise
from pathlib import Path
from statistics import median

from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
from sdhp_service.watch.pulse import QUIET_TIMES_USUAL, Pulse

MULTIPLES = (1.5, QUIET_TIMES_USUAL, 3)
DAY_S = 86_400


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="+", metavar="FILE")
    print("| Stream | Days | Usual pause, hours |", *(f"Notices at {m}× |" for m in MULTIPLES))
    print("|---" * (3 + len(MULTIPLES)) + "|")
    for path in parser.parse_args().files:
        with open_posts(path, InputSettings()) as posts:
            times_s = sorted({post.time.timestamp() for post in posts})
        pulse, start_s, pauses = Pulse(), times_s[0] + 7 * DAY_S, []
        for last_s, time_s in pairwise(times_s):
            if last_s >= start_s and pulse.usual_pause_s:
                pauses.append((time_s - last_s, pulse.usual_pause_s))
            pulse.note_pause(time_s - last_s, time_s)
        cells = (
            Path(path).name.partition(".")[0],
            f"{(times_s[-1] - start_s) / DAY_S:,.0f}",
            f"{median(usual_s for _, usual_s in pauses) / 3600:.1f}",
            *(sum(pause_s > m * usual_s for pause_s, usual_s in pauses) for m in MULTIPLES),
        )
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main()

"""The processor time that finding a post's subjects takes, beside that of splitting it into words.

python -m benchmarks.subjects_speed FILE...
"""

import sys
from time import process_time

from sdhp_core import tokenize
from sdhp_core.subjects import Subjects
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings


def main() -> None:
    subjects = Subjects({})
    for path in sys.argv[1:]:
        with open_posts(path, InputSettings()) as posts:
            texts = [post.text for post in posts]
        started = process_time()
        words = [tokenize(text) for text in texts]
        split = process_time()
        matched = sum(bool(subjects.of(post)) for post in words)
        scale = 1e6 / len(texts)
        print(
            f"{path}: {matched:,} of {len(texts):,} posts match; "
            f"{(process_time() - split) * scale:.0f} µs a post, "
            f"and {(split - started) * scale:.0f} µs to split it"
        )


if __name__ == "__main__":
    main()

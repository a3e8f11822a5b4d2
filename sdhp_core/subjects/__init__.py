"""What a post is about: the built-in hazards, and a user's own subjects.

`languages/` holds the word lists, and `notation.py` says how they are written.
"""

from sdhp_core.subjects.languages import HAZARDS
from sdhp_core.subjects.matching import Subjects

__all__ = ["HAZARDS", "Subjects"]

"""The hazards' words, one module a language. `../notation.py` says how they are written.

The lists are model-written, and no native speaker has checked them: corrections are welcome.
Every list is tried on every post, so a word that is an everyday one in another language needs a
phrase around it, or a `+` and some words of its own language.
"""

from sdhp_core.subjects.languages import (
    chinese,
    english,
    french,
    german,
    italian,
    japanese,
    portuguese,
    spanish,
)

HAZARDS = (
    "flood",
    "fire",
    "earthquake",
    "storm",
    "snow",
    "explosion",
    "shooting",
    "crash",
    "outage",
)

_MODULES = {
    "English": english,
    "Spanish": spanish,
    "Portuguese": portuguese,
    "French": french,
    "German": german,
    "Italian": italian,
    "Chinese": chinese,
    "Japanese": japanese,
}

LANGUAGES = {name: module.WORDS for name, module in _MODULES.items()}
NOT_HAPPENING = "\n".join(module.NOT_HAPPENING for module in _MODULES.values())
"""A post with one of these is about no hazard: it tells of a drill, an anniversary or the like."""

"""Faust takes settings from variables, over those that it is given. sdhp has its own."""

import os

_PREFIXES = "FAUST_", "F_"
_OTHERS = "DJANGO_SETTINGS_MODULE", "DEVLOG", "NO_CYTHON", "TYPEXPR_DEBUG"


def hide_variables_from_faust() -> None:
    """Those that it reads as it is imported. For the rest, the application gives it `env={}`."""
    for name in list(os.environ):
        if name.startswith(_PREFIXES) or name in _OTHERS:
            del os.environ[name]

"""Stored state: its bytes, the stored form of posts, and migrations from earlier formats."""

from sdhp_core.snapshot.encoding import (
    FORMAT,
    NewerStateError,
    StateError,
    decode,
    encode,
    refuse_newer,
)

__all__ = ["FORMAT", "NewerStateError", "StateError", "decode", "encode", "refuse_newer"]

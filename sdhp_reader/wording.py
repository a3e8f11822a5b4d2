"""Phrases for messages."""


def counted(count: int, noun: str) -> str:
    """`1 post`, `9,110 posts`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"

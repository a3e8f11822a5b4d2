"""Words: splitting text in any script, function words, and phrases for people to read."""

from sdhp_core.text.tokens import characters, halves, rejoined, tokenize

__all__ = ["characters", "halves", "rejoined", "tokenize"]

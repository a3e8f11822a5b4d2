"""Following merges to the pattern that holds a post in the end."""

from collections.abc import Iterable

from sdhp_core.results import Pattern


def final_ids(ended: Iterable[Pattern]) -> dict[str, str]:
    """For each absorbed pattern, the id at the end of its chain of merges.

    `ended` is in the order in which the model gave them, so an absorber comes after its parts.
    """
    final: dict[str, str] = {}
    for pattern in reversed(list(ended)):
        if pattern.merged_into is not None:
            final[pattern.id] = final.get(pattern.merged_into, pattern.merged_into)
    return final

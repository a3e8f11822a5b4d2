"""Which posts are in the same cell as a new one, for cells of several sizes.

A cell is a spot less the last bits of each coordinate. Each size is shifted against the one below,
so that a crowd which one border parts is whole at another size.
"""

from collections import defaultdict
from typing import NamedTuple

from sdhp_core.alerts.places import BLUR_M, SPOT_M, Floats, spots_of
from sdhp_core.alerts.postings import Rows

_SIDES = (16, 64, 256, 1_024, 4_096, 16_384)
"""In spots: from 400 m to 400 km."""
_EACH_AXIS = (1 << 40) + (1 << 20) + 1


class _Layer(NamedTuple):
    shift: int
    mask: int
    rows: defaultdict[int, list[int]]


class Grid:
    """A blurred post is in no cell that is smaller than its blur."""

    def __init__(self, rows: Rows, positions: Floats) -> None:
        self._layers: list[_Layer] = []
        self._wide: list[_Layer] = []
        spots, precise = spots_of(positions), positions[:, 3] == 0
        for side in _SIDES:
            shift, mask = 3 * side // 8 * _EACH_AXIS, ~((side - 1) * _EACH_AXIS)
            layer = _Layer(shift, mask, defaultdict(list))
            self._layers.append(layer)
            if is_wide := side * SPOT_M > 2 * BLUR_M:
                self._wide.append(layer)
            held = precise | is_wide
            cells, by_cell = (spots[held] + shift) & mask, layer.rows
            for cell, row in zip(cells.tolist(), rows[held].tolist(), strict=True):
                by_cell[cell].append(row)

    def enter(self, row: int, spot: int, is_blurred: bool) -> list[list[int]]:
        """Add a post, and give the rows of each of its cells, in order."""
        cells = []
        for shift, mask, by_cell in self._wide if is_blurred else self._layers:
            rows = by_cell[(spot + shift) & mask]
            rows.append(row)
            cells.append(rows)
        return cells

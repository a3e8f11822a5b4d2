"""The map's cells, in which posts are counted as they are for a word."""

from functools import lru_cache

from sdhp_core.sphere import Point

NOWHERE = (0.0, 0.0, 0.0)
"""Stands for no position."""
CELL_MARK = "+"
"""Begins a cell's name. No word can."""
CELLS_M = (250.0, 1e3, 4e3, 16e3, 64e3, 256e3)


def cells_of(point: Point) -> tuple[str, ...]:
    """Those that hold a point, the smallest first: squares on a cube round the Earth."""
    (x, y, z), size_m = point, CELLS_M[0]
    if abs(x) <= abs(z) >= abs(y):
        return _cells(0 + (z > 0), x // size_m, y // size_m, 0)
    if abs(x) <= abs(y):
        return _cells(2 + (y > 0), x // size_m, z // size_m, 0)
    return _cells(4 + (x > 0), y // size_m, z // size_m, 0)


@lru_cache(maxsize=8_192)
def _cells(face: int, row: float, column: float, size: int) -> tuple[str, ...]:
    """Each size's grid is shifted, so that an edge of one is seldom an edge of the next."""
    if size == len(CELLS_M):
        return ()
    name = f"{CELL_MARK}{size}{face}{int(row):x}.{int(column):x}"
    return (name, *_cells(face, (row + 2) // 4, (column + 2) // 4, size + 1))


def cell_size_m(cell: str) -> float:
    return CELLS_M[int(cell[1])]

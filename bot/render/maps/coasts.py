"""Where JMA's tsunami coasts lie, and which bits of shoreline are theirs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from itertools import pairwise, product
from typing import NamedTuple

from bot.areas.table import Point
from bot.render.maps.geography import Ring, latitude_of

# Around all the coasts, on the Mercator plane.
_SOUTH, _NORTH, _WEST, _EAST = 24.0, 52.0, 122.5, 154.5
# In degrees of latitude: shore over 25 km from every position is on no coast, and the place where
# one coast gives way to the next is found to within 1 km.
_REACH, _PRECISION = 0.225, 0.009
_CELLS_PER_DEGREE = 3


class _Position(NamedTuple):
    code: str
    north: float
    east: float


# A line of shore, after the position that is nearest to it.
_Piece = tuple[_Position | None, Point, Point]


@cache
def positions() -> Mapping[str, list[Point]]:
    """Some positions along each coast, by its code."""
    lines = files(__package__).joinpath("coasts.txt").read_text(encoding="utf-8").splitlines()
    return {
        code: [(float(north), float(east)) for north, east in map(str.split, points)]
        for code, *points in (line.split("|") for line in lines if line[0] != "#")
    }


@cache
def from_the_middle(code: str) -> list[Point]:
    """A coast's positions, beginning with those that stand for it best."""
    points = positions()[code]
    return sorted(points, key=lambda point: sum(math.dist(point, other) for other in points))


def shorelines(land: Iterable[Ring]) -> Mapping[str, list[list[Point]]]:
    """Each coast's unbroken stretches of shore. An islet that `land` lacks is a single point."""
    stretches: dict[str, list[list[Point]]] = {code: [] for code in positions()}
    reached: set[_Position | None] = set()
    for ring in land:
        previous = None
        for position, start, end in _pieces(ring):
            code = position and position.code
            if code and previous == (code, start):
                stretches[code][-1].append(end)
            elif code:
                stretches[code].append([start, end])
            previous = code, end
            reached.add(position)
    for code, points in positions().items():
        stretches[code] += [[point] for point in points if _Position(code, *point) not in reached]
    return stretches


def _pieces(ring: Ring) -> Iterator[_Piece]:
    points = [
        (latitude_of(y), x)
        for x, y in zip(ring.xs, ring.ys, strict=True)
        if _WEST < x < _EAST and _SOUTH < y < _NORTH
    ]
    for start, end in pairwise(points):
        if _nearest(start) or _nearest(end):
            yield from _divided(start, end)


def _divided(start: Point, end: Point) -> Iterator[_Piece]:
    """A straight beach is one long line, which two coasts may share."""
    first, last, length = _nearest(start), _nearest(end), math.dist(start, end)
    one_coast = first and last and first.code == last.code
    if first is last or (one_coast and length < _REACH / 2) or length < _PRECISION:
        yield first, start, end
    else:
        middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        yield from _divided(start, middle)
        yield from _divided(middle, end)


@cache
def _nearest(point: Point) -> _Position | None:
    north, east = point
    nearest, least, narrowing = None, _REACH, math.cos(math.radians(north))
    for position in _positions_by_cell().get(_cell(north, east), ()):
        distance = math.hypot(north - position.north, (east - position.east) * narrowing)
        if distance < least:
            nearest, least = position, distance
    return nearest


def _cell(north: float, east: float) -> tuple[int, int]:
    return int(north * _CELLS_PER_DEGREE), int(east * _CELLS_PER_DEGREE)


@cache
def _positions_by_cell() -> Mapping[tuple[int, int], list[_Position]]:
    """The positions in and around each cell of a grid. A cell is wider than the reach."""
    cells = defaultdict(list)
    for code, points in positions().items():
        for north, east in points:
            position, (row, column) = _Position(code, north, east), _cell(north, east)
            for cell in product(range(row - 1, row + 2), range(column - 1, column + 2)):
                cells[cell].append(position)
    return cells

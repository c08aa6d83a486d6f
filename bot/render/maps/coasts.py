"""Find where JMA's tsunami coasts lie, and which stretches of shoreline belong to each.

coasts.txt lists some positions along each coast. A piece of shoreline belongs to the coast of the
nearest position.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from bot.areas.table import Point
from bot.render.maps.geography import Ring, data_rows, latitude_of, parse_point

# These bounds, on the Mercator plane, surround all the coasts.
_SOUTH, _NORTH, _WEST, _EAST = 24.0, 52.0, 122.5, 154.5
# Shoreline further than this (25 km) from every point in coasts.txt belongs to no tsunami coast.
_REACH_DEGREES = 0.225
# The boundary between two neighbouring coasts is found to this precision (1 km).
_PRECISION_DEGREES = 0.009
_CELLS_PER_DEGREE = 3


class _Position(NamedTuple):
    """A point on one of JMA's tsunami coasts. `code` identifies the coast."""

    code: str
    north: float
    east: float


class _Segment(NamedTuple):
    """A straight piece of shoreline, and the nearest point of coasts.txt within 25 km, if any."""

    position: _Position | None
    start: Point
    end: Point


@cache
def positions() -> Mapping[str, list[Point]]:
    """Return the positions along each coast, keyed by the coast's code."""
    by_code = {}
    for code, *points in data_rows("coasts.txt"):
        by_code[code] = list(map(parse_point, points))
    return by_code


@cache
def from_the_middle(code: str) -> list[Point]:
    """Return a coast's positions, the most central first."""
    points = positions()[code]
    return sorted(points, key=lambda point: sum(math.dist(point, other) for other in points))


def shorelines(land: Iterable[Ring]) -> Mapping[str, list[list[Point]]]:
    """Return the unbroken stretches of shoreline of each coast, keyed by the coast's code.

    An islet that is missing from `land` becomes a stretch of a single point.
    """
    stretches: dict[str, list[list[Point]]] = {code: [] for code in positions()}
    reached: set[_Position] = set()
    for ring in land:
        previous = None
        for position, start, end in _segments(ring):
            if position is None:
                previous = None
                continue
            if previous == (position.code, start):
                stretches[position.code][-1].append(end)
            else:
                stretches[position.code].append([start, end])
            previous = (position.code, end)
            reached.add(position)
    for code, points in positions().items():
        for point in points:
            if _Position(code, *point) not in reached:
                stretches[code].append([point])
    return stretches


def _segments(ring: Ring) -> Iterator[_Segment]:
    points = []
    for x, y in zip(ring.xs, ring.ys, strict=True):
        if _WEST < x < _EAST and _SOUTH < y < _NORTH:
            points.append((latitude_of(y), x))
    for start, end in pairwise(points):
        if _nearest(start) or _nearest(end):
            yield from _divided(start, end)


def _divided(start: Point, end: Point) -> Iterator[_Segment]:
    """Halve a piece of shoreline repeatedly, until each part belongs to a single coast.

    One long straight beach may belong to two of JMA's coasts.
    """
    at_start = _nearest(start)
    at_end = _nearest(end)
    length = math.dist(start, end)
    same_coast = at_start and at_end and at_start.code == at_end.code
    is_short = length < _REACH_DEGREES / 2
    if at_start is at_end or (same_coast and is_short) or length < _PRECISION_DEGREES:
        yield _Segment(at_start, start, end)
    else:
        middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
        yield from _divided(start, middle)
        yield from _divided(middle, end)


@cache
def _nearest(point: Point) -> _Position | None:
    """Return the nearest point of coasts.txt, or `None` if none is within `_REACH_DEGREES`."""
    north, east = point
    # A degree of longitude is shorter than one of latitude by this factor.
    narrowing = math.cos(math.radians(north))
    nearest = None
    shortest = _REACH_DEGREES
    for position in _positions_by_cell().get(_cell(north, east), ()):
        distance = math.hypot(north - position.north, (east - position.east) * narrowing)
        if distance < shortest:
            nearest = position
            shortest = distance
    return nearest


def _cell(north: float, east: float) -> tuple[int, int]:
    return int(north * _CELLS_PER_DEGREE), int(east * _CELLS_PER_DEGREE)


@cache
def _positions_by_cell() -> Mapping[tuple[int, int], list[_Position]]:
    """Map each cell of a grid to the coast positions in that cell and in its eight neighbours.

    A cell is wider than `_REACH_DEGREES`, so a search for the nearest position needs only one list.
    """
    cells = defaultdict(list)
    for code, points in positions().items():
        for north, east in points:
            position = _Position(code, north, east)
            row, column = _cell(north, east)
            for cell in product(range(row - 1, row + 2), range(column - 1, column + 2)):
                cells[cell].append(position)
    return cells

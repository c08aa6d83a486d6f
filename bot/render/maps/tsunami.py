"""The coasts of a tsunami map. A higher grade has a wider band, and badges at sea name it."""

import math
from collections.abc import Iterable, Iterator
from itertools import product

from PIL import Image, ImageColor, ImageDraw

from bot.render.maps import stamps
from bot.render.maps.coasts import from_the_middle, positions, shorelines
from bot.render.maps.geography import Frame, Pixel, Ring
from bot.render.maps.scene import GradedCoast, Key, Scene
from bot.render.maps.stamps import Box

# Pixels from the shore to the edge of its band, by grade from forecast to major warning.
_BANDS = {1: 3.0, 2: 5.0, 3: 8.0, 4: 11.0}
_INNER_BAND = 2.0
_LEAST_ISLET = 7.0
_BADGE = 34
_MOST_NAMED = 6
# Along a row of coasts of one grade, a badge this often says enough.
_BADGE_SPACING = 70
_POSITIONS_TRIED = 6


def paint_bands(
    pen: ImageDraw.ImageDraw, scene: Scene, frame: Frame, land: Iterable[Ring], zoom: int
) -> None:
    """The land then covers their inner halves, so each side of a cape keeps its own colour."""
    stretches = shorelines(land)
    # On a map of the whole country, full bands would close every strait.
    widening = min(1.2, 0.6 + frame.scale / 150) * zoom
    lines = [
        (coast, _thinned([frame.pixel(*point) for point in stretch], zoom))
        for coast in sorted(scene.coasts, key=lambda coast: coast.grade)
        for stretch in stretches[coast.code]
    ]
    for coast, line in lines:
        reach = _BANDS[coast.grade] * widening
        if len(line) < 4 and math.dist(line[0], line[-1]) < 1 and coast.rank < scene.ranks_framed:
            reach = max(reach, _LEAST_ISLET * widening)
        _stroke(pen, line, scene.legend[coast.rank].colour, reach)
    # Again, thinly, or a wide band would cover the far shore of a strait.
    for coast, line in lines:
        _stroke(pen, line, scene.legend[coast.rank].colour, _INNER_BAND * zoom)


def _thinned(line: list[Pixel], zoom: int) -> list[Pixel]:
    kept = line[:1]
    for point in line[1:-1]:
        if math.dist(point, kept[-1]) > 1.5:
            kept.append(point)
    return [(x * zoom, y * zoom) for x, y in (*kept, line[-1])]


def _stroke(pen: ImageDraw.ImageDraw, line: list[Pixel], colour: int, reach: float) -> None:
    ink = stamps.rgb(colour)
    pen.line(line, ink, round(2 * reach))
    for point in line:
        pen.circle(point, reach - 0.5, ink)


def legend_stamp(key: Key, grade: int) -> Image.Image:
    """A badge, and a bit of band of its width."""
    stamp = Image.new("RGBA", (_BADGE + 22, _BADGE))
    stamp.paste(stamps.badge(key, _BADGE))
    top, bottom = (_BADGE - _BANDS[grade]) / 2, (_BADGE + _BANDS[grade]) / 2 - 1
    ImageDraw.Draw(stamp).rectangle((_BADGE, top, stamp.width, bottom), stamps.rgb(key.colour))
    return stamp


def shore_boxes(scene: Scene, frame: Frame) -> list[Box]:
    """Roughly where the bands are, for labels to keep off."""
    points = [frame.pixel(*p) for coast in scene.coasts for p in positions()[coast.code]]
    side = max(24, 0.3 * frame.scale)
    spaced = {(x // side, y // side): (x, y) for x, y in points}
    return [stamps.square(x, y, side) for x, y in spaced.values()]


class Badges:
    """Puts badges in open water, each with a line to its coast."""

    def __init__(self, ground: Image.Image, scene: Scene, frame: Frame, taken: list[Box]) -> None:
        self._ground, self._bare = ground, ground.copy()
        self._scene, self._frame, self._taken = scene, frame, taken
        self._placed: list[Box] = []
        ranks = {coast.code: coast.rank for coast in scene.coasts}
        self._shore = [
            (frame.pixel(*point), ranks.get(code))
            for code, points in positions().items()
            for point in points
        ]

    def add(self, sea: str, land: str) -> None:
        framed = [c for c in self._scene.coasts if c.rank < self._scene.ranks_framed]
        marked: dict[int, list[Pixel]] = {coast.rank: [] for coast in self._scene.coasts}
        for coast in sorted(self._scene.coasts, key=lambda coast: coast.rank):
            visible = [p for p in from_the_middle(coast.code) if self._frame.holds(*p)]
            shore = [self._frame.pixel(*point) for point in visible[:_POSITIONS_TRIED]]
            named = len(framed) <= _MOST_NAMED and coast in framed
            if not shore or (not named and _is_near(shore[0], marked[coast.rank])):
                continue
            tries = [(sea, False)]
            if named:
                tries = [(sea, True), (sea, False), (land, True), (land, False)]
            if any(self._put(coast, shore, *each) for each in tries):
                marked[coast.rank].append(shore[0])
        # A grade that is in force only in a narrow bay still needs its letter.
        for coast in framed:
            shore = [self._frame.pixel(*point) for point in from_the_middle(coast.code)]
            if not marked[coast.rank] and self._put(coast, shore, None, False):
                marked[coast.rank].append(shore[0])

    def _put(self, coast: GradedCoast, shore: list[Pixel], on: str | None, named: bool) -> bool:
        """False if there is no room on ground of that colour. With `None`, any ground will do."""
        key = self._scene.legend[coast.rank]
        for stamp, point, box, centre in _choices(key, coast.name if named else "", shore):
            around = box[0] - 3, box[1] - 3, box[2] + 3, box[3] + 3
            if on and not self._is_all(on, around):
                continue
            end = stamps.nearest(box, *point)
            # The line may begin under the epicentre or a pin, but crosses no other badge.
            if stamps.touches(around, self._taken) or stamps.touches(
                stamps.along(point, end), self._placed
            ):
                continue
            if on and self._rank_nearest(centre) != coast.rank:
                continue
            ImageDraw.Draw(self._ground).line((point, end), stamps.rgb(key.colour), 2)
            self._ground.paste(stamp, (round(box[0]), round(box[1])), stamp)
            self._taken.append(box)
            self._placed.append(box)
            return True
        return False

    def _is_all(self, colour: str, box: Box) -> bool:
        left, top, right, bottom = map(int, box)
        if left < 0 or top < 0 or right >= self._bare.width or bottom >= self._bare.height:
            return False
        wanted = ImageColor.getrgb(colour)
        if any(self._bare.getpixel(p) != wanted for p in ((left, top), (right, bottom))):
            return False
        return self._bare.crop(box).getcolors(1) is not None

    def _rank_nearest(self, point: Pixel) -> int | None:
        """A badge is read as that of the shore beside it, wherever its line leads."""
        return min(self._shore, key=lambda each: math.dist(each[0], point))[1]


def _is_near(point: Pixel, others: list[Pixel]) -> bool:
    return any(math.dist(point, other) < _BADGE_SPACING for other in others)


def _choices(
    key: Key, name: str, shore: list[Pixel]
) -> Iterator[tuple[Image.Image, Pixel, Box, Pixel]]:
    """A stamp, its point on the shore, its box and its badge's centre, the nearest first."""
    left = right = badge = stamps.badge(key, _BADGE)
    if name:
        left, right = stamps.captioned(badge, name, True), stamps.captioned(badge, name, False)
    for reach, (x, y), (across, down) in product((16, 28, 42), shore, stamps.DIRECTIONS):
        step = reach / math.hypot(across, down)
        # A name goes on the side away from the shore.
        stamp = left if across < 0 else right
        west = x + across * step - stamp.width * (1 - across) / 2
        north = y + down * step - stamp.height * (1 - down) / 2
        east, south = west + stamp.width, north + stamp.height
        centre = east - _BADGE / 2 if across < 0 else west + _BADGE / 2, (north + south) / 2
        yield stamp, (x, y), (west, north, east, south), centre

"""Draw the coasts of a tsunami map. A higher grade has a wider band, and badges at sea name it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from PIL import Image, ImageColor, ImageDraw

from bot.render.maps import stamps
from bot.render.maps.coasts import from_the_middle, positions, shorelines
from bot.render.maps.geography import Frame, Pixel, Ring, is_near
from bot.render.maps.scene import GradedCoast, LegendEntry, Scene
from bot.render.maps.stamps import Box

# A coloured band runs along each coast. This maps the tsunami grade (1 is a forecast, 4 a major
# warning) to the band's width in pixels, measured out from the shore.
_BANDS = {1: 3.0, 2: 5.0, 3: 8.0, 4: 11.0}
_INNER_BAND = 2.0
# An islet's dot has at least this radius, so that it can be seen.
_MIN_ISLET_RADIUS = 7.0
_BADGE = 34
# A badge shows its coast's name only if the map is fitted to at most this many coasts.
_MAX_NAMED = 6
# A coast gets no unnamed badge within this many pixels of a coast badged with the same grade.
_BADGE_SPACING = 70
_POSITIONS_TRIED = 6


def paint_bands(
    pen: ImageDraw.ImageDraw, scene: Scene, frame: Frame, land: Iterable[Ring], zoom: int
) -> None:
    """Paint a band along each coast, in the colour of the coast's tsunami grade.

    The caller then paints the land over the bands' inner halves, so each side of a cape keeps its
    own colour.
    """
    stretches = shorelines(land)
    # Bands are narrower on a map of the whole country, where full ones would close every strait.
    widening = min(1.2, 0.6 + frame.scale / 150) * zoom
    lines = []
    for coast in sorted(scene.coasts, key=lambda coast: coast.grade):
        for stretch in stretches[coast.code]:
            pixels = [frame.pixel(*point) for point in stretch]
            lines.append((coast, _thinned(pixels, zoom)))
    for coast, line in lines:
        reach = _BANDS[coast.grade] * widening
        is_islet = len(line) < 4 and math.dist(line[0], line[-1]) < 1
        if is_islet and coast.rank < scene.ranks_framed:
            reach = max(reach, _MIN_ISLET_RADIUS * widening)
        _stroke(pen, line, scene.legend[coast.rank].colour, reach)
    # Paint every band again thinly, because a wide one may have covered the far shore of a strait.
    for coast, line in lines:
        _stroke(pen, line, scene.legend[coast.rank].colour, _INNER_BAND * zoom)


def _thinned(line: list[Pixel], zoom: int) -> list[Pixel]:
    """Drop the points that are too close together to be seen, and zoom the rest."""
    kept = line[:1]
    for point in line[1:-1]:
        if math.dist(point, kept[-1]) > 1.5:
            kept.append(point)
    kept.append(line[-1])
    return [(x * zoom, y * zoom) for x, y in kept]


def _stroke(pen: ImageDraw.ImageDraw, line: list[Pixel], colour: int, reach: float) -> None:
    ink = stamps.rgb(colour)
    pen.line(line, ink, round(2 * reach))
    for point in line:
        pen.circle(point, reach - 0.5, ink)


def legend_stamp(entry: LegendEntry, grade: int) -> Image.Image:
    """Return a grade's badge, with a short band of that grade's width beside it."""
    stamp = Image.new("RGBA", (_BADGE + 22, _BADGE))
    stamp.paste(stamps.badge(entry, _BADGE))
    top = (_BADGE - _BANDS[grade]) / 2
    bottom = (_BADGE + _BANDS[grade]) / 2 - 1
    ImageDraw.Draw(stamp).rectangle((_BADGE, top, stamp.width, bottom), stamps.rgb(entry.colour))
    return stamp


def shore_boxes(scene: Scene, frame: Frame) -> list[Box]:
    """Return boxes that roughly cover the bands, so that labels can keep off them."""
    side = max(24, 0.3 * frame.scale)
    by_cell = {}
    for coast in scene.coasts:
        for point in positions()[coast.code]:
            x, y = frame.pixel(*point)
            by_cell[x // side, y // side] = stamps.square(x, y, side)
    return list(by_cell.values())


class _Placement(NamedTuple):
    """One candidate position on the map for a coast's badge."""

    stamp: Image.Image
    # The point of the shore that the badge's line leads to.
    shore_point: Pixel
    box: Box
    # The centre of the badge itself, without the name beside it.
    centre: Pixel


class Badges:
    """Puts badges in open water, each with a line to its coast."""

    def __init__(self, ground: Image.Image, scene: Scene, frame: Frame, taken: list[Box]) -> None:
        """`taken` lists the boxes that badges must avoid. Each badge's own box is added to it."""
        self._ground = ground
        self._bare_ground = ground.copy()
        self._scene = scene
        self._frame = frame
        self._taken = taken
        self._placed: list[Box] = []
        # The points along every coast. Each is paired with the index of its coast's grade in the
        # legend (its rank), or with `None` if the coast has no grade.
        self._shore: list[tuple[Pixel, int | None]] = []
        ranks = {coast.code: coast.rank for coast in scene.coasts}
        for code, points in positions().items():
            for point in points:
                self._shore.append((frame.pixel(*point), ranks.get(code)))

    def add(self, sea: str, land: str) -> None:
        """Draw the badges. `sea` and `land` are the background map's colours."""
        coasts = self._scene.coasts
        framed = [coast for coast in coasts if coast.rank < self._scene.ranks_framed]
        # For each grade (keyed by its rank), this lists the shore points that have a badge.
        marked: dict[int, list[Pixel]] = defaultdict(list)
        for coast in sorted(coasts, key=lambda coast: coast.rank):
            shore = self._visible_shore(coast)
            if not shore:
                continue
            if len(framed) <= _MAX_NAMED and coast in framed:
                tries = [(sea, True), (sea, False), (land, True), (land, False)]
            elif is_near(shore[0], marked[coast.rank], _BADGE_SPACING):
                continue
            else:
                tries = [(sea, False)]
            for background, named in tries:
                if self._put(coast, shore, background, named):
                    marked[coast.rank].append(shore[0])
                    break
        # A grade may still lack a badge, for example if only a narrow bay has it. Try again, and
        # this time accept any background.
        for coast in framed:
            shore = [self._frame.pixel(*point) for point in from_the_middle(coast.code)]
            if not marked[coast.rank] and self._put(coast, shore, None, False):
                marked[coast.rank].append(shore[0])

    def _visible_shore(self, coast: GradedCoast) -> list[Pixel]:
        """Return the few most central points of a coast that are in the frame."""
        visible = []
        for point in from_the_middle(coast.code):
            if self._frame.holds(*point):
                visible.append(self._frame.pixel(*point))
        return visible[:_POSITIONS_TRIED]

    def _put(
        self, coast: GradedCoast, shore: list[Pixel], background: str | None, named: bool
    ) -> bool:
        """Draw a coast's badge if there is room for it, and return whether there was.

        The map under the badge must be all of the colour `background`, unless that is `None`.
        """
        entry = self._scene.legend[coast.rank]
        name = coast.name if named else ""
        for stamp, shore_point, box, centre in _placements(entry, name, shore):
            padded = (box[0] - 3, box[1] - 3, box[2] + 3, box[3] + 3)
            if background and not self._is_all(background, padded):
                continue
            if stamps.touches(padded, self._taken):
                continue
            # The line from the shore to the badge must not cross another badge. It may pass under
            # the epicentre or a site's pin.
            line_end = stamps.nearest(box, *shore_point)
            if stamps.touches(stamps.line_box(shore_point, line_end), self._placed):
                continue
            # Skip a spot whose nearest shore has another grade. Readers would apply the badge to
            # that shore, wherever its line points.
            if background and self._rank_of_nearest_shore(centre) != coast.rank:
                continue
            ImageDraw.Draw(self._ground).line((shore_point, line_end), stamps.rgb(entry.colour), 2)
            self._ground.paste(stamp, (round(box[0]), round(box[1])), stamp)
            self._taken.append(box)
            self._placed.append(box)
            return True
        return False

    def _is_all(self, colour: str, box: Box) -> bool:
        """Return whether the box is inside the picture, and the map under it is all this colour."""
        ground = self._bare_ground
        left, top, right, bottom = map(int, box)
        if left < 0 or top < 0 or right >= ground.width or bottom >= ground.height:
            return False
        wanted = ImageColor.getrgb(colour)
        if ground.getpixel((left, top)) != wanted or ground.getpixel((right, bottom)) != wanted:
            return False
        # `getcolors(1)` gives `None` if there is more than one colour.
        return ground.crop(box).getcolors(1) is not None

    def _rank_of_nearest_shore(self, point: Pixel) -> int | None:
        _, rank = min(self._shore, key=lambda position: math.dist(position[0], point))
        return rank


def _placements(entry: LegendEntry, name: str, shore: list[Pixel]) -> Iterator[_Placement]:
    """Yield candidate positions for a badge around these shore points, the nearest first."""
    badge = stamps.badge(entry, _BADGE)
    named_on_left = named_on_right = badge
    if name:
        named_on_left = stamps.captioned(badge, name, leftwards=True)
        named_on_right = stamps.captioned(badge, name, leftwards=False)
    for reach, (x, y), (across, down) in product((16, 28, 42), shore, stamps.DIRECTIONS):
        step = reach / math.hypot(across, down)
        # A name goes on the side away from the shore.
        stamp = named_on_left if across < 0 else named_on_right
        west = x + across * step - stamp.width * (1 - across) / 2
        north = y + down * step - stamp.height * (1 - down) / 2
        east = west + stamp.width
        south = north + stamp.height
        if across < 0:
            centre_x = east - _BADGE / 2
        else:
            centre_x = west + _BADGE / 2
        centre = (centre_x, (north + south) / 2)
        yield _Placement(stamp, (x, y), (west, north, east, south), centre)

"""Draw a scene as a PNG. Every value is shown as text too, so nobody has to rely on colour."""

import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw

from bot.areas.table import Point
from bot.render.maps import stamps, tsunami
from bot.render.maps.coasts import positions
from bot.render.maps.geography import (
    COARSE_FROM_DEGREES,
    Frame,
    Pixel,
    Ring,
    borders,
    is_near,
    region_outlines,
    shores,
)
from bot.render.maps.scene import Badge, Marker, Scene
from bot.render.maps.stamps import INK, Box

WIDTH, MAP_HEIGHT, HEADER = 900, 720, 100
# The height of a row of the legend, and the space at both sides of all text.
_ROW, _PAD = 46, 20
# The margin in pixels around the places in view, for a map of shaking and for a tsunami map.
_MARGIN, _COAST_MARGIN = 70, 50
# Shapes are drawn this many times too large and scaled down, which smooths their edges.
_ZOOM = 2
_PANEL, _PALE = "#1d232b", "#c9d1da"
_JAPAN_CORNERS = ((31.0, 130.0), (44.0, 144.0))
_CENTRE_OF_JAPAN = (35.7, 137.0)
# Two pins that are no more than this many pixels apart count as one spot.
_SAME_SPOT = 36
# The frame widens for a watched site that is within this distance of the shaking or the coasts.
_NEAR_SITE_DEGREES = 2
# A map of a remote southern island extends this many degrees further north.
_REMOTE_ISLAND_DEGREES = 2
# A tsunami map of southern islands also shows the nearest of these, to orient the reader:
# Okinawa, Kagoshima and Tokyo Bay.
_LANDMARKS = ((26.5, 128.0), (31.4, 130.6), (35.2, 139.8))
# A tsunami map does not zoom out for an epicentre further than this from the coasts, because the
# coasts would become too small. The subtitle still names the epicentre.
_NEAR_COAST_DEGREES = 6
# A tsunami map wider than this many degrees uses the low-resolution shoreline, because the
# coloured bands along the coasts hide the detail.
_COARSE_UNDER_BANDS = 12


class _Style(NamedTuple):
    """The colours and marks of one kind of map."""

    sea: str
    land: str
    shore: str
    border: str
    prefecture_border: str
    label: str
    label_text: str
    cross: str
    cross_size: int
    dot_size: int


class _PlacedBadge(NamedTuple):
    rank: int
    centre: Pixel
    size: int


_SHAKING = _Style(
    sea="#bcd3e4",
    land="#eeefec",
    shore="#7f909c",
    border="#b9bdb8",
    prefecture_border="#9aa19b",
    label=INK,
    label_text="white",
    cross="cross",
    cross_size=52,
    dot_size=22,
)
# A tsunami map is dark, so that JMA's yellow and pale blue stand out. Its marks are white and
# small, because a red cross would look like a warning and a large mark would hide an island.
_TSUNAMI = _Style(
    sea="#0f2238",
    land="#66717a",
    shore="#66717a",
    border="#8b959d",
    prefecture_border="#3d4852",
    label="white",
    label_text=INK,
    cross="thin cross",
    cross_size=36,
    dot_size=13,
)


def _style(scene: Scene) -> _Style:
    return _TSUNAMI if scene.coasts else _SHAKING


def draw(scene: Scene, regions: Path | None) -> bytes:
    """Return the PNG. `regions` is a GeoJSON file of region outlines to fill, if there is one."""
    frame = frame_for(scene)
    outlines = {}
    if regions:
        outlines = region_outlines(regions)
    ground = _ground(scene, frame, outlines)
    _add_marks(ground, scene, frame)
    legend = _legend(scene, frame)
    picture = Image.new("RGB", (WIDTH, HEADER + MAP_HEIGHT + legend.height), _PANEL)
    picture.paste(ground, (0, HEADER))
    picture.paste(legend, (0, HEADER + MAP_HEIGHT))
    pen = ImageDraw.Draw(picture)
    _write_line(pen, scene.title, 32, 34, "white")
    _write_line(pen, scene.subtitle, 74, 26, _PALE)
    output = io.BytesIO()
    picture.save(output, "PNG", compress_level=3)
    return output.getvalue()


def _write_line(pen: ImageDraw.ImageDraw, text: str, y: int, size: int, colour: str) -> None:
    """Write one line of text, in smaller letters if it would not fit."""
    length = stamps.font(size).getlength(text) or 1
    fitting = min(size, int(size * (WIDTH - 2 * _PAD) / length))
    pen.text((_PAD, y), text, colour, stamps.font(max(fitting, 12)), anchor="lm")


def frame_for(scene: Scene) -> Frame:
    """Choose the part of the world that the map shows."""
    if scene.coasts:
        return Frame.around(_points_of_tsunami(scene), WIDTH, MAP_HEIGHT, _COAST_MARGIN)
    return Frame.around(_points_of_shaking(scene), WIDTH, MAP_HEIGHT, _MARGIN)


def _points_of_tsunami(scene: Scene) -> list[Point]:
    """Return the points that must be in view on a tsunami map."""
    shore = []
    for coast in scene.coasts:
        if coast.rank < scene.ranks_framed:
            shore += positions()[coast.code]
    points = shore + _markers_near(shore, scene.watched, _NEAR_SITE_DEGREES)
    if scene.epicentre:
        points += _markers_near(shore, [scene.epicentre], _NEAR_COAST_DEGREES)
    northernmost = max(shore)
    if northernmost[0] < 31:
        points.append(min(_LANDMARKS, key=lambda landmark: math.dist(landmark, northernmost)))
    return points


def _points_of_shaking(scene: Scene) -> list[Point]:
    """Return the points that must be in view on a map of shaking, or of an epicentre alone."""
    points = [badge.point for badge in scene.badges if badge.rank < scene.ranks_framed]
    if scene.epicentre:
        points.append(scene.epicentre.point)
    north, east = points[0]
    if not scene.badges:
        # The map shows only an epicentre, so bring Japan into view to orient the reader.
        if 20 < north < 50 and 120 < east < 155:
            points.append(_CENTRE_OF_JAPAN)
        else:
            points += _JAPAN_CORNERS
    elif _is_remote_island(points):
        points.append((north + _REMOTE_ISLAND_DEGREES, east))
    # Leave out a watched site far from all shaking, because it would zoom the map out too far.
    shaken = [badge.point for badge in scene.badges] or points
    return points + _markers_near(shaken, scene.watched, _NEAR_SITE_DEGREES)


def _is_remote_island(points: list[Point]) -> bool:
    """Return whether the points lie close together and far south, with no other land in view."""
    spread = max(map(math.dist, points, reversed(points)))
    southernmost, _ = min(points)
    return spread < 1 and southernmost < 30


def _markers_near(points: list[Point], markers: Iterable[Marker], degrees: float) -> list[Point]:
    near = []
    for marker in markers:
        if is_near(marker.point, points, degrees):
            near.append(marker.point)
    return near


def _ground(scene: Scene, frame: Frame, regions: dict[str, list[Ring]]) -> Image.Image:
    """Paint the sea, the tsunami bands, the land, the regions and the prefectures' borders."""
    style = _style(scene)
    ground = Image.new("RGB", (WIDTH * _ZOOM, MAP_HEIGHT * _ZOOM), style.sea)
    pen = ImageDraw.Draw(ground)
    if scene.coasts:
        outlines = list(shores(frame, _COARSE_UNDER_BANDS))
        land = [ring for is_land, ring in outlines if is_land]
        tsunami.paint_bands(pen, scene, frame, land, _ZOOM)
    else:
        outlines = list(shores(frame, COARSE_FROM_DEGREES))
    for is_land, ring in outlines:
        fill = style.land if is_land else style.sea
        _paint(pen, frame, ring, fill, style.shore)
    ranks = {badge.region: badge.rank for badge in scene.badges}
    for code, rings in regions.items():
        for ring in rings:
            if code in ranks:
                tint = stamps.rgb(scene.legend[ranks[code]].colour, whiteness=0.45)
                _paint(pen, frame, ring, tint, style.shore)
            else:
                _paint(pen, frame, ring, style.land, style.border)
    for border in borders():
        for line in frame.outlines(border, _ZOOM):
            pen.line(line, style.prefecture_border, _ZOOM + 1)
    return ground.reduce(_ZOOM)


def _paint(
    pen: ImageDraw.ImageDraw, frame: Frame, ring: Ring, fill: str | tuple[int, int, int], edge: str
) -> None:
    for outline in frame.outlines(ring, _ZOOM):
        if len(outline) > 2:
            pen.polygon(outline, fill)
            pen.line(outline, edge, _ZOOM)


def _add_marks(ground: Image.Image, scene: Scene, frame: Frame) -> None:
    """Draw the badges, the epicentre and the watched sites, keeping them off one another."""
    style = _style(scene)
    sites = _visible_sites(scene, frame)
    taken = []
    for site in sites:
        x, y = frame.pixel(*site.point)
        taken.append(stamps.square(x, y, 20))
    if scene.epicentre:
        x, y = frame.pixel(*scene.epicentre.point)
        taken.append(stamps.square(x, y, 30))
    placed = []
    for badge in sorted(scene.badges, key=lambda badge: badge.rank):
        placed.append(_place_badge(badge, frame, taken))
    if scene.coasts:
        tsunami.Badges(ground, scene, frame, taken).add(style.sea, style.land)
    if scene.epicentre:
        cross = stamps.symbol(style.cross, style.cross_size)
        stamps.put(ground, cross, *frame.pixel(*scene.epicentre.point))
    # The strongest badges are drawn last, so that they lie on top.
    for rank, centre, size in reversed(placed):
        stamps.put(ground, stamps.badge(scene.legend[rank], size), *centre)
    bands = tsunami.shore_boxes(scene, frame)
    for site in sites:
        _label_site(ground, site, frame, taken, bands, style)


def _visible_sites(scene: Scene, frame: Frame) -> list[Marker]:
    """Return the watched sites in the frame. Where pins overlap, keep the most endangered."""
    sites = []
    spots: list[Pixel] = []
    for site in scene.watched:
        if not frame.holds(*site.point):
            continue
        spot = frame.pixel(*site.point)
        if all(math.dist(spot, other) > _SAME_SPOT for other in spots):
            sites.append(site)
            spots.append(spot)
    return sites


def _badge_size(rank: int, frame: Frame) -> int:
    """Return a badge's side in pixels. A stronger value, or a closer view, has a larger badge."""
    if frame.scale > 90:
        return max(44 - 4 * rank, 28)
    if frame.scale > 45:
        return max(38 - 4 * rank, 22)
    return max(28 - 4 * rank, 18)


def _place_badge(badge: Badge, frame: Frame, taken: list[Box]) -> _PlacedBadge:
    """Choose a badge's position, shifted to overlap `taken` less, and add its box to `taken`."""
    size = _badge_size(badge.rank, frame)
    x, y = frame.pixel(*badge.point)
    surroundings = stamps.square(x, y, 3 * size)
    near = [box for box in taken if stamps.overlap(box, surroundings)]
    spots = [(x, y)]
    for reach in (0.25, 0.5, 0.75):
        for eighth in range(8):
            angle = eighth * math.pi / 4
            spots.append((x + reach * size * math.cos(angle), y + reach * size * math.sin(angle)))

    def cost(spot: Pixel) -> float:
        covered = stamps.total_overlap(stamps.square(*spot, size), near)
        return covered + 4 * math.dist(spot, (x, y))

    best = min(spots, key=cost)
    taken.append(stamps.square(*best, size))
    return _PlacedBadge(badge.rank, best, size)


def _label_site(
    ground: Image.Image,
    site: Marker,
    frame: Frame,
    taken: list[Box],
    bands: list[Box],
    style: _Style,
) -> None:
    """Draw a site's dot, and its name label where it covers least. Add the label to `taken`."""
    x, y = frame.pixel(*site.point)
    font = stamps.font(24)
    half_width = font.getlength(site.name) / 2 + 8
    boxes = []
    for reach in (34, 70, 120, 170):
        for across, down in stamps.DIRECTIONS:
            label_x = x + across * (reach + half_width)
            label_y = y + down * (reach + 14)
            boxes.append((label_x - half_width, label_y - 17, label_x + half_width, label_y + 17))

    def cost(box: Box) -> float:
        outside = 2 * half_width * 34 - stamps.overlap(box, (0, 0, WIDTH, MAP_HEIGHT))
        end = stamps.nearest(box, x, y)
        line = stamps.line_box((x, y), end)
        crossed = 0
        for other in taken:
            if stamps.overlap(line, other) > 0:
                crossed += 1
        covered = stamps.total_overlap(box, taken)
        hidden = stamps.total_overlap(box, bands)
        return covered + 3 * hidden + 9 * outside + 100 * crossed + math.dist((x, y), end)

    box = min(boxes, key=cost)
    taken.append(box)
    pen = ImageDraw.Draw(ground)
    pen.line(((x, y), stamps.nearest(box, x, y)), style.label, 3)
    stamps.put(ground, stamps.symbol("dot", style.dot_size), x, y)
    pen.rounded_rectangle(box, 7, style.label)
    pen.text((box[0] + half_width, box[1] + 16), site.name, style.label_text, font, anchor="mm")


def _legend_items(scene: Scene, frame: Frame) -> list[tuple[Image.Image, str]]:
    """Return each kind of mark that is on the map, with its meaning."""
    grades = {coast.rank: coast.grade for coast in scene.coasts}
    items = []
    for rank, entry in enumerate(scene.legend):
        if scene.coasts:
            items.append((tsunami.legend_stamp(entry, grades[rank]), entry.meaning))
        else:
            items.append((stamps.badge(entry, 34), entry.meaning))
    if scene.epicentre and frame.holds(*scene.epicentre.point):
        items.append((stamps.symbol(_style(scene).cross, 34), scene.epicentre.name))
    if any(frame.holds(*site.point) for site in scene.watched):
        items.append((stamps.symbol("dot", 24), scene.watched_meaning))
    return items


def _legend(scene: Scene, frame: Frame) -> Image.Image:
    """Draw the panel under the map: the rows of the legend, the note and the source."""
    items = _legend_items(scene, frame)
    font = stamps.font(22)
    spots = []
    x: float = _PAD
    row = 0
    for stamp, meaning in items:
        needed: float = max(34, stamp.width)
        gap = 12
        if meaning:
            needed += 8 + font.getlength(meaning)
            gap = 22
        if x + needed > WIDTH - _PAD:
            x = _PAD
            row += 1
        spots.append((x, 32 + row * _ROW))
        x += needed + gap
    rows = row + 1
    legend = Image.new("RGB", (WIDTH, (rows + bool(scene.note)) * _ROW + 44), _PANEL)
    pen = ImageDraw.Draw(legend)
    for (stamp, meaning), (x, y) in zip(items, spots, strict=True):
        width = max(34, stamp.width)
        stamps.put(legend, stamp, x + width / 2, y)
        pen.text((x + width + 8, y - 1), meaning, "white", font, anchor="lm")
    _write_line(pen, scene.note, 32 + rows * _ROW, 22, "white")
    pen.text((WIDTH - _PAD, legend.height - 20), scene.source, _PALE, stamps.font(18), anchor="rm")
    return legend

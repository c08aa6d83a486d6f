"""Draw a scene as a PNG. Every value is written out, so colour is never the only sign."""

import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw

from bot.areas.table import Point
from bot.render.maps import stamps, tsunami
from bot.render.maps.coasts import positions
from bot.render.maps.geography import Frame, Ring, borders, region_outlines, shores
from bot.render.maps.scene import Badge, Marker, Scene
from bot.render.maps.stamps import INK, Box

WIDTH, MAP_HEIGHT, HEADER = 900, 720, 100
_ROW, _PAD, _MARGIN, _COAST_MARGIN = 46, 20, 70, 50
# Shapes are drawn this many times too large and scaled down, which smooths their edges.
_ZOOM = 2
_PANEL, _PALE = "#1d232b", "#c9d1da"
_JAPAN = ((31.0, 130.0), (44.0, 144.0))
_SAME_SPOT = 36
_LONELY_DEGREES = 4
# Southern islands are shown with the nearest of these: Okinawa, Kagoshima and Tokyo Bay.
_LANDMARKS = ((26.5, 128.0), (31.4, 130.6), (35.2, 139.8))
# An epicentre further than this from the coasts would shrink them, so it is only named.
_NEAR_COAST_DEGREES = 6
# Bands hide the finer shoreline on a map of this many degrees across.
_COARSE_UNDER_BANDS = 12


class _Style(NamedTuple):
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


_SHAKING = _Style(
    "#bcd3e4", "#eeefec", "#7f909c", "#b9bdb8", "#9aa19b", INK, "white", "cross", 52, 22
)
# JMA's yellow and pale blue need a dark ground, a red cross would read as a warning, and a large
# mark would hide an island.
_TSUNAMI = _Style(
    "#0f2238", "#66717a", "#66717a", "#8b959d", "#3d4852", "white", INK, "thin cross", 36, 13
)


def _style(scene: Scene) -> _Style:
    return _TSUNAMI if scene.coasts else _SHAKING


def draw(scene: Scene, regions: Path | None) -> bytes:
    frame = frame_for(scene)
    ground = _ground(scene, frame, region_outlines(regions) if regions else {})
    _mark(ground, scene, frame)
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
    """In smaller letters if it would not fit."""
    fitting = min(size, int(size * (WIDTH - 2 * _PAD) / (stamps.font(size).getlength(text) or 1)))
    pen.text((_PAD, y), text, colour, stamps.font(max(fitting, 12)), anchor="lm")


def frame_for(scene: Scene) -> Frame:
    if scene.coasts:
        return Frame.around(_coasts_that_matter(scene), WIDTH, MAP_HEIGHT, _COAST_MARGIN)
    return Frame.around(_what_matters(scene), WIDTH, MAP_HEIGHT, _MARGIN)


def _coasts_that_matter(scene: Scene) -> list[Point]:
    framed = [coast for coast in scene.coasts if coast.rank < scene.ranks_framed]
    shore = [point for coast in framed for point in positions()[coast.code]]
    points = shore + _near(shore, scene.watched, 2)
    if scene.epicentre:
        points += _near(shore, [scene.epicentre], _NEAR_COAST_DEGREES)
    if (northernmost := max(shore))[0] < 31:
        points.append(min(_LANDMARKS, key=lambda landmark: math.dist(landmark, northernmost)))
    return points


def _near(points: list[Point], markers: Iterable[Marker], degrees: float) -> list[Point]:
    return [m[:2] for m in markers if any(math.dist(m[:2], p) < degrees for p in points)]


def _what_matters(scene: Scene) -> list[Point]:
    points = [badge[:2] for badge in scene.badges if badge.rank < scene.ranks_framed]
    if scene.epicentre:
        points.append(scene.epicentre[:2])
    if not scene.badges:
        # A lone epicentre needs some land beside it to mean anything.
        north, east = points[0]
        nearby = 20 < north < 50 and 120 < east < 155
        points += [(north, east), (35.7, 137.0)] if nearby else _JAPAN
    elif max(map(math.dist, points, points[::-1])) < 1 and min(n for n, _ in points) < 30:
        # So does a remote island.
        points.append((points[0][0] + _LONELY_DEGREES / 2, points[0][1]))
    # A watched place that felt nothing far away is not worth the loss of scale.
    shaken = [badge[:2] for badge in scene.badges] or points
    return points + _near(shaken, scene.watched, 2)


def _ground(scene: Scene, frame: Frame, regions: dict[str, list[Ring]]) -> Image.Image:
    style = _style(scene)
    ground = Image.new("RGB", (WIDTH * _ZOOM, MAP_HEIGHT * _ZOOM), style.sea)
    pen = ImageDraw.Draw(ground)

    def paint(ring: Ring, fill: str | tuple[int, int, int], edge: str) -> None:
        for outline in frame.outlines(ring, _ZOOM):
            if len(outline) > 2:
                pen.polygon(outline, fill)
                pen.line(outline, edge, _ZOOM)

    outlines = list(shores(frame, _COARSE_UNDER_BANDS) if scene.coasts else shores(frame))
    if scene.coasts:
        tsunami.paint_bands(
            pen, scene, frame, [ring for is_land, ring in outlines if is_land], _ZOOM
        )
    for is_land, ring in outlines:
        paint(ring, style.land if is_land else style.sea, style.shore)
    fills = {
        badge.region: stamps.rgb(scene.legend[badge.rank].colour, 0.45) for badge in scene.badges
    }
    for code, rings in regions.items():
        for ring in rings:
            paint(ring, fills.get(code, style.land), style.shore if code in fills else style.border)
    _draw_borders(pen, frame, style)
    return ground.reduce(_ZOOM)


def _draw_borders(pen: ImageDraw.ImageDraw, frame: Frame, style: _Style) -> None:
    for border in borders():
        for line in frame.outlines(border, _ZOOM):
            pen.line(line, style.prefecture_border, _ZOOM + 1)


def _mark(ground: Image.Image, scene: Scene, frame: Frame) -> None:
    style = _style(scene)
    watched: list[Marker] = []
    for marker in scene.watched:
        # Of those that are one spot on this map, the most endangered comes first.
        here = frame.pixel(*marker[:2])
        apart = all(math.dist(here, frame.pixel(*other[:2])) > _SAME_SPOT for other in watched)
        if apart and frame.holds(*marker[:2]):
            watched.append(marker)
    taken = [stamps.square(*frame.pixel(*marker[:2]), 20) for marker in watched]
    if scene.epicentre:
        taken.append(stamps.square(*frame.pixel(*scene.epicentre[:2]), 30))
    placed = [_place(badge, frame, taken) for badge in sorted(scene.badges, key=lambda b: b.rank)]
    if scene.coasts:
        tsunami.Badges(ground, scene, frame, taken).add(style.sea, style.land)
    if scene.epicentre:
        cross = stamps.symbol(style.cross, style.cross_size)
        stamps.put(ground, cross, *frame.pixel(*scene.epicentre[:2]))
    for badge, x, y, size in reversed(placed):
        stamps.put(ground, stamps.badge(scene.legend[badge.rank], size), x, y)
    bands = tsunami.shore_boxes(scene, frame)
    for marker in watched:
        _name(ground, marker, frame, taken, bands, style)


def _place(badge: Badge, frame: Frame, taken: list[Box]) -> tuple[Badge, float, float, int]:
    """Strong badges are larger and choose first; one that would be covered steps aside."""
    largest, least = (44, 28) if frame.scale > 90 else (38, 22) if frame.scale > 45 else (28, 18)
    size = max(largest - 4 * badge.rank, least)
    x, y = frame.pixel(badge.latitude, badge.longitude)
    near = [box for box in taken if stamps.overlap(box, stamps.square(x, y, 3 * size))]
    spots = [(x, y)] + [
        (
            x + reach * size * math.cos(turn * math.pi / 4),
            y + reach * size * math.sin(turn * math.pi / 4),
        )
        for reach in (0.25, 0.5, 0.75)
        for turn in range(8)
    ]

    def cost(spot: tuple[float, float]) -> float:
        covered = sum(stamps.overlap(stamps.square(*spot, size), box) for box in near)
        return covered + 4 * math.dist(spot, (x, y))

    x, y = min(spots, key=cost) if near else (x, y)
    taken.append(stamps.square(x, y, size))
    return badge, x, y, size


def _name(
    ground: Image.Image,
    marker: Marker,
    frame: Frame,
    taken: list[Box],
    bands: list[Box],
    style: _Style,
) -> None:
    x, y = frame.pixel(*marker[:2])
    font = stamps.font(24)
    half = font.getlength(marker.name) / 2 + 8
    boxes = [
        (cx - half, cy - 17, cx + half, cy + 17)
        for reach in (34, 70, 120, 170)
        for across, down in stamps.DIRECTIONS
        for cx, cy in [(x + across * (reach + half), y + down * (reach + 14))]
    ]

    def cost(box: Box) -> float:
        outside = 2 * half * 34 - stamps.overlap(box, (0, 0, WIDTH, MAP_HEIGHT))
        end = stamps.nearest(box, x, y)
        line = stamps.along((x, y), end)
        crossed = sum(stamps.overlap(line, other) > 0 for other in taken)
        covered = sum(stamps.overlap(box, other) for other in taken)
        hidden = sum(stamps.overlap(box, band) for band in bands)
        return covered + 3 * hidden + 9 * outside + 100 * crossed + math.dist((x, y), end)

    box = min(boxes, key=cost)
    taken.append(box)
    pen, (end_x, end_y) = ImageDraw.Draw(ground), stamps.nearest(box, x, y)
    pen.line((x, y, end_x, end_y), style.label, 3)
    stamps.put(ground, stamps.symbol("dot", style.dot_size), x, y)
    pen.rounded_rectangle(box, 7, style.label)
    pen.text((box[0] + half, box[1] + 16), marker.name, style.label_text, font, anchor="mm")


def _legend(scene: Scene, frame: Frame) -> Image.Image:
    grades = {coast.rank: coast.grade for coast in scene.coasts}
    entries = [
        (tsunami.legend_stamp(key, grades[rank]) if grades else stamps.badge(key, 34), key.meaning)
        for rank, key in enumerate(scene.legend)
    ]
    if scene.epicentre and frame.holds(*scene.epicentre[:2]):
        entries.append((stamps.symbol(_style(scene).cross, 34), scene.epicentre.name))
    if any(frame.holds(*marker[:2]) for marker in scene.watched):
        entries.append((stamps.symbol("dot", 24), scene.watched_meaning))
    font, x, row, spots = stamps.font(22), float(_PAD), 0, []
    for stamp, meaning in entries:
        needed = max(34, stamp.width) + (8 + font.getlength(meaning) if meaning else 0)
        if x + needed > WIDTH - _PAD:
            x, row = _PAD, row + 1
        spots.append((x, 32 + row * _ROW))
        x += needed + (22 if meaning else 12)
    legend = Image.new("RGB", (WIDTH, (row + 1 + bool(scene.note)) * _ROW + 44), _PANEL)
    pen = ImageDraw.Draw(legend)
    for (stamp, meaning), (x, y) in zip(entries, spots, strict=True):
        width = max(34, stamp.width)
        stamps.put(legend, stamp, x + width / 2, y)
        pen.text((x + width + 8, y - 1), meaning, "white", font, anchor="lm")
    _write_line(pen, scene.note, 32 + (row + 1) * _ROW, 22, "white")
    pen.text((WIDTH - _PAD, legend.height - 20), scene.source, _PALE, stamps.font(18), anchor="rm")
    return legend

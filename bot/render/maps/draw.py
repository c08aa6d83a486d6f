"""Draw a scene as a PNG. Every value is written out, so colour is never the only sign."""

import io
import math
from functools import cache
from pathlib import Path

from noto_cjk_sans_jp_bold import FONT_PATH
from PIL import Image, ImageDraw, ImageFont

from bot.areas.table import Point
from bot.render.maps.geography import Frame, Ring, region_outlines, shores
from bot.render.maps.scene import Badge, Key, Marker, Scene

WIDTH, MAP_HEIGHT, HEADER = 900, 720, 100
_ROW, _PAD, _MARGIN = 46, 20, 70
# Shapes are drawn this many times too large and scaled down, which smooths their edges.
_ZOOM = 2
_SEA, _LAND, _SHORE, _BORDER = "#bcd3e4", "#eeefec", "#7f909c", "#b9bdb8"
_INK, _PANEL, _PALE, _CROSS = "#14181d", "#1d232b", "#c9d1da", "#d40000"
_JAPAN = ((31.0, 130.0), (44.0, 144.0))
_SAME_SPOT = 36
_LONELY_DEGREES = 4

Box = tuple[float, float, float, float]


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(FONT_PATH), size, layout_engine=ImageFont.Layout.BASIC)


def _rgb(colour: int, whiteness: float = 0) -> tuple[int, int, int]:
    red, green, blue = (round(c + (255 - c) * whiteness) for c in colour.to_bytes(3, "big"))
    return red, green, blue


def draw(scene: Scene, regions: Path | None) -> bytes:
    frame = frame_for(scene)
    ground = _ground(scene, frame, region_outlines(regions) if regions else {})
    _mark(ground, scene, frame)
    legend = _legend(scene)
    picture = Image.new("RGB", (WIDTH, HEADER + MAP_HEIGHT + legend.height), _PANEL)
    picture.paste(ground, (0, HEADER))
    picture.paste(legend, (0, HEADER + MAP_HEIGHT))
    pen = ImageDraw.Draw(picture)
    for text, y, size, colour in ((scene.title, 32, 34, "white"), (scene.subtitle, 74, 26, _PALE)):
        fitting = min(size, int(size * (WIDTH - 2 * _PAD) / (_font(size).getlength(text) or 1)))
        pen.text((_PAD, y), text, colour, _font(max(fitting, 12)), anchor="lm")
    output = io.BytesIO()
    picture.save(output, "PNG", compress_level=3)
    return output.getvalue()


def frame_for(scene: Scene) -> Frame:
    return Frame.around(_what_matters(scene), WIDTH, MAP_HEIGHT, _MARGIN)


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
    near = [m[:2] for m in scene.watched if any(math.dist(m[:2], p) < 2 for p in shaken)]
    return points + near


def _ground(scene: Scene, frame: Frame, regions: dict[str, list[Ring]]) -> Image.Image:
    ground = Image.new("RGB", (WIDTH * _ZOOM, MAP_HEIGHT * _ZOOM), _SEA)
    pen = ImageDraw.Draw(ground)

    def paint(ring: Ring, fill: str | tuple[int, int, int], edge: str) -> None:
        for outline in frame.outlines(ring, _ZOOM):
            if len(outline) > 2:
                pen.polygon(outline, fill)
                pen.line(outline, edge, _ZOOM)

    for is_land, ring in shores(frame):
        paint(ring, _LAND if is_land else _SEA, _SHORE)
    fills = {badge.region: _rgb(scene.legend[badge.rank].colour, 0.45) for badge in scene.badges}
    for code, rings in regions.items():
        for ring in rings:
            paint(ring, fills.get(code, _LAND), _SHORE if code in fills else _BORDER)
    return ground.reduce(_ZOOM)


@cache
def _badge(key: Key, size: int) -> Image.Image:
    side, (red, green, blue) = size * 4, _rgb(key.colour)
    badge = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(badge)
    pen.rounded_rectangle((0, 0, side - 1, side - 1), side // 4, (red, green, blue), _INK, 6)
    ink = _INK if 0.299 * red + 0.587 * green + 0.114 * blue > 120 else "white"
    font = _font(int(side * (0.68 if key.symbol.isascii() else 0.66)))
    pen.text((side / 2, side * 0.47), key.symbol, ink, font, anchor="mm")
    return badge.reduce(4)


@cache
def _symbol(shape: str, size: int) -> Image.Image:
    side = size * 4
    symbol = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(symbol)
    if shape == "cross":
        for colour, inset, thickness in (("white", 0.14, 0.3), (_CROSS, 0.18, 0.17)):
            near, far = side * inset, side * (1 - inset)
            pen.line((near, near, far, far), colour, int(side * thickness))
            pen.line((near, far, far, near), colour, int(side * thickness))
    if shape == "dot":
        for colour, radius in (("white", 0.49), (_INK, 0.4), ("white", 0.15)):
            pen.circle((side / 2, side / 2), side * radius, colour)
    return symbol.reduce(4)


def _square(x: float, y: float, size: float) -> Box:
    return x - size / 2, y - size / 2, x + size / 2, y + size / 2


def _overlap(a: Box, b: Box) -> float:
    return max(0, min(a[2], b[2]) - max(a[0], b[0])) * max(0, min(a[3], b[3]) - max(a[1], b[1]))


def _stamp(picture: Image.Image, stamp: Image.Image, x: float, y: float) -> None:
    picture.paste(stamp, (round(x - stamp.width / 2), round(y - stamp.height / 2)), stamp)


def _mark(ground: Image.Image, scene: Scene, frame: Frame) -> None:
    watched: list[Marker] = []
    for marker in scene.watched:
        # The wards of one city are one spot on most maps. The strongest comes first.
        here = frame.pixel(*marker[:2])
        if all(math.dist(here, frame.pixel(*other[:2])) > _SAME_SPOT for other in watched):
            watched.append(marker)
    taken = [_square(*frame.pixel(*marker[:2]), 20) for marker in watched]
    if scene.epicentre:
        taken.append(_square(*frame.pixel(*scene.epicentre[:2]), 30))
    placed = [_place(badge, frame, taken) for badge in sorted(scene.badges, key=lambda b: b.rank)]
    if scene.epicentre:
        _stamp(ground, _symbol("cross", 52), *frame.pixel(*scene.epicentre[:2]))
    for badge, x, y, size in reversed(placed):
        _stamp(ground, _badge(scene.legend[badge.rank], size), x, y)
    for marker in watched:
        _name(ground, marker, frame, taken)


def _place(badge: Badge, frame: Frame, taken: list[Box]) -> tuple[Badge, float, float, int]:
    """Strong badges are larger and choose first; one that would be covered steps aside."""
    largest, least = (44, 28) if frame.scale > 90 else (38, 22) if frame.scale > 45 else (28, 18)
    size = max(largest - 4 * badge.rank, least)
    x, y = frame.pixel(badge.latitude, badge.longitude)
    near = [box for box in taken if _overlap(box, _square(x, y, 3 * size))]
    spots = [(x, y)] + [
        (
            x + reach * size * math.cos(turn * math.pi / 4),
            y + reach * size * math.sin(turn * math.pi / 4),
        )
        for reach in (0.25, 0.5, 0.75)
        for turn in range(8)
    ]

    def cost(spot: tuple[float, float]) -> float:
        covered = sum(_overlap(_square(*spot, size), box) for box in near)
        return covered + 4 * math.dist(spot, (x, y))

    x, y = min(spots, key=cost) if near else (x, y)
    taken.append(_square(x, y, size))
    return badge, x, y, size


def _name(ground: Image.Image, marker: Marker, frame: Frame, taken: list[Box]) -> None:
    x, y = frame.pixel(*marker[:2])
    if not (0 < x < WIDTH and 0 < y < MAP_HEIGHT):
        return
    font = _font(24)
    half = font.getlength(marker.name) / 2 + 8
    boxes = [
        (cx - half, cy - 17, cx + half, cy + 17)
        for reach in (34, 70, 120, 170)
        for across, down in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
        for cx, cy in [(x + across * (reach + half), y + down * (reach + 14))]
    ]

    def cost(box: Box) -> float:
        outside = 2 * half * 34 - _overlap(box, (0, 0, WIDTH, MAP_HEIGHT))
        away = math.dist((x, y), _nearest(box, x, y))
        return sum(_overlap(box, other) for other in taken) + 9 * outside + away

    box = min(boxes, key=cost)
    taken.append(box)
    pen, (end_x, end_y) = ImageDraw.Draw(ground), _nearest(box, x, y)
    pen.line((x, y, end_x, end_y), _INK, 3)
    _stamp(ground, _symbol("dot", 22), x, y)
    pen.rounded_rectangle(box, 7, _INK)
    pen.text((box[0] + half, box[1] + 16), marker.name, "white", font, anchor="mm")


def _nearest(box: Box, x: float, y: float) -> tuple[float, float]:
    return min(max(x, box[0]), box[2]), min(max(y, box[1]), box[3])


def _legend(scene: Scene) -> Image.Image:
    entries = [(_badge(key, 34), key.meaning) for key in scene.legend]
    if scene.epicentre:
        entries.append((_symbol("cross", 34), scene.epicentre.name))
    if scene.watched:
        entries.append((_symbol("dot", 24), scene.watched_meaning))
    font, x, row, spots = _font(22), float(_PAD), 0, []
    for _, meaning in entries:
        needed = 34 + (8 + font.getlength(meaning) if meaning else 0)
        if x + needed > WIDTH - _PAD:
            x, row = _PAD, row + 1
        spots.append((x, 32 + row * _ROW))
        x += needed + (22 if meaning else 12)
    legend = Image.new("RGB", (WIDTH, (row + 1) * _ROW + 44), _PANEL)
    pen = ImageDraw.Draw(legend)
    for (stamp, meaning), (x, y) in zip(entries, spots, strict=True):
        _stamp(legend, stamp, x + 17, y)
        pen.text((x + 42, y - 1), meaning, "white", font, anchor="lm")
    pen.text((WIDTH - _PAD, legend.height - 20), scene.source, _PALE, _font(18), anchor="rm")
    return legend

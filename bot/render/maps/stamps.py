"""The small pictures that are put on a map, and the boxes that they take up."""

import math
import textwrap
from functools import cache

from noto_cjk_sans_jp_bold import FONT_PATH
from PIL import Image, ImageDraw, ImageFont

from bot.render.maps.geography import Pixel
from bot.render.maps.scene import LegendEntry

INK = "#14181d"
_CROSS = "#d40000"
# Badges and symbols are drawn this many times too large and scaled down, to smooth their edges.
_ZOOM = 4

# The directions in which a label may stand beside a point, as steps across and down, best first.
DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))

# A box is its left, top, right and bottom edges, in pixels.
Box = tuple[float, float, float, float]


@cache
def font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(FONT_PATH), size, layout_engine=ImageFont.Layout.BASIC)


def rgb(colour: int, whiteness: float = 0) -> tuple[int, int, int]:
    """Split 0xRRGGBB into its channels, mixed with a share of white from 0 to 1."""
    channels = colour.to_bytes(3, "big")
    red, green, blue = (round(value + (255 - value) * whiteness) for value in channels)
    return red, green, blue


@cache
def badge(entry: LegendEntry, size: int) -> Image.Image:
    """Return a rounded square of the entry's colour, with its symbol on it."""
    side = size * _ZOOM
    red, green, blue = rgb(entry.colour)
    image = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, side - 1, side - 1), side // 4, (red, green, blue), INK, 6)
    brightness = 0.299 * red + 0.587 * green + 0.114 * blue
    ink = INK if brightness > 120 else "white"
    if entry.symbol.isascii():
        letters = font(int(side * 0.68))
    else:
        letters = font(int(side * 0.66))
    pen.text((side / 2, side * 0.47), entry.symbol, ink, letters, anchor="mm")
    return image.reduce(_ZOOM)


@cache
def symbol(shape: str, size: int) -> Image.Image:
    """Return a "cross" or "thin cross" for the epicentre, or a "dot" for a watched site."""
    side = size * _ZOOM
    image = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(image)
    if shape == "cross":
        for colour, inset, thickness in (("white", 0.14, 0.3), (_CROSS, 0.18, 0.17)):
            _cross(pen, side, colour, inset, thickness)
    if shape == "thin cross":
        for colour, inset, thickness in ((INK, 0.08, 0.19), ("white", 0.11, 0.1)):
            _cross(pen, side, colour, inset, thickness)
    if shape == "dot":
        for colour, radius in (("white", 0.49), (INK, 0.4), ("white", 0.15)):
            pen.circle((side / 2, side / 2), side * radius, colour)
    return image.reduce(_ZOOM)


def _cross(
    pen: ImageDraw.ImageDraw, side: int, colour: str, inset: float, thickness: float
) -> None:
    near = side * inset
    far = side * (1 - inset)
    pen.line((near, near, far, far), colour, int(side * thickness))
    pen.line((near, far, far, near), colour, int(side * thickness))


def captioned(stamp: Image.Image, text: str, leftwards: bool) -> Image.Image:
    """Return the stamp with white text beside it. Long text takes two lines."""
    letters = font(24)
    text = textwrap.fill(text, max(22, len(text) // 2 + 6))
    lines = text.split("\n")
    width = stamp.width + 8 + math.ceil(max(map(letters.getlength, lines)))
    image = Image.new("RGBA", (width, max(stamp.height, 28 * len(lines))), (255, 255, 255, 0))
    if leftwards:
        stamp_x = width - stamp.width
        text_x = stamp_x - 8
        anchor = "rm"
    else:
        stamp_x = 0
        text_x = stamp.width + 8
        anchor = "lm"
    image.paste(stamp, (stamp_x, (image.height - stamp.height) // 2))
    pen = ImageDraw.Draw(image)
    for row, line in enumerate(lines):
        y = (row + 0.5) * image.height / len(lines) - 2
        pen.text((text_x, y), line, "white", letters, anchor=anchor)
    return image


def square(x: float, y: float, size: float) -> Box:
    """Return the box of a square that is centred on this point."""
    return x - size / 2, y - size / 2, x + size / 2, y + size / 2


def overlap(a: Box, b: Box) -> float:
    """Return the area that two boxes share."""
    if a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]:
        return 0
    return (min(a[2], b[2]) - max(a[0], b[0])) * (min(a[3], b[3]) - max(a[1], b[1]))


def total_overlap(box: Box, others: list[Box]) -> float:
    """Return the sum of the areas that the box shares with each of the others."""
    return sum(overlap(box, other) for other in others)


def touches(box: Box, others: list[Box]) -> bool:
    return any(overlap(box, other) for other in others)


def line_box(start: Pixel, end: Pixel) -> Box:
    """Return the box that a thin line takes up."""
    west, east = sorted((start[0], end[0]))
    north, south = sorted((start[1], end[1]))
    return west - 1, north - 1, east + 1, south + 1


def put(picture: Image.Image, stamp: Image.Image, x: float, y: float) -> None:
    """Paste the stamp with its centre at this point."""
    picture.paste(stamp, (round(x - stamp.width / 2), round(y - stamp.height / 2)), stamp)


def nearest(box: Box, x: float, y: float) -> Pixel:
    """Return the point of the box that is nearest to this one."""
    return min(max(x, box[0]), box[2]), min(max(y, box[1]), box[3])

"""Anti-aliased drawing on an array of 0xAARRGGBB pixels, as compiled kernels.

Coordinates are in pixels, with a pixel's centre at +0.5. `clip` is (left, top, right, bottom).
Every first run waits for these to compile, so they allocate nothing and index by pointer.
"""

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats
from retviz.kernels.compiled import compiled
from retviz.kernels.pointers import pointer

Pixels = NDArray[np.uint32]
Clip = tuple[int, int, int, int]

_PHASE_BITS = 3
PHASES = 1 << _PHASE_BITS
"""A sprite is made at this many offsets within a pixel, each way."""


@compiled
def _blend(under: int, colour: int, weight: Any) -> int:
    """Mix by a weight from 0 to 256. Red and blue share one multiplication."""
    rest = 256 - weight
    red_blue = ((under & 0xFF00FF) * rest + (colour & 0xFF00FF) * weight) >> 8
    green = ((under & 0xFF00) * rest + (colour & 0xFF00) * weight) >> 8
    return 0xFF000000 | (red_blue & 0xFF00FF) | (green & 0xFF00)


@compiled
def _within(value: float, low: float, high: float) -> float:
    """NaN gives `low`."""
    value = value if value > low else low
    return value if value < high else high


@compiled
def _pixel(place: float, least: int, most: int) -> int:
    """The pixel at `place`, kept within the clip. NaN gives `least`, and so an empty range."""
    return math.trunc(_within(place, float(least), float(most)))


@compiled
def stroke(
    pixels: Pixels,
    scratch: NDArray[np.uint8],
    clip: Clip,
    points: Floats,
    width: float,
    dash: float,
    colour: int,
) -> None:
    """A round-jointed line through rows (x, y, opacity). A NaN row lifts the pen.

    Coverage is gathered in the blank `scratch` and blended once, so that translucent joints are
    not darker.
    """
    left, top, right, bottom = clip
    image, cover, point, stride = (
        pointer(pixels),
        pointer(scratch),
        pointer(points),
        pixels.shape[1],
    )
    reach = width / 2 + 0.5
    for blending in range(2):
        travelled = 0.0
        for k in range(0, points.size - 3, 3):
            ax, ay, opacity = point[k], point[k + 1], point[k + 2]
            dx, dy, fading = point[k + 3] - ax, point[k + 4] - ay, point[k + 5] - opacity
            length = math.sqrt(dx * dx + dy * dy)
            if not length < math.inf:
                continue
            inverse, per_row = 1 / (length * length + 1e-12), 1 / (abs(dy) + 1e-12)
            middle, rise = ay + dy / 2, abs(dy) / 2 + reach
            for y in range(
                _pixel(middle - rise, top, bottom), _pixel(middle + rise + 1, top, bottom)
            ):
                py = y + 0.5 - ay
                # Only a stretch of the segment is within reach of this row.
                level = py if dy > 0 else -py
                enter = _within((level - reach) * per_row, 0.0, 1.0) * dx
                leave = _within((level + reach) * per_row, 0.0, 1.0) * dx
                centre, spread = ax + (enter + leave) / 2, abs(leave - enter) / 2 + reach
                first = _pixel(centre - spread, left, right)
                for x in range(first, _pixel(centre + spread + 1, left, right)):
                    at = y * stride + x
                    weight = np.int64(cover[at])
                    if blending:
                        image[at] = _blend(np.int64(image[at]), colour, weight + (weight >> 7))
                        cover[at] = 0
                        continue
                    px = x + 0.5 - ax
                    along = (px * dx + py * dy) * inverse
                    share = _within(along, 0.0, 1.0)
                    ox, oy, most = px - share * dx, py - share * dy, 1.0
                    if dash > 0:
                        cycles = (travelled + along * length) * (0.5 / dash)
                        phase = (cycles - math.floor(cycles)) * 2 * dash  # Quicker than %.
                        most = _within(0.55 * dash + 0.5 - abs(phase - dash), 0.0, 1.0)
                    inside = _within(reach - math.sqrt(ox * ox + oy * oy), 0.0, most)
                    found = math.trunc(255 * inside * (opacity + share * fading))
                    cover[at] = found if found > weight else weight
            travelled += length


@compiled
def fill(
    pixels: Pixels, scratch: NDArray[np.int64], clip: Clip, points: Floats, colour: int, weight: int
) -> None:
    """A closed polygon with no NaN, by the even-odd rule. Its edge is hard: stroke it too.

    Each crossing of a row flips a bit of the blank `scratch`, so none has to be sorted.
    """
    left, top, right, bottom = clip
    image, flips, point = pointer(pixels), pointer(scratch), pointer(points)
    stride, words = pixels.shape[1], scratch.shape[1]
    highest, lowest = bottom, top
    for k in range(0, points.size - 2, 2):
        ax, ay, by = point[k], point[k + 1], point[k + 3]
        slope = (point[k + 2] - ax) / (by - ay)
        first, last = _pixel(ay + 0.5, top, bottom), _pixel(by + 0.5, top, bottom)
        if last < first:
            first, last = last, first
        highest, lowest = first if first < highest else highest, last if last > lowest else lowest
        for y in range(first, last):
            x = _pixel(ax + (y + 0.5 - ay) * slope + 0.5, left, right)
            flips[y * words + (x >> 6)] ^= 1 << (x & 63)
    for y in range(highest, lowest):
        start = -1
        for word in range(words):
            bits, flips[y * words + word] = flips[y * words + word], 0
            while bits:
                at = y * stride + 64 * word + trailing_zeros(bits)
                bits &= bits - 1
                if start < 0:
                    start = at
                else:
                    _tint(image, start, at, colour, weight)
                    start = -1


@compiled
def _tint(image: Any, start: int, stop: int, colour: int, weight: int) -> None:
    """`_blend` along a row, kept to 32 bits so that it is vectorised."""
    u32, rest = np.uint32, np.uint32(256 - weight)
    red_blue, green = u32((colour & 0xFF00FF) * weight), u32((colour & 0xFF00) * weight)
    for at in range(start, stop):
        outer = u32(u32(image[at] & 0xFF00FF) * rest + red_blue) >> 8
        middle = u32(u32(image[at] & 0xFF00) * rest + green) >> 8
        image[at] = 0xFF000000 | (outer & 0xFF00FF) | (middle & 0xFF00)


@compiled
def rings(pixels: Pixels, clip: Clip, rows: Floats, colour: int) -> None:
    """Rows (x, y, inner radius, outer radius, opacity). An inner radius of −1 gives a disc."""
    left, top, right, bottom = clip
    image, row, stride = pointer(pixels), pointer(rows), pixels.shape[1]
    for k in range(0, rows.size, 5):
        cx, cy, inner, outer = row[k], row[k + 1], row[k + 2] - 0.5, row[k + 3] + 0.5
        first, last = _pixel(cx - outer, left, right), _pixel(cx + outer + 1, left, right)
        for y in range(_pixel(cy - outer, top, bottom), _pixel(cy + outer + 1, top, bottom)):
            for x in range(first, last):
                dx, dy, at = x + 0.5 - cx, y + 0.5 - cy, y * stride + x
                r = math.sqrt(dx * dx + dy * dy)
                if inner < r < outer:
                    inside = _within(outer - r, 0.0, _within(r - inner, 0.0, 1.0))
                    weight = math.trunc(256 * inside * row[k + 4])
                    image[at] = _blend(np.int64(image[at]), colour, weight)


@compiled
def splat(
    pixels: Pixels,
    clip: Clip,
    dots: Floats,
    origin_x: float,
    origin_y: float,
    scale: float,
    sprites: NDArray[np.uint8],
    size: int,
    colours: tuple[int, int],
) -> None:
    """Stamp rows (world x, world y, kind) from sprites laid out [kind, y phase, x phase, y, x]."""
    left, top, right, bottom = clip
    image, dot, sprite, stride = pointer(pixels), pointer(dots), pointer(sprites), pixels.shape[1]
    # Shifted by a sprite's size, so that any place in sight is positive and truncates downwards.
    shift = size - (size - 1) / 2
    for k in range(0, dots.size, 3):
        x, y = origin_x + scale * dot[k] + shift, origin_y - scale * dot[k + 1] + shift
        if not ((left < x) & (x < right + size) & (top < y) & (y < bottom + size)):
            continue
        across, down, solid = math.trunc(x * PHASES), math.trunc(y * PHASES), dot[k + 2] > 0
        x0, y0 = (across >> _PHASE_BITS) - size, (down >> _PHASE_BITS) - size
        phase = (solid * PHASES + (down & (PHASES - 1))) * PHASES + (across & (PHASES - 1))
        source, at, colour = phase * size * size, y0 * stride + x0, colours[solid + 0]
        whole = (left <= x0) & (x0 + size <= right) & (top <= y0) & (y0 + size <= bottom)
        # A constant size lets the compiler unroll the loops, which a crowd's small dots repay.
        if whole & (size == 2):
            _stamp(image, at, stride, sprite, source, 2, 2, 2, colour)
        elif whole & (size == 3):
            _stamp(image, at, stride, sprite, source, 3, 3, 3, colour)
        else:
            i, j = _pixel(float(left - x0), 0, size), _pixel(float(top - y0), 0, size)
            wide, high = _pixel(float(right - x0), 0, size), _pixel(float(bottom - y0), 0, size)
            at, source = at + j * stride + i, source + j * size + i
            _stamp(image, at, stride, sprite, source, size, wide - i, high - j, colour)


@compiled
def _stamp(
    image: Any,
    at: int,
    stride: int,
    sprite: Any,
    source: int,
    size: int,
    wide: int,
    high: int,
    colour: int,
) -> None:
    for row in range(high):
        for column in range(wide):
            weight, here = (
                np.int64(sprite[source + row * size + column]),
                at + row * stride + column,
            )
            image[here] = _blend(np.int64(image[here]), colour, weight + (weight >> 7))

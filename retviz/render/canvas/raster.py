"""Anti-aliased drawing on an array of 0xAARRGGBB pixels, as compiled kernels.

Coordinates are in pixels, with a pixel's centre at +0.5. `clip` is (left, top, right, bottom).
Every first run waits for these to compile, so they allocate nothing and index by pointer.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats
from retviz.kernels.compiled import compiled
from retviz.kernels.pointers import pointer
from retviz.render.canvas.blending import blend_four, blend_one, blend_two, trailing_zeros
from retviz.render.canvas.protocol import FAR

Pixels = NDArray[np.uint32]
Bytes = NDArray[np.uint8]
Clip = tuple[int, int, int, int]

_PHASE_BITS = 3
PHASES = 1 << _PHASE_BITS
"""A sprite is made at this many offsets within a pixel, each way."""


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
    scratch: Bytes,
    notes: NDArray[np.int32],
    clip: Clip,
    points: Floats,
    opacities: Floats,
    width: float,
    dash: float,
    colour: int,
) -> None:
    """A round-jointed line, with one opacity or one a point. A NaN point lifts the pen.

    Coverage is gathered in the blank `scratch`, at the pixels listed in `notes`, and is blended
    once, so that translucent joints are not darker.
    """
    left, top, right, bottom = clip
    image, cover, touched = pointer(pixels), pointer(scratch), pointer(notes)
    point, opacity, stride = pointer(points), pointer(opacities), pixels.shape[1]
    varies = opacities.size > 1
    # A line thinner than a pixel looks like a fainter one.
    reach, full = _within(width, 1.0, FAR) / 2 + 0.5, 255 * _within(width, 0.0, 1.0)
    travelled, count = 0.0, 0
    for k in range(len(points) - 1):
        ax, ay, bx, by = point[2 * k], point[2 * k + 1], point[2 * k + 2], point[2 * k + 3]
        if math.isnan(ax + ay) | math.isnan(bx + by):
            continue
        ax, ay = _within(ax, -FAR, FAR), _within(ay, -FAR, FAR)
        dx, dy = _within(bx, -FAR, FAR) - ax, _within(by, -FAR, FAR) - ay
        length = math.sqrt(dx * dx + dy * dy)
        before, travelled = travelled, travelled + length
        if abs(2 * ax + dx - (left + right)) > abs(dx) + 2 * reach + (right - left):
            continue
        strength = full * opacity[k * varies]
        fading = full * opacity[(k + 1) * varies] - strength
        inverse, per_row = 1 / (length * length + 1e-12), 1 / (abs(dy) + 1e-12)
        # Pixels are in reach by their centres.
        middle, rise = ay + dy / 2 + 0.5, abs(dy) / 2 + reach
        for y in range(_pixel(middle - rise, top, bottom), _pixel(middle + rise, top, bottom)):
            py = y + 0.5 - ay
            # Only a stretch of the segment is within reach of this row.
            level = py if dy > 0 else -py
            enter = _within((level - reach) * per_row, 0.0, 1.0) * dx
            leave = _within((level + reach) * per_row, 0.0, 1.0) * dx
            centre, spread = ax + (enter + leave) / 2 + 0.5, abs(leave - enter) / 2 + reach
            first = _pixel(centre - spread, left, right)
            for x in range(first, _pixel(centre + spread, left, right)):
                px, at = x + 0.5 - ax, y * stride + x
                along = (px * dx + py * dy) * inverse
                share = _within(along, 0.0, 1.0)
                ox, oy, most = px - share * dx, py - share * dy, 1.0
                if dash > 0:
                    cycles = (before + along * length) * (0.5 / dash)
                    phase = (cycles - math.floor(cycles)) * 2 * dash  # Quicker than %.
                    most = _within(0.55 * dash + 0.5 - abs(phase - dash), 0.0, 1.0)
                inside = _within(reach - math.sqrt(ox * ox + oy * oy), 0.0, most)
                found = math.trunc(_within(inside * (strength + share * fading), 0.0, 255.0))
                had = np.int64(cover[at])
                cover[at], touched[count] = found if found > had else had, at
                count += (had == 0) & (found > 0)
    for k in range(count):
        blend_one(image, touched[k], cover, touched[k], colour)
        cover[touched[k]] = 0


@compiled
def fill(
    pixels: Pixels, scratch: NDArray[np.int64], clip: Clip, points: Floats, colour: int, weight: int
) -> None:
    """A polygon with no NaN, by the even-odd rule. Its edge is hard: stroke it too.

    Each crossing of a row flips a bit of the blank `scratch`, so none has to be sorted.
    """
    left, top, right, bottom = clip
    image, flips, point = pointer(pixels), pointer(scratch), pointer(points)
    stride, words = pixels.shape[1], scratch.shape[1]
    highest, lowest = bottom, top
    bx, by = _within(point[points.size - 2], -FAR, FAR), _within(point[points.size - 1], -FAR, FAR)
    for k in range(0, points.size, 2):
        ax, ay, bx, by = bx, by, _within(point[k], -FAR, FAR), _within(point[k + 1], -FAR, FAR)
        slope = (bx - ax) / (by - ay)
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
    """Mix along a row by a weight from 0 to 256. It is kept to 32 bits so that it is vectorised."""
    u32, rest = np.uint32, np.uint32(256 - weight)
    red_blue, green = u32((colour & 0xFF00FF) * weight), u32((colour & 0xFF00) * weight)
    for at in range(start, stop):
        outer = u32(u32(image[at] & 0xFF00FF) * rest + red_blue) >> 8
        middle = u32(u32(image[at] & 0xFF00) * rest + green) >> 8
        image[at] = 0xFF000000 | (outer & 0xFF00FF) | (middle & 0xFF00)


@compiled
def rings(
    pixels: Pixels,
    scratch: Bytes,
    clip: Clip,
    centres: Floats,
    radii: Floats,
    opacities: Floats,
    width: float,
    colour: int,
) -> None:
    """With one radius or one each, and opacities likewise. `scratch` is blank, and is left so."""
    left, top, right, bottom = clip
    image, cover, stride = pointer(pixels), pointer(scratch), pixels.shape[1]
    centre, radius, opacity = pointer(centres), pointer(radii), pointer(opacities)
    for k in range(centres.size // 2):
        cx, cy, outer = centre[2 * k], centre[2 * k + 1], radius[k * (radii.size > 1)] + 0.5
        inner, strength = outer - width - 1, 255 * opacity[k * (opacities.size > 1)]
        first, last = _pixel(cx - outer, left, right), _pixel(cx + outer + 1, left, right)
        for y in range(_pixel(cy - outer, top, bottom), _pixel(cy + outer + 1, top, bottom)):
            for x in range(first, last):
                dx, dy = x + 0.5 - cx, y + 0.5 - cy
                r = math.sqrt(dx * dx + dy * dy)
                if inner < r < outer:
                    cover[0] = strength * _within(outer - r, 0.0, _within(r - inner, 0.0, 1.0))
                    blend_one(image, y * stride + x, cover, 0, colour)
    cover[0] = 0


@compiled
def splat(
    pixels: Pixels,
    clip: Clip,
    dots: Floats,
    origin_x: float,
    origin_y: float,
    scale: float,
    sprites: Bytes,
    colours: tuple[int, int],
) -> None:
    """Stamp rows (world x, world y, kind) from sprites indexed [kind and phases, y, x].

    A sprite's rows are padded with blanks to a multiple of four.
    """
    left, top, right, bottom = clip
    image, dot, sprite, stride = pointer(pixels), pointer(dots), pointer(sprites), pixels.shape[1]
    _, size, padded = sprites.shape
    # Shifted by a sprite's size, so that any place in sight is positive and truncates downwards.
    shift = size - (size - 1) / 2
    for k in range(0, dots.size, dots.shape[1]):
        x, y = origin_x + scale * dot[k] + shift, origin_y - scale * dot[k + 1] + shift
        if not ((left < x) & (x < right + size) & (top < y) & (y < bottom + size)):
            continue
        across, down, kind = math.trunc(x * PHASES), math.trunc(y * PHASES), (dot[k + 2] > 0) + 0
        x0, y0 = (across >> _PHASE_BITS) - size, (down >> _PHASE_BITS) - size
        phase = (kind * PHASES + (down & (PHASES - 1))) * PHASES + (across & (PHASES - 1))
        source, at, colour = phase * size * padded, y0 * stride + x0, colours[kind]
        if not ((left <= x0) & (x0 + padded <= right) & (top <= y0) & (y0 + size <= bottom)):
            for cell in range(size * size):
                j, i = cell // size, cell % size
                if (left <= x0 + i) & (x0 + i < right) & (top <= y0 + j) & (y0 + j < bottom):
                    blend_one(image, at + j * stride + i, sprite, source + j * padded + i, colour)
        elif size == 2:  # The largest crowds.
            blend_two(image, at, sprite, source, colour)
            blend_two(image, at + stride, sprite, source + padded, colour)
        else:
            for j in range(size):
                for i in range(0, padded, 4):
                    blend_four(image, at + j * stride + i, sprite, source + j * padded + i, colour)

"""Anti-aliased drawing on an array of 0xAARRGGBB pixels, as compiled kernels.

Coordinates are in pixels, with a pixel's centre at +0.5. `clip` is (left, top, right, bottom).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats
from retviz.kernels.compiled import compiled

Pixels = NDArray[np.uint32]
Clip = tuple[int, int, int, int]


@compiled
def _blend(under: int, colour: int, weight: Any) -> int:
    """Mix by a weight from 0 to 256. Red and blue share one multiplication."""
    rest = 256 - weight
    red_blue = ((under & 0xFF00FF) * rest + (colour & 0xFF00FF) * weight) >> 8
    green = ((under & 0xFF00) * rest + (colour & 0xFF00) * weight) >> 8
    return 0xFF000000 | (red_blue & 0xFF00FF) | (green & 0xFF00)


@compiled
def _span(low: float, high: float, least: int, most: int) -> tuple[int, int]:
    """The pixels from `low` to `high` that lie within the clip. Empty for NaN."""
    if not (low < most and high >= least):
        return 0, 0
    return int(max(low, least)), int(min(high + 1, most))


@compiled
def stroke(
    pixels: Pixels,
    cover: NDArray[np.uint8],
    clip: Clip,
    points: Floats,
    width: float,
    dash: float,
    colour: int,
) -> None:
    """A round-jointed line through rows (x, y, opacity). A NaN row lifts the pen.

    Coverage is gathered in the blank scratch array `cover` and blended once, so that translucent
    joints are not darker.
    """
    reach = width / 2 + 0.5
    for blending in range(2):
        travelled = 0.0
        for k in range(len(points) - 1):
            ax, ay, bx, by = points[k, 0], points[k, 1], points[k + 1, 0], points[k + 1, 1]
            dx, dy = bx - ax, by - ay
            length = math.sqrt(dx * dx + dy * dy)
            if not length < math.inf:
                continue
            inverse, per_row = 1 / max(length * length, 1e-12), 1 / dy
            top, bottom = _span(min(ay, by) - reach, max(ay, by) + reach, clip[1], clip[3])
            for y in range(top, bottom):
                py = y + 0.5 - ay
                enter, leave = 0.0, 1.0
                if abs(dy) > 1e-6:
                    enter = min(max((py - reach) * per_row, 0.0), 1.0)
                    leave = min(max((py + reach) * per_row, 0.0), 1.0)
                near, far = ax + min(enter * dx, leave * dx), ax + max(enter * dx, leave * dx)
                left, right = _span(near - reach, far + reach, clip[0], clip[2])
                for x in range(left, right):
                    if blending:
                        weight = np.int64(cover[y, x])
                        pixels[y, x] = _blend(pixels[y, x], colour, weight + (weight >> 7))
                        cover[y, x] = 0
                        continue
                    px = x + 0.5 - ax
                    along = (px * dx + py * dy) * inverse
                    share = min(max(along, 0.0), 1.0)
                    ox, oy = px - share * dx, py - share * dy
                    inside = min(reach - math.sqrt(ox * ox + oy * oy), 1.0)
                    if dash > 0:
                        cycles = (travelled + along * length) * (0.5 / dash)
                        phase = (cycles - math.floor(cycles)) * 2 * dash  # Quicker than %.
                        inside = min(inside, 0.55 * dash + 0.5 - abs(phase - dash))
                    opacity = points[k, 2] + share * (points[k + 1, 2] - points[k, 2])
                    cover[y, x] = max(cover[y, x], int(255 * max(inside, 0.0) * opacity))
            travelled += length


@compiled
def fill(pixels: Pixels, clip: Clip, points: Floats, colour: int, opacity: float) -> None:
    """A polygon by the even-odd rule. Its edge is hard: stroke it too."""
    n, (left_edge, top, right_edge, bottom) = len(points), clip
    # Each edge crosses the rows from the level of one end to that of the other.
    levels = np.empty(n, np.int64)
    for k in range(n):
        if math.isnan(points[k, 0] + points[k, 1]):
            return
        levels[k] = int(min(max(math.ceil(points[k, 1] - 0.5), top), bottom)) - top
    starts = np.zeros(bottom - top + 1, np.int64)
    for k in range(n):
        starts[min(levels[k - 1], levels[k]) + 1 : max(levels[k - 1], levels[k]) + 1] += 1
    starts = np.cumsum(starts)
    crossings, ends = np.empty(starts[-1]), starts.copy()
    for k in range(n):
        ax, ay, bx, by = points[k - 1, 0], points[k - 1, 1], points[k, 0], points[k, 1]
        for row in range(min(levels[k - 1], levels[k]), max(levels[k - 1], levels[k])):
            x, slot = ax + (top + row + 0.5 - ay) / (by - ay) * (bx - ax), ends[row]
            while slot > starts[row] and crossings[slot - 1] > x:
                crossings[slot] = crossings[slot - 1]
                slot -= 1
            crossings[slot] = x
            ends[row] += 1
    weight = int(256 * opacity)
    for row in range(bottom - top):
        for k in range(starts[row], ends[row] - 1, 2):
            left, right = _span(crossings[k] + 0.5, crossings[k + 1] - 0.5, left_edge, right_edge)
            _tint(pixels[top + row, left:right], colour, weight)


@compiled
def _tint(run: Pixels, colour: int, weight: int) -> None:
    """`_blend` along a row, kept to 32 bits so that it is vectorised."""
    u32, rest = np.uint32, np.uint32(256 - weight)
    red_blue, green = u32((colour & 0xFF00FF) * weight), u32((colour & 0xFF00) * weight)
    for x in range(len(run)):
        outer = u32(u32(run[x] & u32(0xFF00FF)) * rest + red_blue) >> u32(8)
        middle = u32(u32(run[x] & u32(0xFF00)) * rest + green) >> u32(8)
        run[x] = u32(0xFF000000) | (outer & u32(0xFF00FF)) | (middle & u32(0xFF00))


@compiled
def rings(pixels: Pixels, clip: Clip, rows: Floats, colour: int) -> None:
    """Rows (x, y, inner radius, outer radius, opacity). An inner radius of −1 gives a disc."""
    for k in range(len(rows)):
        cx, cy, inner, outer = rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3]
        top, bottom = _span(cy - outer - 1, cy + outer + 1, clip[1], clip[3])
        left, right = _span(cx - outer - 1, cx + outer + 1, clip[0], clip[2])
        for y in range(top, bottom):
            for x in range(left, right):
                r = math.sqrt((x + 0.5 - cx) ** 2 + (y + 0.5 - cy) ** 2)
                inside = min(outer + 0.5 - r, r - inner + 0.5, 1.0)
                if inside > 0:
                    pixels[y, x] = _blend(pixels[y, x], colour, int(256 * inside * rows[k, 4]))


@compiled
def splat(
    pixels: Pixels,
    clip: Clip,
    dots: Floats,
    origin_x: float,
    origin_y: float,
    scale: float,
    sprites: NDArray[np.uint8],
    colours: tuple[int, int],
) -> None:
    """Stamp rows (world x, world y, kind) from sprites indexed [kind, y phase, x phase]."""
    phases, size = sprites.shape[1], sprites.shape[3]
    x_room, y_room = clip[2] - size, clip[3] - size
    corner = (size - 1) / 2
    for k in range(len(dots)):
        x, y = origin_x + scale * dots[k, 0] - corner, origin_y - scale * dots[k, 1] - corner
        if not (clip[0] <= x < x_room and clip[1] <= y < y_room):
            if clip[0] - size < x < clip[2] and clip[1] - size < y < clip[3]:
                x0, y0, solid = math.floor(x), math.floor(y), int(dots[k, 2])
                cut = sprites[solid, int((y - y0) * phases), int((x - x0) * phases)]
                for j in range(max(y0, clip[1]), min(y0 + size, clip[3])):
                    for i in range(max(x0, clip[0]), min(x0 + size, clip[2])):
                        weight = np.int64(cut[j - y0, i - x0])
                        pixels[j, i] = _blend(pixels[j, i], colours[solid], weight + (weight >> 7))
            continue
        # Unsigned indices spare numba its checks for negative ones.
        left, top, kind = np.uint64(x), np.uint64(y), np.uint64(dots[k, 2])
        across, down = np.uint64((x - left) * phases), np.uint64((y - top) * phases)
        colour = colours[1] if kind else colours[0]
        sprite = sprites[kind, down, across]
        # A constant size lets the compiler unroll the loops, which a crowd's small dots repay.
        if size == 2:
            _stamp(pixels, left, top, sprite, 2, colour)
        elif size == 3:
            _stamp(pixels, left, top, sprite, 3, colour)
        else:
            _stamp(pixels, left, top, sprite, size, colour)


@compiled
def _stamp(pixels: Pixels, left: Any, top: Any, sprite: Any, size: int, colour: int) -> None:
    for row in range(size):
        for column in range(size):
            at = (top + np.uint64(row), left + np.uint64(column))
            weight = np.int64(sprite[np.uint64(row), np.uint64(column)])
            pixels[at] = _blend(pixels[at], colour, weight + (weight >> 7))

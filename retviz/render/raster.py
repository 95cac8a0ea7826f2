"""Anti-aliased drawing on an array of 0xAARRGGBB pixels, as compiled kernels.

Coordinates are in pixels, with a pixel's centre at +0.5. `clip` is (left, top, right, bottom).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.sim.compiled import compiled
from retviz.sim.motion import Floats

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
            inverse = 1 / max(length * length, 1e-12)
            top, bottom = _span(min(ay, by) - reach, max(ay, by) + reach, clip[1], clip[3])
            for y in range(top, bottom):
                py = y + 0.5 - ay
                enter, leave = 0.0, 1.0
                if abs(dy) > 1e-6:
                    enter = min(max((py - reach) / dy, 0.0), 1.0)
                    leave = min(max((py + reach) / dy, 0.0), 1.0)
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
                        phase = (travelled + along * length) % (2 * dash)
                        inside = min(inside, 0.55 * dash + 0.5 - abs(phase - dash))
                    opacity = points[k, 2] + share * (points[k + 1, 2] - points[k, 2])
                    cover[y, x] = max(cover[y, x], int(255 * max(inside, 0.0) * opacity))
            travelled += length


@compiled
def fill(pixels: Pixels, clip: Clip, points: Floats, colour: int, opacity: float) -> None:
    """A polygon by the even-odd rule. Its edge is hard: stroke it too."""
    n, weight = len(points), int(256 * opacity)
    low, high = math.inf, -math.inf
    for k in range(n):
        low, high = min(low, points[k, 1]), max(high, points[k, 1])
    top, bottom = _span(low, high, clip[1], clip[3])
    crossings = np.empty(n + 1)
    for y in range(top, bottom):
        count, level = 0, y + 0.5
        for k in range(n):
            ay, by = points[k - 1, 1], points[k, 1]
            if (ay <= level) != (by <= level):
                x = points[k - 1, 0] + (level - ay) / (by - ay) * (points[k, 0] - points[k - 1, 0])
                slot = count
                while slot and crossings[slot - 1] > x:
                    crossings[slot] = crossings[slot - 1]
                    slot -= 1
                crossings[slot] = x
                count += 1
        for k in range(0, count - 1, 2):
            left, right = _span(crossings[k] + 0.5, crossings[k + 1] - 0.5, clip[0], clip[2])
            run = pixels[y, left:right]
            for x in range(len(run)):
                run[x] = _blend(run[x], colour, weight)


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
    dots: Floats,
    origin_x: float,
    origin_y: float,
    scale: float,
    sprites: NDArray[np.uint8],
    colours: tuple[int, int],
) -> None:
    """Stamp rows (world x, world y, kind) from sprites indexed [kind, y phase, x phase]."""
    phases, size = sprites.shape[1], sprites.shape[3]
    x_room, y_room = pixels.shape[1] - size, pixels.shape[0] - size
    corner = (size - 1) / 2
    for k in range(len(dots)):
        x, y = origin_x + scale * dots[k, 0] - corner, origin_y - scale * dots[k, 1] - corner
        if not (0 <= x < x_room and 0 <= y < y_room):
            continue
        # Unsigned indices spare numba its checks for negative ones.
        left, top, kind = np.uint64(x), np.uint64(y), np.uint64(dots[k, 2])
        across, down = np.uint64((x - left) * phases), np.uint64((y - top) * phases)
        colour = colours[1] if kind else colours[0]
        for row in range(np.uint64(size)):
            for column in range(np.uint64(size)):
                at = (top + np.uint64(row), left + np.uint64(column))
                weight = np.int64(sprites[kind, down, across, row, column])
                pixels[at] = _blend(pixels[at], colour, weight + (weight >> 7))

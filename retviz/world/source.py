"""A region, births and headings together: what makes the targets' lines and deadlines."""

import math
from functools import cached_property, lru_cache

import numpy as np

from retviz.errors import InputError
from retviz.kernels.arrays import Floats, Ints
from retviz.world.births import AlongEdge, AroundHotspots, Births, ByArea, Hotspot
from retviz.world.headings import Headings, Parallel, Radial, Scattered
from retviz.world.lines import (
    ALONG,
    ANGLE,
    AX,
    AY,
    BIRTH,
    CAUGHT,
    DEADLINE,
    ID,
    ROWS,
    SPEED,
    UX,
    UY,
    set_headings,
)
from retviz.world.outline import Outline
from retviz.world.regions.annulus import Annulus
from retviz.world.regions.disk import Disk
from retviz.world.regions.domain import Domain

_TRIAL_BIRTHS = 8192
_LEAST_SHARE_INSIDE = 1 / 200
_MOST_DRAWN_AT_ONCE = 1 << 18


class Source:
    """Its tables are for a birth at time 0 and a speed of 1, until `launch` sets those."""

    def __init__(self, region: Domain, births: Births, headings: Headings) -> None:
        self.region, self.births, self.headings = region, births, headings
        self.draws = births.draws + (not headings.is_field)

    def lines(self, r: Floats, theta: Floats, chances: Floats) -> Floats:
        """The lines through some polar points. DEADLINE is the distance to the exit."""
        table = np.empty((ROWS, len(r)))
        table[AX], table[AY], table[ALONG], table[ANGLE] = self.headings.course(r, theta, chances)
        set_headings(table)
        x, y, ux, uy = table[AX], table[AY], table[UX], table[UY]
        table[DEADLINE] = self.region.distance_to_exit(x, y, ux, uy, table[ALONG])
        table[ID], table[BIRTH], table[SPEED], table[CAUGHT] = 0, 0, 1, math.inf
        return table

    def draw(self, chances: Floats) -> tuple[Floats, Ints | slice]:
        """The lines that come of some columns of random numbers, and which columns gave one."""
        r, theta, inside = self.births.place(chances)
        made = slice(None) if inside is None else np.flatnonzero(inside)
        table = self.lines(r[made], theta[made], chances[self.births.draws :, made])
        if self.births.least_path:
            entering = table[DEADLINE] > self.births.least_path
            return table.compress(entering, axis=1), np.arange(len(r))[made][entering]
        return table, made

    def tries_for(self, count: int) -> int:
        """How many columns of random numbers to draw next, to get about `count` lines."""
        return min(math.ceil(count / self.share_made), max(count, _MOST_DRAWN_AT_ONCE))

    def typical(self, count: int) -> tuple[Floats, Floats]:
        """Evenly spread lines, each with one more number from 0 to 1 for its speed."""
        tables: list[Floats] = []
        spares: list[Floats] = []
        tried = 0
        while sum(map(len, spares)) < count:
            chances = _even_chances(self.draws + 1, tried, tries := self.tries_for(count + 16))
            table, made = self.draw(chances)
            tables.append(table)
            spares.append(chances[-1, made])
            tried += tries
        return np.concatenate(tables, axis=1)[:, :count], np.concatenate(spares)[:count]

    @cached_property
    def share_made(self) -> float:
        for tries in (_TRIAL_BIRTHS, 16 * _TRIAL_BIRTHS):
            if made := self.draw(_even_chances(self.draws, 0, tries))[0].shape[1]:
                return made / tries
        return 0.0

    @cached_property
    def mean_path(self) -> float:
        return float(
            self.typical(min(_TRIAL_BIRTHS, int(1e6 * self.share_made)))[0][DEADLINE].mean()
        )

    @cached_property
    def longest_path(self) -> float:
        return self.headings.longest_path(self.region)


def launch(table: Floats, times: Floats | float, speeds: Floats | float) -> Floats:
    """Give a source's lines their times of birth and speeds, in place."""
    table[BIRTH], table[SPEED] = times, speeds
    table[DEADLINE] = times + table[DEADLINE] / speeds
    return table


@lru_cache(maxsize=16)
def region_of(radius: float, inner_radius: float | None, boundary: Outline | None) -> Domain:
    if boundary is not None:
        from retviz.world.regions.polygon import Polygon  # It brings in numba and shapely.

        return Polygon(boundary)
    return Disk(radius) if inner_radius is None else Annulus(inner_radius, radius)


@lru_cache(maxsize=64)
def source_of(
    region: Domain, heading: str | float, births: str, hotspots: tuple[Hotspot, ...]
) -> Source:
    """Refuses a combination from which next to no target would come."""
    headings: Headings
    if heading in ("outward", "inward"):
        headings = Radial(region.center, inward=heading == "inward")
    elif isinstance(heading, str):
        headings = Scattered(region.center)
    else:
        headings = Parallel(region.center, heading)
    for spot in hotspots:
        if (
            Source(region, AroundHotspots(region, [spot]), headings).share_made
            < _LEAST_SHARE_INSIDE
        ):
            raise InputError(
                f"Births around the hotspot {','.join(f'{value:g}' for value in spot)} would "
                f"almost never land inside {region.name}: move it in, or change its sigma."
            )
    if hotspots:
        return Source(region, AroundHotspots(region, hotspots), headings)
    source = Source(region, AlongEdge(region) if births == "edge" else ByArea(region), headings)
    if births == "edge" and not source.share_made:
        raise InputError(
            f"No target born on the edge would enter {region.name} with the heading {heading}: "
            "choose another heading, such as inward."
        )
    if source.share_made < _LEAST_SHARE_INSIDE and births != "edge":
        raise InputError("The boundary is too thin for its length to place births in: widen it.")
    return source


def _even_chances(dimensions: int, first: int, count: int) -> Floats:
    """Halton's sequence, which fills the unit cube more evenly than chance would."""
    rows = []
    for base in (2, 3, 5, 7, 11, 13)[:dimensions]:
        # A number's digits are mirrored about the point, a table of several digits at a time.
        table = np.zeros(1)
        while len(table) < 1024:
            table = ((np.arange(base) + table[:, None]) / base).ravel()
        high, low = np.divmod(np.arange(first + 1, first + count + 1), len(table))
        rows.append(table[low] + (table[high % len(table)] + 0.5 / len(table)) / len(table))
    return np.array(rows)

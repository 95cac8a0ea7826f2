"""The means of a sweep as a table for a paper: what it says, and its file."""

import math
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from retviz.errors import InputError
from retviz.files.output import replacing
from retviz.study.sweep.estimates import Estimate, PointSummary
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.markup import MARKUPS, Cell, Layout
from retviz.study.sweep.report import (
    axis_cells,
    describe_values,
    policy_cells,
    shown_axes,
    yardstick,
)
from retviz.world.options import OPTIONS
from retviz.world.scenario import Scenario

_LEVEL = 0.05
_PAGE_LETTERS = 76
_LARGEST_TABLE_BYTES = 200_000_000
_CLOSE, _FORESEES, _UNPROVED = "†", "‡", "§"
_SIGNED = re.compile(rb".*retviz sweep (\w{12})-(\w{8}).*\n")


def check_table(path: Path) -> None:
    if path.suffix.lower() not in MARKUPS:
        raise InputError(f"The name of the table must end in {' or '.join(MARKUPS)}, not {path}.")


def is_table_of(sweep: Sweep, path: Path) -> bool:
    """Whether this sweep wrote the file and nobody has edited it, so that it may be replaced."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _LARGEST_TABLE_BYTES:
            content = path.read_bytes().replace(b"\r\n", b"\n")
            if signed := _SIGNED.match(content):
                is_intact = signed[2] == b"%08x" % zlib.crc32(content[signed.end() :])
                return is_intact and signed[1].decode() in sweep.identities()
    return False


def write_table(sweep: Sweep, points: Sequence[PointSummary], path: Path) -> None:
    markup = MARKUPS[path.suffix.lower()]
    body = markup.write(lay_out(sweep, points)).encode()
    comment = markup.comment.format(f"retviz sweep {sweep.identity}-{zlib.crc32(body):08x}")
    with replacing(path) as scratch:
        scratch.write_bytes(b"%s\n%s" % (comment.encode(), body))


def lay_out(sweep: Sweep, points: Sequence[PointSummary]) -> Layout:
    """A column for each policy if that fits a page and says it all, and otherwise a row."""
    axes = [Cell(OPTIONS[name].symbol, is_symbol=True) for name in sweep.varied]
    places = [[*map(Cell, axis_cells(point, sweep.varied))] for point in points]
    means = [_mean_cells(point) for point in points]
    has_shares = any(point.shares for point in points)
    if axes and not (sweep.vary or has_shares):
        rows = [[*place, *own.values()] for place, own in zip(places, means, strict=True)]
        wide = Layout([*axes, *map(Cell, means[0])], [rows], None, _notes(sweep, points, [rows]))
        if wide.width <= _PAGE_LETTERS:
            return wide

    proved = [point.proved for point in points if point.shares]
    header = [*axes, Cell("Policy"), *map(Cell, sweep.vary), Cell("Capture fraction")]
    header += [Cell(f"% of {yardstick(any(proved))}")] * has_shares
    groups = []
    for point, place, own in zip(points, places, means, strict=True):
        groups.append(group := list[list[Cell]]())
        percents = _figures(point.shares, scale=100)
        for spec, mean in own.items():
            name, *setting = policy_cells(sweep, spec)
            row = [Cell("")] * len(place) if group else [*place]
            row += [Cell(name, _FORESEES * (spec in point.optimal)), *map(Cell, setting), mean]
            mark = _UNPROVED * (spec in percents and any(proved) and not point.proved)
            group.append(row + [Cell(percents.get(spec, "none"), mark)] * has_shares)
    return Layout(header, groups, len(axes), _notes(sweep, points, groups))


def _mean_cells(point: PointSummary) -> dict[str, Cell]:
    """A policy that knows the future is a yardstick, so it does not compete."""
    means = {
        spec: found.mean
        for spec, found in point.means.items()
        if found.mean is not None and spec not in point.optimal
    }
    best = max(means, key=means.__getitem__) if len(means) > 1 else None
    cells = {}
    for spec, text in _figures(point.means).items():
        is_best = best is not None and means.get(spec) == means[best]
        is_close = False
        if best is not None and spec in means and not is_best:
            test = point.significance.get((spec, best)) or point.significance[best, spec]
            is_close = test.p_holm is not None and test.p_holm >= _LEVEL
        cells[spec] = Cell(text, _CLOSE * is_close, is_bold=is_best)
    return cells


def _figures(estimates: dict[str, Estimate], scale: float = 1.0) -> dict[str, str]:
    """All to one decimal place: the widest interval has two digits, and each at least one."""
    halves = [scale * each.half_width for each in estimates.values() if each.half_width]
    top = max((scale * (each.mean or 0) for each in estimates.values()), default=0) or 1
    least = min(min(halves), max(halves) / 10) if halves else top / 100
    places = max(-math.floor(math.log10(least)), 0)
    return {
        spec: "none"
        if each.mean is None
        else f"{scale * each.mean:.{places}f}"
        + (f" ± {scale * each.half_width:.{places}f}" if each.half_width else "")
        for spec, each in estimates.items()
    }


def _setting(sweep: Sweep, points: Sequence[PointSummary]) -> str:
    """What every row shares, since the table will be read without its command."""
    setup, axes = points[0].setup, [n for n in shown_axes(sweep) if n not in sweep.varied]
    if setup.scenario.radius != 1 and "radius" not in sweep.varied:
        axes.append("radius")
    first, *others = (_departures(point.setup.scenario) for point in points)
    shared = [name for name in first if all(each.get(name) == first[name] for each in others)]
    words = [OPTIONS[name].words(first[name]) for name in shared]
    if "speed_spread" in shared:  # It has no words, since a title writes it beside v.
        axes.append("speed_spread")
    return ", ".join(filter(None, [describe_values(setup, axes), *words]))


def _departures(scenario: Scenario) -> dict[str, Any]:
    reach = {"capture_radius": scenario.capture_radius} if scenario.capture_radius else {}
    return scenario.world_summary | reach


def _notes(
    sweep: Sweep, points: Sequence[PointSummary], groups: list[list[list[Cell]]]
) -> list[str]:
    cells = [cell for group in groups for row in group for cell in row]
    counts = sorted({found.runs for point in points for found in point.means.values()} - {0})
    runs = " to ".join(f"{count:,}" for count in dict.fromkeys(counts[:1] + counts[-1:])) or "no"
    what = f"Mean capture fraction of {runs} runs, ± its 95% interval"
    fixed = _setting(sweep, points)
    notes = [
        ("Capture fraction of one run" if runs == "1" else what) + f", at {fixed}" * bool(fixed)
    ]
    if any(cell.is_bold for cell in cells):
        notes[0] += ". The best is in bold"
    meanings = {
        _CLOSE: f"Not significantly worse than the best (paired t-test, Holm, p ≥ {_LEVEL})",
        _FORESEES: "Knows the future, so it is a yardstick and not a rival",
        _UNPROVED: "Of the best route found, which was not proved optimal",
    }
    marks = {cell.mark for cell in cells}
    notes += [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks]
    if any(point.best for point in points):
        notes.append("The settings were compared on these same runs, which flatters the best")
    return [f"{note}." for note in notes]

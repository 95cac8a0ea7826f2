"""The plot of a sweep: means against the value that varies most, a panel for each of the rest."""

import io
import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from retviz.errors import InputError
from retviz.study import style
from retviz.study.sweep.estimates import PointSummary
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.report import axis_values, describe_values, shown_axes
from retviz.temporary import ignored_warnings
from retviz.world.options import OPTIONS

_SUFFIXES = (".png", ".pdf", ".svg")
_BOUND_LINES = (style.UPPER_BOUND, style.UPPER_BOUND | {"color": style.GREY, "linestyle": ":"})
_MOST_PANELS = 24
_LARGEST_PLOT_BYTES = 200_000_000


Looks = dict[str, dict[str, Any]]


class Plot(Figure):
    """A figure that a notebook shows, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        with _drawing():
            self.savefig(picture := io.BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def check_plot(sweep: Sweep, path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of the plot must end in {', '.join(_SUFFIXES)}, not {path}.")
    along = _along(sweep)
    panels = sweep.points // (len(sweep.axes[along]) if along else 1)
    if panels > _MOST_PANELS:
        raise InputError(
            f"The plot would have {panels:,} panels and the limit is {_MOST_PANELS}: "
            "vary fewer values, or leave out the plot."
        )


def is_plot_of(sweep: Sweep, path: Path) -> bool:
    """Whether this sweep drew the file, so that resuming may draw it again."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _LARGEST_PLOT_BYTES:
            drawn = path.read_bytes()
            return any(_signature(own).encode() in drawn for own in sweep.identities())
    return False


def write_plot(sweep: Sweep, points: Sequence[PointSummary], path: Path | None) -> Figure:
    """With no `path`, it is only drawn."""
    with _drawing():
        figure = draw_sweep(sweep, points)
        if path is not None:
            style.save(figure, path, creator=_signature(sweep.identity))
    return figure


@contextmanager
def _drawing() -> Iterator[None]:
    with style.journal_style(), ignored_warnings("Glyph .* missing"):  # Names come in any script.
        yield


def draw_sweep(sweep: Sweep, points: Sequence[PointSummary]) -> Figure:
    along = _along(sweep)
    titled = [name for name in shown_axes(sweep) if name != along]
    panels = defaultdict(list)
    for point in points:
        panels[describe_values(point.setup, titled)].append(point)
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    looks = style.policy_looks(policy.spec for policy in sweep.policies)
    labels = {spec: style.literal(textwrap.fill(spec, 60)) for spec in looks}
    width = max(6.0, 4.0 * columns)
    names = dict.fromkeys(point.bound_name for point in points if point.bound_name)
    lines = dict(zip(names, _BOUND_LINES, strict=False))
    widest = min(max(map(len, [*looks, *lines])), 60)
    legend_columns = max(1, int(width / (0.75 + 0.095 * widest)))
    legend_lines = sum(1 + label.count("\n") for label in labels.values()) / legend_columns
    figure = Plot(figsize=(width, 3.1 * rows + 0.8 + 0.24 * legend_lines))

    legend: dict[str, Any] = {}
    for number, (title, members) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, number)
        legend |= _draw_panel(axes, members, along, looks, lines)
        axes.set(title=textwrap.fill(title, 34), ylabel=style.FRACTION_LABEL)
    figure.legend(
        list(legend.values()),
        [labels.get(name, name) for name in legend],
        loc="outside lower center",
        ncols=legend_columns,
        title=f"Means of {sweep.runs:,} runs, with 95% intervals" if sweep.runs > 1 else "One run",
    )
    return figure


def _along(sweep: Sweep) -> str | None:
    """The option with the most values, among those that are all numbers."""
    numeric = (name for name in sweep.varied if str not in map(type, sweep.axes[name]))
    return max(numeric, key=lambda name: len(sweep.axes[name]), default=None)


def _signature(identity: str) -> str:
    return f"retviz sweep {identity}"


def _draw_panel(
    axes: Axes, points: list[PointSummary], along: str | None, looks: Looks, lines: Looks
) -> dict[str, Any]:
    """Returns what the legend should show, by name."""
    drawn: dict[str, Any] = {}
    if along is None:
        for place, (spec, look) in enumerate(looks.items()):
            drawn[spec] = style.draw_means(axes, [place], [points[0].means[spec]], ls="", **look)
        if name := points[0].bound_name:
            drawn[name] = axes.axhline(points[0].upper_bound or 0, **lines[name])
        axes.set(xticks=[], xlim=(-1, len(looks)), xlabel="Policy", ylim=(0, None))
        return drawn

    points = sorted(points, key=lambda point: axis_values(point.setup)[along])
    x = [axis_values(point.setup)[along] for point in points]
    for spec, look in looks.items():
        drawn[spec] = style.draw_means(axes, x, [point.means[spec] for point in points], **look)
    for name, line in lines.items():
        if count := sum(point.bound_name == name for point in points):
            upper = [each.upper_bound if each.bound_name == name else math.nan for each in points]
            marker = "_" if count == 1 else ""  # A line through a single point would be invisible.
            (drawn[name],) = axes.plot(x, np.array(upper), marker=marker, ms=14, **line)
    axes.set_xlabel(style.AXIS_LABELS.get(along) or OPTIONS[along].label.capitalize())
    if x[0] > 0 and x[-1] >= 100 * x[0]:
        axes.set_xscale("log")
    means = [found.mean for point in points for found in point.means.values()]
    known = [mean for mean in means if mean is not None]
    if known and 0 < 100 * min(known) < max(known):
        axes.set_yscale("log")
    else:
        # A bound far above the means may leave the panel, so that it does not flatten them.
        lowest_bound = min((point.upper_bound for point in points if point.upper_bound), default=0)
        room = max(2 * max(known, default=0), 1.2 * lowest_bound) or 1
        axes.set_ylim(0, min(room, axes.get_ylim()[1]))
    return drawn

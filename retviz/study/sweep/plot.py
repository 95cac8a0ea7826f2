"""The plot of a sweep: means against the value that varies most, a panel for each of the rest."""

import math
import textwrap
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from retviz.errors import InputError
from retviz.study import style
from retviz.study.sweep.estimates import PointSummary
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.report import axis_values, describe_values

_SUFFIXES = (".png", ".pdf", ".svg")
_BOUND_LABEL = "upper bound"
_MOST_PANELS = 24
_LARGEST_PLOT_BYTES = 200_000_000


def check_plot(sweep: Sweep, path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of the plot must end in {', '.join(_SUFFIXES)}, not {path}.")
    panels = sweep.points // max(map(len, sweep.axes.values()))
    if panels > _MOST_PANELS:
        raise InputError(
            f"The plot would have {panels:,} panels and the limit is {_MOST_PANELS}: "
            "vary fewer values, or leave out --plot."
        )


def is_plot_of(sweep: Sweep, path: Path) -> bool:
    """Whether this sweep drew the file, so that resuming may draw it again."""
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST_PLOT_BYTES:
            return False
        return _signature(sweep).encode() in path.read_bytes()
    except OSError:
        return False


def write_plot(sweep: Sweep, points: Sequence[PointSummary], path: Path) -> None:
    with style.journal_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A file name can be in any script.
        style.save(draw_sweep(sweep, points), path, creator=_signature(sweep))


def draw_sweep(sweep: Sweep, points: Sequence[PointSummary]) -> Figure:
    along = max(sweep.varied, key=lambda name: len(sweep.axes[name]), default=None)
    titled = [name for name in dict.fromkeys(["rate", "speed", *sweep.varied]) if name != along]
    panels = defaultdict(list)
    for point in points:
        panels[describe_values(point.setup, titled)].append(point)
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    looks = style.policy_looks(policy.spec for policy in sweep.policies)
    labels = {spec: style.literal(textwrap.fill(spec, 60)) for spec in looks}
    width = max(6.0, 4.0 * columns)
    widest = min(max(map(len, [*looks, _BOUND_LABEL])), 60)
    legend_columns = max(1, int(width / (0.75 + 0.095 * widest)))
    legend_lines = sum(1 + label.count("\n") for label in labels.values()) / legend_columns
    figure = Figure(figsize=(width, 3.1 * rows + 0.8 + 0.24 * legend_lines))

    legend: dict[str, Any] = {}
    for number, (title, members) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, number)
        legend |= _draw_panel(axes, members, along, looks)
        axes.set(title=textwrap.fill(title, 34), ylabel=style.FRACTION_LABEL)
    figure.legend(
        list(legend.values()),
        [labels.get(name, name) for name in legend],
        loc="outside lower center",
        ncols=legend_columns,
        title=f"Means of {sweep.runs:,} runs, with 95% intervals" if sweep.runs > 1 else "One run",
    )
    return figure


def _signature(sweep: Sweep) -> str:
    return f"retviz sweep {sweep.identity}"


def _draw_panel(
    axes: Axes, points: list[PointSummary], along: str | None, looks: dict[str, dict[str, Any]]
) -> dict[str, Any]:
    """Returns what the legend should show, by name."""
    drawn: dict[str, Any] = {}
    if along is None:
        for place, (spec, look) in enumerate(looks.items()):
            drawn[spec] = style.draw_means(axes, [place], [points[0].means[spec]], ls="", **look)
        if points[0].upper_bound is not None:
            drawn[_BOUND_LABEL] = axes.axhline(points[0].upper_bound, **style.UPPER_BOUND)
        axes.set(xticks=[], xlim=(-1, len(looks)), xlabel="Policy", ylim=(0, None))
        return drawn

    points = sorted(points, key=lambda point: axis_values(point.setup)[along])
    x = [axis_values(point.setup)[along] for point in points]
    for spec, look in looks.items():
        drawn[spec] = style.draw_means(axes, x, [point.means[spec] for point in points], **look)
    if any(point.upper_bound for point in points):
        upper = [point.upper_bound or math.nan for point in points]
        # A line through a single point would be invisible.
        marker = "_" if sum(point.upper_bound is not None for point in points) == 1 else ""
        (drawn[_BOUND_LABEL],) = axes.plot(x, upper, marker=marker, ms=14, **style.UPPER_BOUND)
    axes.set_xlabel(style.AXIS_LABELS[along])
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

"""The plot of a sweep: its panels and their legend, and its file."""

import io
import itertools
import math
import textwrap
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from matplotlib.figure import Figure

from retviz.errors import InputError
from retviz.study import style
from retviz.study.sweep.charts import Charts
from retviz.study.sweep.estimates import PointSummary
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.panels import Panel, panels_of
from retviz.temporary import ignored_warnings

_SUFFIXES = (".png", ".pdf", ".svg")
_LARGEST_PLOT_BYTES = 200_000_000


class Plot(Figure):
    """A figure that a notebook shows, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        with _drawing():
            self.savefig(picture := io.BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def check_plot(sweep: Sweep, path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of the plot must end in {', '.join(_SUFFIXES)}, not {path}.")
    panels_of(sweep)  # It refuses too many.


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
    """If a policy knows the future, each panel has a twin that shows shares of the best route."""
    panels = panels_of(sweep)
    families = sweep.rival_settings if panels[0].settings else {}
    looks = style.policy_looks(dict.fromkeys(families.get(name, name) for name in points[0].means))
    has_shares = len(points[0].means) > 1 and any(point.shares for point in points)
    charts = [Charts(sweep, points, looks, of_shares) for of_shares in sorted({False, has_shares})]
    cells = len(panels) * len(charts)
    columns = min(cells, 2 if cells == 4 or has_shares else 3)
    rows, figure = math.ceil(cells / columns), Plot()
    for number, (panel, chart) in enumerate(itertools.product(panels, charts), start=1):
        chart.draw(figure.add_subplot(rows, columns, number), panel)

    legend = {name: artist for chart in charts for name, artist in chart.series.items()}
    legend |= {name: artist for chart in charts for name, artist in chart.keys.items()}
    labels = [style.literal(textwrap.fill(name, 60)) for name in legend]
    across, down = max(_size_of(panel, list(points[0].means), families) for panel in panels)
    width = max(6.0, across * columns)
    widest = min(max(map(len, legend), default=0), 60)
    legend_columns = max(1, int(width / (0.75 + 0.095 * widest)))
    legend_lines = sum(1 + label.count("\n") for label in labels) / legend_columns
    figure.set_size_inches(width, down * rows + 0.8 + 0.24 * legend_lines)
    what = f"Means of {sweep.runs:,} runs" if sweep.runs > 1 else "One run"
    has_intervals = sweep.runs > 1 and any(len(panel.along) < 2 for panel in panels)
    title = what + ", with 95% intervals" * has_intervals
    if legend:
        place: Final = "outside lower center"
        figure.legend([*legend.values()], labels, loc=place, ncols=legend_columns, title=title)
    else:
        figure.supxlabel(title, size="medium")
    return figure


def _size_of(panel: Panel, names: list[str], varied: Collection[str]) -> tuple[float, float]:
    """In inches. Dots have their names beside them, and a heat map its rivals' below."""
    if len(panel.along) == 2:
        return 5.6, 4.0 + 0.19 * (len(names) - len(varied))
    if panel.along:
        return 4.0, 3.1
    longest = max(map(len, names))
    return 4.0 + 0.09 * min(longest, 30), 1.2 + len(names) * (0.2 + 0.2 * math.ceil(longest / 30))


def _signature(identity: str) -> str:
    return f"retviz sweep {identity}"

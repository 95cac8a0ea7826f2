"""A figure with its data: the parts that all of them draw, and the files that one becomes."""

import csv
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from retviz.files.output import replacing
from retviz.study import style
from retviz.study.figures.lab import Measured

_PAGE_WIDTH = 8.0


class Sheet(NamedTuple):
    figure: Figure
    rows: list[dict[str, Any]]


def panels(height: float, count: int = 2, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(_PAGE_WIDTH, height))
    return figure, figure.subplots(1, count, **options)


def legend_below(figure: Figure, shown: dict[str, Any], ncols: int, **options: Any) -> None:
    figure.legend(shown.values(), shown, loc="outside lower center", ncols=ncols, **options)


def draw_against_rate(axes: Axes, found: list[Measured], bound: str = "", **look: Any) -> Any:
    """The means, or with `bound` their share of the bound of that name."""
    per = [getattr(each.theory, bound) if bound else 1 for each in found]
    axes.set(xscale="log", xlabel=style.AXIS_LABELS["rate"])
    rates, means = [each.case.rate for each in found], [each.estimate for each in found]
    return style.draw_means(axes, rates, means, per, **look)


def paths_of(folder: Path, name: str) -> list[Path]:
    return [folder / f"{name}.{suffix}" for suffix in ("csv", "png", "pdf")]


def write_sheet(sheet: Sheet, folder: Path, name: str) -> None:
    data, *pictures = paths_of(folder, name)
    with replacing(data) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(sheet.rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows({key: _cell(value) for key, value in row.items()} for row in sheet.rows)
    for path in pictures:
        style.save(sheet.figure, path)
        sheet.figure.set_layout_engine("none")  # Laying it out is slow, and once is enough.


def _cell(value: Any) -> Any:
    return f"{value:.6g}" if isinstance(value, float) else value

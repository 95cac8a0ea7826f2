"""A finished figure with its data, and the files that it becomes."""

import csv
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from retviz.files.output import replacing
from retviz.study import style


class Sheet(NamedTuple):
    figure: Figure
    rows: list[dict[str, Any]]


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

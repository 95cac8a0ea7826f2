"""The look that every plot shares, and saving one."""

import io
import itertools
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from retviz.files.output import replacing
from retviz.files.svg import self_contained
from retviz.render.canvas.theme import OWNERS, THEMES
from retviz.temporary import matplotlib_style

# For lines that are no built-in policy's: Okabe and Ito's palette, made for colour blindness.
BLUE, ORANGE, VERMILION, SKY = "#0072B2", "#E69F00", "#D55E00", "#56B4E9"
INK, GREY = "#1A1A1A", "#777777"
UPPER_BOUND: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 1.5}

FRACTION_LABEL = "Capture fraction $F$"
AXIS_LABELS = {
    "rate": r"Arrival rate $\lambda$",
    "speed": "Target speed $v$",
    "radius": "Disk radius $D$",
    "dt": "Tick length",
    "heading": "Heading (degrees)",
}

POLICY_COLOURS = {
    name: f"#{bytes(colour).hex()}"
    for name, colour in zip(OWNERS, THEMES["light"].vehicles, strict=True)
}
"""As in pictures."""

_MARKERS = {"sac": "o", "sw": "s", "snb": "^", "nearest": "D", "lookahead": "v", "hindsight": "*"}
_LOOKS = {name: (POLICY_COLOURS[name], marker) for name, marker in _MARKERS.items()}
_LOOKS["nearest,replan=true"] = (VERMILION, "P")
_SPARE_LOOKS = [(ORANGE, "X"), (GREY, "h"), (INK, "p")]
_DASHES = [(4, 1.5), (1, 1), (4, 1, 1, 1), (2, 2), (7, 2)]
_DPI = 200
_SETTINGS = {
    "font.size": 12,
    "axes.titlesize": 12.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.8,
    "legend.frameon": False,
    "legend.fontsize": 11.5,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 2,
    "lines.markersize": 6,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.h_pad": 0.06,
    "savefig.dpi": _DPI,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.hashsalt": "retviz",
}
_DATE = {"pdf": "CreationDate", "svg": "Date"}


class Mean(Protocol):
    @property
    def mean(self) -> float | None: ...
    @property
    def ci95(self) -> tuple[float, float] | None: ...


def journal_style() -> AbstractContextManager[None]:
    """Draw and save inside this, whatever the user's own matplotlib settings."""
    return matplotlib_style(_SETTINGS)


def policy_looks(specs: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A look for each policy, and no two alike. A built-in has the same one in every plot."""
    # The three cycles have no common factor, so a look returns only after 220 others.
    colours = itertools.cycle([BLUE, ORANGE, GREY, SKY])
    dashes = itertools.cycle([(0, pattern) for pattern in _DASHES])
    spare = itertools.chain(_SPARE_LOOKS, zip(colours, itertools.cycle("<>pd8osD^vX"), dashes))
    looks = {spec: _LOOKS.get(spec) or next(spare) for spec in specs}
    keys = ("color", "marker", "linestyle")
    return {spec: dict(zip(keys, look, strict=False)) for spec, look in looks.items()}


def legend_order(name: str) -> int:
    """The paper's policies first, in its order."""
    return [*_LOOKS, name].index(name)


def draw_means(
    axes: Axes, x: Sequence[float], found: Sequence[Mean], per: Any = 1.0, **look: Any
) -> Any:
    """Plot means with their 95% intervals, each divided by its value in `per`."""
    means = np.array([each.mean for each in found], float) / per
    ends = np.array([each.ci95 or (np.nan, np.nan) for each in found], float).T / per
    look["linestyle"] = look.pop("ls", look.get("linestyle", "-"))
    return axes.errorbar(x, means, np.abs(ends - means), elinewidth=1.3, **look)


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def save(figure: Figure, path: Path, creator: str = "retviz") -> None:
    """The file holds no date, so the same data gives the same bytes."""
    kind = path.suffix[1:].lower()
    with replacing(path) as scratch:
        if kind == "png":
            _save_png(figure, scratch, creator)
        else:
            figure.savefig(scratch, format=kind, metadata={"Creator": creator, _DATE[kind]: None})
        if kind == "svg":
            scratch.write_bytes(self_contained(scratch.read_bytes()))


def _save_png(figure: Figure, path: Path, creator: str) -> None:
    """A plot has few colours, and a palette of them makes the file less than half the size."""
    drawn, notes = io.BytesIO(), PngInfo()
    figure.savefig(drawn, format="png")
    notes.add_text("Software", creator)
    with Image.open(drawn) as picture:
        indexed = picture.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT)
    indexed.save(path, "png", optimize=True, pnginfo=notes, dpi=(_DPI, _DPI))

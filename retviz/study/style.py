"""The look that every plot shares, and saving one."""

import itertools
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from retviz.files.output import replacing
from retviz.study.estimates import Estimate

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
VERMILION, SKY, YELLOW = "#D55E00", "#56B4E9", "#F0E442"
INK, GREY = "#1A1A1A", "#777777"

PAGE_WIDTH = 7.2
FRACTION_LABEL = "Capture fraction $F$"
AXIS_LABELS = {
    "rate": r"Arrival rate $\lambda$",
    "speed": "Target speed $v$",
    "radius": "Disk radius $D$",
    "capture_radius": "Capture radius",
    "duration": "Duration",
    "warmup": "Warm-up",
    "dt": "Tick length",
}

_LOOKS = {
    "sac": (BLUE, "o"),
    "sw": (ORANGE, "s"),
    "snb": (GREEN, "^"),
    "nearest": (PINK, "D"),
    "lookahead": (VERMILION, "v"),
}
_SPARE_LOOKS = [(SKY, "P"), (GREY, "X"), (INK, "*"), (YELLOW, "h")]
_SETTINGS = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.hashsalt": "retviz",
}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def journal_style() -> AbstractContextManager[None]:
    """Draw and save inside this, whatever the user's own matplotlib settings."""
    return mpl.style.context(["default", _SETTINGS])


def policy_looks(specs: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and marker for each policy. A built-in has the same ones in every plot."""
    specs = list(specs)
    free = _SPARE_LOOKS + [look for name, look in _LOOKS.items() if name not in specs]
    spare = itertools.cycle(free)
    looks = {spec: _LOOKS.get(spec) or next(spare) for spec in specs}
    return {spec: {"color": colour, "marker": mark} for spec, (colour, mark) in looks.items()}


def legend_order(name: str) -> int:
    """The paper's policies first, in its order."""
    return [*_LOOKS, name].index(name)


def draw_means(
    axes: Axes, x: Sequence[float], found: Sequence[Estimate], per: Any = 1.0, **look: Any
) -> Any:
    """Plot means with their 95% intervals, each divided by its value in `per`."""
    means = np.array([each.mean for each in found], float) / per
    ends = np.array([each.ci95 or (np.nan, np.nan) for each in found], float).T / per
    return axes.errorbar(x, means, np.abs(ends - means), elinewidth=0.9, **look)


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    with replacing(path) as scratch:
        figure.savefig(scratch, format=kind, metadata=_UNDATED.get(kind))

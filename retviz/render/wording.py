"""What a scene calls things: policies, numbers, and the world that it shows."""

import math
import re

from retviz.sim.setup import Setup
from retviz.sim.shapes import printable
from retviz.world.scenario import Scenario

PAPERS_TITLE = "Radially Escaping Targets"


def caption(policy: str) -> str:
    """A `--policy` text as a heading: no file or module, and a short name read as initials."""
    name, *options = re.sub(r"^.*?\.py:|^[\w.]+:(?![\\/])", "", policy).split(",")
    if name.isalpha() and name.islower():
        name = name.upper() if len(name) <= 3 else name.capitalize()
    return printable(" ".join([name, *options]))


def number_text(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def fraction_text(fraction: float | None) -> str:
    """Three decimals, or more where that would leave under two figures."""
    if fraction is None:
        return "–"
    return f"{fraction:.{min(max(3, 1 - math.floor(math.log10(fraction or 1))), 6)}f}"


def world_title(scenario: Scenario) -> str:
    return PAPERS_TITLE


def parameters(setup: Setup, stride: int) -> tuple[str, ...]:
    """The facts that go under the title. One target in `stride` is drawn."""
    scenario = setup.scenario
    parts = [f"λ = {number_text(scenario.rate)}", f"v = {number_text(scenario.speed)}"]
    if scenario.radius != 1:
        parts.append(f"D = {number_text(scenario.radius)}")
    if scenario.capture_radius:
        parts.append(f"capture radius {number_text(scenario.capture_radius)}")
    parts.append("listed arrivals" if setup.listed else f"seed {setup.seed}")
    if stride > 1:
        parts.append(f"1 in {stride} drawn")
    return tuple(parts)

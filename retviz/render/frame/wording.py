"""What a scene calls things: policies, numbers, and the world that it shows."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain, repeat, takewhile
from typing import NamedTuple

from retviz.render.rounds import YOU
from retviz.sim.history.pose import Pose
from retviz.sim.history.trace import Trace
from retviz.sim.policy.shapes import printable
from retviz.sim.setup import Setup
from retviz.world.options import OF_VEHICLE
from retviz.world.presets import natural_pace
from retviz.world.scenario import Scenario

BETWEEN = "  ·  "

_IN_FULL = {"SAC": "Stay-at-Center", "SW": "Sector-wise", "SNB": "Stay-near-Boundary"}
_RATE_SECONDS = 0.25
_PAPERS_TITLE = "Radially Escaping Targets"
_TITLES: dict[str | float, str] = {
    "outward": _PAPERS_TITLE,
    "inward": "Targets Crossing the Centre",
    "random": "Targets on Random Headings",
    "file": "Targets on Listed Headings",
}


class Name(NamedTuple):
    full: str
    short: str


def names_of(traces: Sequence[Trace], given: Iterable[str] = ()) -> list[Name]:
    """A given name, or a person's, stands as it is. The paper's policies are spelled out."""
    names, shorts = [], captions([trace.policy for trace in traces])
    for trace, short, own in zip(traces, shorts, chain(given, repeat("")), strict=False):
        if not own and trace.person is not None and trace.policy != YOU:
            own = trace.policy
        word, _, rest = short.partition(" ")
        full = f"{_IN_FULL[word]} ({word}) {rest}".rstrip() if word in _IN_FULL else short
        names.append(Name(own or full, own or short))
    return names


def caption(policy: str) -> str:
    """A `--policy` text as a heading: no file or module, and a short name read as initials."""
    name, *options = re.sub(r"^.*?\.py:|^[\w.]+:(?![\\/])", "", policy).split(",")
    word = name.partition(" (")[0]  # The second of two alike is "sw (2)".
    if word.isalpha() and word.islower():
        name = name.upper() if len(word) <= 3 and word != YOU else name.capitalize()
    return printable(" ".join([name, *options]))


def captions(policies: Sequence[str]) -> list[str]:
    """Headings for policies shown together. Those that would read alike keep what differs."""
    short = {policy: caption(policy) for policy in policies}
    alike = [policy for policy, text in short.items() if [*short.values()].count(text) > 1]
    shared = takewhile(lambda letters: len({*letters}) == 1, zip(*alike, strict=False))
    folders = len(re.sub(r"[^\\/]*$", "", "".join(letters[0] for letters in shared)))
    return [printable(p[folders:]) if p in alike else short[p] for p in policies]


def team_shares(poses: Sequence[Pose]) -> str:
    """Each vehicle's captures, in order of number. Nothing for a lone vehicle."""
    return "" if len(poses) < 2 else "caught " + " + ".join(f"{pose.captured:,}" for pose in poses)


def time_text(time: float) -> str:
    """Six figures, but never an exponent that would hide which second of a Unix log it is."""
    return f"{time:,.0f}" if 1e6 <= time < 1e15 else f"{time:g}"


def number_text(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def fraction_text(fraction: float | None) -> str:
    """Three decimals, or more where that would leave under two figures."""
    if fraction is None:
        return "–"
    return f"{fraction:.{min(max(3, 1 - math.floor(math.log10(fraction or 1))), 6)}f}"


def clock_text(time: float, scenario: Scenario) -> str:
    decimals = max(1 - math.floor(math.log10(2 * scenario.radius)), 0)
    return f"t = {time:,.{decimals}f}"


def heading(title: str | None, scenario: Scenario | None) -> str:
    """The title that was asked for, or else one that suits the world."""
    if title is not None or scenario is None:
        return _PAPERS_TITLE if title is None else title
    if scenario.evade:
        return "Evading Intruders" if scenario.inner_radius else "Evading Targets"
    if scenario.inner_radius:
        return "Guarding a Perimeter" if scenario.births == "edge" else "Guarding an Inner Zone"
    return _TITLES.get(scenario.heading, "Drifting Targets")


def rate_text(setup: Setup, time: float | None = None, playback: float = 0.0) -> str:
    """A rate that changes is an estimate, held long enough to read. With no time, its range."""
    scenario, changing = setup.scenario, setup.changing_rate
    if changing is None:
        return f"λ = {number_text(scenario.rate)}"
    if time is None:
        return "λ ≈ {} to {}".format(*map(_two_figures, changing.extremes))
    if hold := _RATE_SECONDS * playback * natural_pace(scenario.rate, scenario.radius):
        time = max(time - time % hold, min(time, setup.begin))
    return f"λ ≈ {_two_figures(changing.at(time))}"


def _two_figures(value: float) -> str:
    return number_text(float(f"{value:.2g}"))


def parameters(
    setup: Setup, stride: int, moving: Scenario | None = None, rate: str | None = None
) -> tuple[str, ...]:
    """The facts of a run. One target in `stride` is drawn, at the speeds of `moving` if given."""
    scenario = setup.scenario
    untold = () if moving is None else ("vehicles",)  # Only one vehicle is ever parked.
    moving = moving or scenario
    mean = number_text(scenario.speed) if moving.speed == scenario.speed else f"{moving.speed:.2f}"
    speed = f"{'mean ' * (scenario.heading == 'file')}v = {mean}"
    if moving.speed_spread:
        speed += f" ± {moving.speed_spread:.3g}"
    parts = [rate or rate_text(setup), speed]
    if scenario.radius != 1:
        parts.append(f"D = {number_text(scenario.radius)}")
    if not isinstance(scenario.heading, str):
        parts.append(f"heading {scenario.heading:g}°".replace("-", "−"))
    lengths = {"inner radius": scenario.inner_radius, "evade within": scenario.evade}
    parts += [f"{name} {number_text(length)}" for name, length in lengths.items() if length]
    for option in OF_VEHICLE:
        if (
            value := getattr(scenario, option.name)
        ) != option.default and option.name not in untold:
            is_count = isinstance(value, int)
            parts.append(
                option.words(value) if is_count else f"{option.label} {number_text(value)}"
            )
    if setup.listed:
        parts.append("listed arrivals")
    if stride > 1:
        parts.append(f"1 in {stride} drawn")
    return tuple(parts)

"""Measure the look-ahead policy against its rivals, and with each of its parts removed.

    python benchmarks/lookahead.py [TABLE ...] [--scale 2] [--cache FILE]

Figures are capture fractions F, with standard errors over eight seeds that had no part in fitting
the policy. All policies meet the same arrivals. Everything runs on one core, and times are CPU
times.
"""

import argparse
import json
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from lookahead_cases import UNSEEN, WORLDS, PlainBeam, in_bursts

from policies.lookahead import Lookahead
from policies.lookahead.forecast import Forecast
from policies.lookahead.tuning import Tuning
from retviz import Arrivals, Scenario, bounds, simulate
from retviz.world.presets import natural_pace

SEEDS = range(101, 109)
NEAREST = ("nearest", "nearest,replan=true")
OTHERS = ("sac", "sw", "snb", *NEAREST)
DISK = [
    (2, 0.2),
    (10, 0.2),
    (10, 0.5),
    (100, 0.2),
    (100, 0.5),
    (1000, 0.2),
    (1000, 0.5),
    (1e4, 0.5),
]
REACHES = [(25, 0.25, 0.03), (100, 0.2, 0.03), (1000, 0.2, 0.02)]

Rows = Iterator[list[str]]


class Case(NamedTuple):
    scenario: Scenario
    duration: float
    arrivals: Callable[[int], Arrivals] | None = None


class Lab:
    """Runs cases. The rivals' results are kept in `cache`, since they do not change."""

    def __init__(self, scale: float, cache: Path | None) -> None:
        self.scale, self._cache = scale, cache
        self._known = json.loads(cache.read_text()) if cache and cache.exists() else {}
        self.ms_per_capture = self.time_per_second = math.nan

    def case(self, scenario: Scenario, captures: float) -> Case:
        """Long enough for about this many captures over all the seeds."""
        load, unit = scenario.rate * scenario.radius, scenario.radius
        pace = 1 / math.hypot(1 / (1.3 * math.sqrt(load)), 1 / (0.6 * load))
        return Case(scenario, scenario.crossing_time + unit * self.scale * captures / 8 / pace)

    def measure(self, case: Case, policy: Any = "lookahead") -> np.ndarray:
        began = time.process_time()
        results = [
            simulate(case.scenario, policy, arrivals=case.arrivals(seed))
            if case.arrivals
            else simulate(case.scenario, policy, duration=case.duration, seed=seed)
            for seed in SEEDS
        ]
        seconds = time.process_time() - began
        self.ms_per_capture = 1000 * seconds / max(sum(each.captured for each in results), 1)
        self.time_per_second = len(SEEDS) * case.duration / seconds
        return np.array([each.capture_fraction or 0.0 for each in results])

    def rival(self, case: Case, name: str) -> np.ndarray:
        key = repr((name, case.scenario, case.duration, getattr(case.arrivals, "args", None)))
        if key not in self._known:
            policy = PlainBeam if name == "plain beam" else name
            self._known[key] = list(self.measure(case, policy))
            if self._cache:
                self._cache.write_text(json.dumps(self._known))
        return np.array(self._known[key])

    def best_of(self, case: Case, names: Iterable[str]) -> tuple[str, np.ndarray]:
        found = {name: self.rival(case, name) for name in names}
        return max(found.items(), key=lambda item: item[1].mean())


def with_error(values: np.ndarray, form: str = ".4f") -> str:
    error = values.std(ddof=1) / math.sqrt(len(values))
    return f"{values.mean():{form}} ± {error:{form}}"


def ratio(ours: np.ndarray, theirs: np.ndarray) -> str:
    """The ratio of the means, with the error of the paired differences."""
    return with_error(1 + (ours - theirs) / theirs.mean(), ".3f")


def versus(lab: Lab, case: Case, *rivals: str) -> list[str]:
    """F, its ratio to each rival's and to the better `nearest`, and whether that one replans."""
    name, nearest = lab.best_of(case, NEAREST)
    theirs, ours = [*(lab.rival(case, rival) for rival in rivals), nearest], lab.measure(case)
    replans = "no" if name == "nearest" else "yes"
    return [with_error(ours), *(ratio(ours, each) for each in theirs), replans]


def worlds(lab: Lab, named: dict[str, dict[str, Any]] = WORLDS) -> Rows:
    yield ["World", "λ", "F", "× plain beam", "× `nearest`", "`replan`"]
    for name, world in named.items():
        for rate, captures in ((10, 12_000), (100, 5000)):
            case = lab.case(Scenario(rate, **world), captures)
            yield [name, f"{rate}", *versus(lab, case, "plain beam")]


def reach(lab: Lab) -> Rows:
    yield ["λ", "v", "Capture radius", "F", "× `nearest`", "`replan`"]
    for rate, speed, radius in REACHES:
        case = lab.case(Scenario(rate, speed, capture_radius=radius), 12_000 if rate < 50 else 6000)
        yield [f"{rate:,}", f"{speed}", f"{radius}", *versus(lab, case)]


def evaders(lab: Lab) -> Rows:
    yield ["v", "Range", "F", "× `nearest`", "`replan`"]
    for speed in (0.3, 0.6):
        for sight in (0.3, 2):
            case = lab.case(Scenario(20, speed, evade=sight), 6000)
            yield [f"{speed}", f"{sight}", *versus(lab, case)]


def files(lab: Lab) -> Rows:
    yield ["Arrivals", "`--rate`", "F", "Best other", "× best other"]
    for label, stated, true, size, spread in [
        ("Bursts of 20", 2, 2, 20, 1.0),
        ("Bursts of 300", 30, 30, 300, 1.0),
        ("Clumps of 50, of radius 0.15", 10, 10, 50, 0.15),
        ("Steady at 200", 2, 200, 1, 1.0),
        ("Steady at 1", 1000, 1, 1, 1.0),
    ]:
        duration = round(lab.scale * 300 / true**0.5)
        make = partial(in_bursts, true, size, spread, duration)
        case = Case(Scenario(stated, 0.3), duration, make)
        (name, theirs), ours = lab.best_of(case, OTHERS), lab.measure(case)
        yield [label, f"{stated:,}", with_error(ours), f"`{name}`", ratio(ours, theirs)]


def disk(lab: Lab) -> Rows:
    yield ["λ", "v", "Share", "Best other", "ms a capture", "× pace"]
    for rate, speed in DISK:
        case = lab.case(Scenario(rate, speed), 20_000 if rate <= 10 else 8000)
        bound = bounds(case.scenario).upper_bound
        name, other = lab.best_of(case, OTHERS)
        ours = lab.measure(case)
        yield [
            f"{rate:,.0f}",
            f"{speed}",
            with_error(ours / bound, ".3f"),
            f"{other.mean() / bound:.3f} `{name}`",
            f"{lab.ms_per_capture:.2f}",
            f"{lab.time_per_second / natural_pace(rate, 1):,.0f}",
        ]


def altered(**changes: Any) -> type[Lookahead]:
    """The policy with some fields of its tuning or prices replaced, or mapped by a function."""

    class Altered(Lookahead):
        def tune(self, forecast: Forecast, rate: float) -> Tuning:
            tuning = super().tune(forecast, rate)
            for name, change in changes.items():
                if name in tuning.prices._fields:
                    tuning = replace(tuning, prices=tuning.prices._replace(**{name: change}))
                else:
                    value = change(getattr(tuning, name)) if callable(change) else change
                    tuning = replace(tuning, **{name: value})
            return tuning

    return Altered


def ablation(lab: Lab) -> Rows:
    """Each part is taken out where it should matter most."""
    light, slow, dense = Scenario(10, 0.5), Scenario(10, 0.02), Scenario(1000, 0.5)
    wide, drift = Scenario(100, 0.2, capture_radius=0.03), Scenario(10, **WORLDS["drift"])
    spots = Scenario(300, 0.5, hotspots=[(0.5, 0, 0.2), (0.5, 0.1, 0.2), (-0.7, 0, 0.05)])
    yield ["Change", "Case", "× as shipped"]
    whole: dict[Scenario, np.ndarray] = {}
    for label, policy, name, scenario in [
        ("Looks one capture ahead", altered(depth=1), "λ = 1,000, v = 0.5", dense),
        ("No value of place", altered(value=np.zeros_like), "λ = 1,000, v = 0.5", dense),
        ("`effort=0.2`", "lookahead,effort=0.2", "λ = 1,000, v = 0.5", dense),
        ("No new plan on arrivals", altered(alert_range=0.0), "λ = 10, v = 0.5", light),
        ("Waits at x\\*", altered(station=(0.0, 0.0)), "λ = 10, v = 0.5", light),
        ("All targets worth the same", altered(patience=0.0), "`drift`, λ = 10", drift),
        ("No circling", altered(circling=0.0), "λ = 10, v = 0.02", slow),
        ("Earliest touch", altered(bends=False), "λ = 100, v = 0.2, radius 0.03", wide),
        ("Forgets the last plan", altered(keeps_incumbent=False), "The same", wide),
        (
            "No trip to a denser place",
            altered(summits=_nowhere),
            "Two broad spots, one tight",
            spots,
        ),
    ]:
        case = lab.case(scenario, 5000)
        if scenario not in whole:
            whole[scenario] = lab.measure(case)
        yield [label, name, ratio(lab.measure(case, policy), whole[scenario])]


def _nowhere(summits: np.ndarray) -> np.ndarray:
    return summits * math.nan


def print_table(title: str, rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n")
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |" + ("" if number else f"\n|{'---|' * len(row)}"), flush=True)
    print()


def main() -> None:
    tables = {table.__name__: table for table in (worlds, reach, evaders, files, disk, ablation)}
    tables["unseen"] = partial(worlds, named=UNSEEN)
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default, all")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies each run's length")
    parser.add_argument("--cache", type=Path, help="a JSON file that keeps the rivals' results")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()}: use {', '.join(tables)}")
    if not 0 < arguments.scale < math.inf:
        parser.error("the scale must be a finite number above 0")

    lab = Lab(arguments.scale, arguments.cache)
    simulate(Scenario(100, 0.5), "lookahead", duration=1)  # Load the kernels before any timing.
    for name in arguments.tables or tables:
        print_table(name, tables[name](lab))


if __name__ == "__main__":
    main()

"""Measure the look-ahead policy against the other built-ins, and with each of its parts removed.

    python benchmarks/lookahead.py [goals] [grid] [ablation] [--scale 0.25]

Figures are shares of the upper bound for D = 1, with the standard error over the seeds. Every
policy meets the same arrivals. Everything runs on one core, and times are CPU times.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from policies.lookahead import Lookahead
from retviz import Scenario, best_station, bounds, simulate
from retviz.world.presets import natural_pace

SEEDS = range(11, 19)  # None of these was used to fit the policy's constants.
RIVALS = ("sac", "sw", "snb", "nearest")

# Rate, speed, the share that a plain beam search reached, and the project's goal.
GOALS = [
    (2, 0.2, 0.75, 0.80),
    (10, 0.2, 0.51, 0.55),
    (10, 0.5, 0.61, 0.66),
    (100, 0.2, 0.68, 0.72),
    (100, 0.5, 0.67, 0.72),
    (1000, 0.2, 0.75, 0.82),
    (1000, 0.5, 0.78, 0.85),
    (10_000, 0.5, 0.81, 0.87),
]
GRID_RATES, GRID_SPEEDS = (0.5, 4, 30, 300, 3000), (0.05, 0.35, 0.7, 0.9)
ABLATED = [(10, 0.5), (10, 0.02), (200, 0.02), (100, 0.2), (1000, 0.5)]


class Measurement(NamedTuple):
    shares: list[float]
    ms_per_capture: float
    time_per_second: float

    @property
    def share(self) -> float:
        return statistics.mean(self.shares)


def measure(scenario: Scenario, build: Callable[[], Any], captures: float) -> Measurement:
    """Run for as long, over all the seeds, as the upper bound needs for this many captures."""
    bound = bounds(scenario).upper_bound
    duration = scenario.crossing_time + captures / len(SEEDS) / (scenario.rate * bound)
    began = time.process_time()
    results = [simulate(scenario, build(), duration=duration, seed=seed) for seed in SEEDS]
    seconds = time.process_time() - began
    return Measurement(
        [(result.capture_fraction or 0.0) / bound for result in results],
        1000 * seconds / max(sum(result.captured for result in results), 1),
        len(SEEDS) * duration / seconds,
    )


def with_error(values: list[float], sign: str = "") -> str:
    error = statistics.stdev(values) / math.sqrt(len(values))
    return f"{statistics.mean(values):{sign}.3f} ± {error:.3f}"


def lead(first: Measurement, second: Measurement) -> str:
    return with_error([a - b for a, b in zip(first.shares, second.shares, strict=True)], "+")


def against_rivals(scenario: Scenario, captures: float) -> tuple[Measurement, str, Measurement]:
    """Look-ahead's measurement, then the name and measurement of the best other built-in."""
    rivals = {name: measure(scenario, partial(str, name), captures) for name in RIVALS}
    best = max(rivals, key=lambda name: rivals[name].share)
    return measure(scenario, partial(Lookahead, scenario), captures), best, rivals[best]


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def goals(scale: float) -> None:
    def row(rate: float, speed: float, plain: float, goal: float) -> list[str]:
        captures = scale * (160_000 if rate <= 10 else 48_000 if rate <= 100 else 24_000)
        ours, name, rival = against_rivals(Scenario(rate, speed), captures)
        return [
            f"{rate:,}",
            f"{speed}",
            f"{rival.share:.3f} `{name}`",
            f"{plain:.2f}",
            with_error(ours.shares),
            f"{goal:.2f}",
            f"{ours.ms_per_capture:.2f}",
            f"{ours.time_per_second / natural_pace(rate, 1):,.0f}",
        ]

    header = ["λ", "v", "Best other", "Plain beam", "`lookahead`", "Goal", "ms a capture", "× pace"]
    print_table("Share of the upper bound, and speed", header, (row(*case) for case in GOALS))


def grid(scale: float) -> None:
    def cell(rate: float, speed: float) -> str:
        captures = scale * (24_000 if rate <= 30 else 6000)
        ours, name, rival = against_rivals(Scenario(rate, speed), captures)
        return f"{ours.share:.3f} ({lead(ours, rival)} on `{name}`)"

    header = ["λ", *(f"v = {speed}" for speed in GRID_SPEEDS)]
    rows = ([f"{rate:,}", *(cell(rate, speed) for speed in GRID_SPEEDS)] for rate in GRID_RATES)
    print_table("Share of the upper bound, and lead over the best other built-in", header, rows)


def altered(scenario: Scenario, **changes: Any) -> Lookahead:
    """The policy with some fields of its tuning or of its prices replaced."""
    policy = Lookahead(scenario)
    prices = policy.tuning.prices
    repriced = {name: changes.pop(name) for name in prices._fields if name in changes}
    policy.tuning = replace(policy.tuning, prices=prices._replace(**repriced), **changes)
    return policy


VARIANTS: dict[str, Callable[[Scenario], Lookahead]] = {
    "No new plan on arrivals": partial(altered, alert_range=0.0),
    "Waits at x\\*": lambda scenario: altered(scenario, station=best_station(scenario)[0]),
    "All targets worth the same": partial(altered, patience=0.0),
    "No sweep": partial(altered, sweep=0.0),
    "No price on the final radius": partial(altered, exposure=0.0),
    "No reward for leaving the wake": partial(altered, escape=0.0),
    "Forgets the last plan": partial(altered, keeps_incumbent=False),
    "Looks one capture ahead": partial(altered, depth=1),
    "`effort=0.2`": partial(Lookahead, effort=0.2),
    "`effort=4`": partial(Lookahead, effort=4),
}


def ablation(scale: float) -> None:
    cases = [
        (Scenario(rate, speed), scale * (24_000 if rate <= 100 else 8000))
        for rate, speed in ABLATED
    ]
    whole = [measure(scenario, partial(Lookahead, scenario), n) for scenario, n in cases]

    def rows() -> Iterable[list[str]]:
        yield ["As shipped", *(with_error(each.shares) for each in whole)]
        for label, build in VARIANTS.items():
            found = (measure(scenario, partial(build, scenario), n) for scenario, n in cases)
            yield [label, *map(lead, found, whole)]

    header = ["λ, v", *(f"{rate:,}, {speed}" for rate, speed in ABLATED)]
    print_table("Change in the share of the upper bound", header, rows())


def main() -> None:
    tables = {table.__name__: table for table in (goals, grid, ablation)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default, all")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies each run's length")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()}: use {', '.join(tables)}")
    if not 0 < arguments.scale < math.inf:
        parser.error("the scale must be a finite number above 0")

    simulate(Scenario(100, 0.5), "lookahead", duration=1)  # Load the kernels before any timing.
    for name in arguments.tables or tables:
        tables[name](arguments.scale)


if __name__ == "__main__":
    main()

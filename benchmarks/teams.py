"""Measure what a team and a sensing range cost, against a lone vehicle that takes turns with them.

    python benchmarks/teams.py

Times are CPU time, the least of a few rounds. `against.py` compares a lone vehicle with another
checkout's.
"""

from functools import partial

from headless import print_table, race

from retviz import Command, Scenario, View, simulate

DURATIONS = {10: 400.0, 30: 200.0, 100: 100.0, 1000: 30.0, 10_000: 10.0}
"""For each rate."""
CASES = {
    "8 vehicles": {"vehicles": 8},
    "16 vehicles": {"vehicles": 16},
    "8 vehicles, evaders": {"vehicles": 8, "evade": 0.1},
    "Sensing 0.25": {"sensing": 0.25},
    "8 vehicles, sensing 0.25": {"vehicles": 8, "sensing": 0.25},
}


class Greedy:
    """It costs next to nothing itself, so the time is the engine's."""

    def __init__(self, scenario: Scenario) -> None:
        pass

    def command(self, view: View) -> Command:
        ids = view.soonest()
        return view.intercept(ids[0]) if len(ids) else view.wait()


def cost(scenario: Scenario) -> str:
    duration = DURATIONS[round(scenario.rate)]
    runs = [partial(simulate, one, Greedy, duration=duration) for one in (scenario, scenario.alone)]
    ours, alone = (seconds / result.captured for result, seconds in race(*runs))
    return f"{1e6 * ours:.0f} µs ({ours / alone:.2f}×)"


if __name__ == "__main__":
    rows = (
        [name, *(cost(Scenario(rate, 0.3, **world)) for rate in DURATIONS)]
        for name, world in CASES.items()
    )
    header = ["Case", *(f"λ = {rate:,}" for rate in DURATIONS)]
    print_table("A capture, and its ratio to a lone vehicle's", header, rows)

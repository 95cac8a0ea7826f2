"""How well the built-in policies work as a team, and with a sensing range.

    python benchmarks/team_policies.py [--runs N]

Each ratio is of capture fractions on the same arrivals, with its 95% interval over the seeds.
"""

import argparse
import math
from dataclasses import replace
from typing import Any

import numpy as np
from lookahead_cases import UNSEEN, WORLDS
from scipy import stats

from policies.lookahead import Lookahead
from retviz import Command, Scenario, View, simulate

# The constants for teams and searching were fitted on the paper's disk at λ = 10, with seed 101.
FIRST_SEED = 7000
ARRIVALS = 3000


class Greedy:
    """Catches whichever target can be caught soonest, and waits in place."""

    def __init__(self, scenario: Scenario) -> None:
        self.start = scenario.center

    def command(self, view: View) -> Command:
        ids = view.soonest()
        return view.intercept(ids[0]) if len(ids) else view.wait()


class Sectors:
    """A lone `lookahead` that is shown only the targets first seen in its own equal sector."""

    def __init__(self, scenario: Scenario, vehicle: int = 0) -> None:
        self._scenario, self._number = scenario, vehicle
        self._alone = Lookahead(
            replace(scenario, vehicles=1, rate=scenario.rate / scenario.vehicles)
        )
        self.start = self._alone.start()

    def command(self, view: View) -> Command:
        self._view = view
        return self._alone.command(self)  # type: ignore[arg-type]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(View, name):
            raise AttributeError(name)
        return getattr(self._view, name)

    @property
    def newcomers(self) -> list[int]:
        return self._own(self._view.newcomers)

    def soonest(self, count: int = 1) -> np.ndarray:
        ids = self._view.soonest(count * self._scenario.vehicles).tolist()
        return np.array(self._own(ids)[:count], np.int64)

    def _own(self, ids: list[int]) -> list[int]:
        sectors, count = self._view.board.setdefault("sectors", {}), self._scenario.vehicles
        for target in ids:
            if target not in sectors:
                sectors[target] = int(self._view.polar(target)[1] / math.tau * count)
        return [target for target in ids if sectors[target] == self._number]


def compare(name: str, scenario: Scenario, baseline: type, policies: list[str], runs: int) -> None:
    duration = scenario.crossing_time + max(ARRIVALS / scenario.rate, 40 * scenario.radius)

    def fractions(policy: Any) -> np.ndarray:
        seeds = range(FIRST_SEED, FIRST_SEED + runs)
        results = [simulate(scenario, policy, duration=duration, seed=seed) for seed in seeds]
        return np.array([result.capture_fraction for result in results])

    base = fractions(baseline)
    cells = [f"{name}, λD = {scenario.rate * scenario.radius:.3g}", f"{base.mean():.3f}"]
    for policy in policies:
        ratios = fractions(policy) / base
        half = stats.sem(ratios) * stats.t.ppf(0.975, runs - 1)
        cells.append(f"{ratios.mean():.3f} ± {half:.3f}")
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4)
    runs = parser.parse_args().runs
    others = {name: (WORLDS | UNSEEN)[name] for name in ("perimeter", "hotspots", "bay", "channel")}

    print("| Team | Sectors | lookahead, over that |")
    for rate in (10, 100):
        for size in (2, 4):
            team = Scenario(rate, 0.3, vehicles=size)
            compare(f"{size} on the disk", team, Sectors, ["lookahead"], runs)
    for name, world in others.items():
        compare(f"3 in {name}", Scenario(20, vehicles=3, **world), Sectors, ["lookahead"], runs)

    print("\n| Range of 0.25 | Greedy | nearest, over that | lookahead, over that |")
    del others["perimeter"]  # There Greedy sees nothing from the centre, and so catches nothing.
    for name, world in ({"disk": {"speed": 0.3}} | others).items():
        scenario = Scenario(10, sensing=0.25, **world)
        compare(name, scenario, Greedy, ["nearest", "lookahead"], runs)


if __name__ == "__main__":
    main()

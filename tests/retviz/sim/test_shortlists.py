"""The shortlists save time and must change nothing."""

import numpy as np
import pytest
from core_runs import Run
from worlds import EVERY_WORLD, Greedy

from retviz import Scenario
from retviz.sim import vehicle
from retviz.sim.targets import evaders
from retviz.sim.targets.shortlists import Shortlists


class Checked(Greedy):
    """Compares each search with one that looks at every target."""

    def command(self, view):
        times = np.array([view.intercept_time(target) for target in view.ids])
        order = view.ids[np.argsort(times, kind="stable")[: np.isfinite(times).sum()]].tolist()
        for count in (1, 7, 150):
            assert view.soonest(count).tolist() == order[:count]
        return super().command(view)


@pytest.mark.parametrize("evade", [0, 0.3])
@pytest.mark.parametrize("world", EVERY_WORLD)
def test_the_soonest_are_those_that_a_full_search_finds(world, evade):
    scenario = Scenario(150, 0.3, capture_radius=0.02, evade=evade, **EVERY_WORLD[world])
    assert Run(scenario, Checked, duration=1.5).result.captured > 10


class Whole(Shortlists):
    @classmethod
    def of(cls, table):
        """Every list is the whole table and never expires, so no shorter one is made."""
        lists, times = Shortlists.of(table)
        deepest = lists[1] - 3
        lists[deepest + 1 : deepest + 3] = lists[1:3]
        lists[0], times[: deepest + 1] = deepest, np.inf
        return cls(lists, times)


@pytest.mark.parametrize(("reach", "evade"), [(0, 0), (0.3, 0), (0.02, 0.2)])
@pytest.mark.parametrize("world", EVERY_WORLD)
def test_outcomes_are_those_of_testing_every_target_at_every_step(world, reach, evade, monkeypatch):
    scenario = Scenario(200, 0.4, capture_radius=reach, evade=evade, **EVERY_WORLD[world])
    usual = Run(scenario, Greedy, duration=7)
    assert usual.engine.vehicles[0].lists[0] > 0
    monkeypatch.setattr(vehicle, "Shortlists", Whole)
    monkeypatch.setattr(evaders, "Shortlists", Whole)
    assert np.array_equal(Run(scenario, Greedy, duration=7).outcomes, usual.outcomes)

import numpy as np
import pytest

from retviz import Scenario, bounds
from retviz.theory.share import outlook
from retviz.world.presets import PRESETS

WORLDS = [{}, {"capture_radius": 0.1}, *(PRESETS[n].world for n in ("inward", "hotspots", "drift"))]


@pytest.mark.parametrize("world", WORLDS, ids=str)
def test_the_share_is_that_of_typical_targets_at_that_speed(world):
    place, scenario = (0.4, -0.3), Scenario(1, 0.573, **world)
    found = outlook(Scenario(20, 0.3, **world), place, scenario.speed)
    places, velocities, stays = scenario.sample(20_000)
    gaps = np.hypot(*(places + velocities * stays[:, None] - place).T)
    share = (gaps <= stays + scenario.capture_radius).mean()
    assert found.share == pytest.approx(share, abs=3 * np.sqrt(0.25 / len(stays)))
    if not scenario.capture_radius:
        assert found.best_share == pytest.approx(bounds(scenario).rho_star, abs=0.002)


def test_against_evaders_it_is_the_sure_share():
    assert outlook(Scenario(1, 0.3, evade=0.2), (0, 0)).share == pytest.approx(0.49, abs=0.003)


@pytest.mark.parametrize("speed", [1e-6, 0.05, 0.9999])
def test_a_spread_of_speeds_narrows_to_fit(speed):
    found = outlook(Scenario(1000, 0.3, speed_spread=0.15), (0, 0), speed)
    assert found.scenario.speed_spread < min(speed, 1 - speed)
    assert 0 <= found.share <= found.best_share + 0.002 <= 1.002

import math

import numpy as np
import pytest
from core_runs import listed

from retviz import InputError, Scenario
from retviz.sim.setup import Setup


@pytest.mark.parametrize("name", ["rate", "speed", "radius", "capture_radius"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 10**400, "0.5", True])
def test_a_scenario_refuses_what_is_not_a_number_in_range(name, value):
    with pytest.raises(InputError, match=f"The {name.replace('_', ' ')} must be"):
        Scenario(**{"rate": 1, "speed": 0.5, name: value})


@pytest.mark.parametrize("name", ["rate", "speed"])
def test_a_value_with_no_default_cannot_be_none(name):
    with pytest.raises(InputError, match=f"The {name} must be"):
        Scenario(**{"rate": 1, "speed": 0.5, name: None})


def test_a_setup_takes_numbers_from_a_row_of_a_table():
    seed, duration = np.array([3.0, 50.0])
    setup = Setup.of(
        Scenario(1, 0.5), seed=seed, duration=duration, dt=np.array(0.5), warmup=np.int8(2)
    )
    assert (setup.seed, setup.duration, setup.dt, setup.warmup) == (3, 50, 0.5, 2)
    with pytest.raises(InputError, match="duration has a unit"):
        Setup.of(Scenario(1, 0.5), duration=np.timedelta64(5, "m"))


def test_numpy_numbers_are_accepted():
    scenario = Scenario(np.int64(2), np.float32(0.5))
    setup = Setup.of(scenario, seed=np.uint8(3))
    assert (type(scenario.rate), type(scenario.speed), type(setup.seed)) == (float, float, int)


def test_defaults_scale_with_the_disk():
    setup = Setup.of(Scenario(1, 0.5, 3))
    assert (setup.warmup, setup.duration, setup.dt) == (6, 300, 0.03)


def test_the_default_duration_outlasts_a_long_warm_up():
    setup = Setup.of(Scenario(1, 0.01))
    assert (setup.warmup, setup.duration) == (100, 1100)


def test_listed_arrivals_run_until_all_are_resolved():
    setup = Setup.of(Scenario(1, 0.5), arrivals=listed((1, 0, 0), (2, 0.9, 0)))
    assert (setup.warmup, setup.duration, setup.listed) == (0, 3, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seed": 1.5}, "seed"),
        ({"seed": 2**64}, "seed"),
        ({"warmup": -1}, "warm-up"),
        ({"duration": math.inf}, "duration"),
        ({"arrivals": "file.csv"}, "read_arrivals"),
        ({"arrivals": listed((0, 1.5, 0))}, "outside the disk"),
    ],
)
def test_a_bad_setting_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        Setup.of(Scenario(1, 0.5), **options)

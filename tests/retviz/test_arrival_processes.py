"""`arrivals` as a function of a random generator, and the rate of the moment."""

import pickle
import re
import runpy

import gymnasium
import numpy as np
import pytest
from core_runs import ROOT

import retviz
from retviz.world.rates import ChangingRate

SCENARIO = retviz.Scenario(8, 0.3)
EXAMPLE = runpy.run_path(str(ROOT / "examples" / "ramp.py"))


def bursts(rng):
    time = np.repeat(rng.uniform(0, 20, 8), 1 + rng.poisson(15, 8))
    return retviz.Arrivals(time, np.sqrt(rng.random(len(time))), rng.uniform(0, 6, len(time)))


def test_a_seed_decides_the_list_on_every_route():
    results = [retviz.simulate(SCENARIO, "nearest", arrivals=bursts, seed=s) for s in (1, 1, 2)]
    assert results[0] == results[1]
    assert results[0].duration != results[2].duration
    run = retviz.run(SCENARIO, ["nearest", "sac"], arrivals=lambda rng: bursts(rng), seed=2)
    assert pickle.loads(pickle.dumps(run)).results[0] == results[2]
    assert run.results[1].arrived == results[2].arrived

    env = gymnasium.make("retviz.gym:RadialEscape-v0", speed=0.3, arrivals=bursts, step_time=1)
    for result in results[1:]:
        env.reset(seed=result.seed)
        while not (last := env.step(np.zeros(2)))[3]:
            pass
        assert last[4]["time"] == result.duration
        assert last[4]["captured"] + last[4]["escaped"] == result.arrived


@pytest.mark.parametrize(
    ("process", "cause"),
    [
        (lambda: None, "failed with the seed 0: TypeError"),
        (lambda rng: {"time": [1]}, "must return a retviz.Arrivals, not a dict"),
        (lambda rng: retviz.Arrivals([1], [2], [0]), "outside the disk"),
    ],
)
def test_a_wrong_function_is_refused(process, cause):
    with pytest.raises(retviz.InputError, match=cause):
        retviz.simulate(SCENARIO, "sac", arrivals=process)


def test_steady_streams_are_not_taken_for_changing_ones():
    rng = np.random.default_rng(0)
    for count in [30, 300, 3000] * 100:
        assert ChangingRate.of(rng.exponential(1 / 8, count).cumsum(), SCENARIO, np.inf) is None


def test_the_rate_follows_a_burst_and_does_not_announce_it():
    births = np.concatenate([np.arange(0, 50, 0.5), np.arange(50, 55, 0.01), np.arange(55, 99.0)])
    rate = ChangingRate.of(births, SCENARIO, np.inf)
    found = [rate.at(time) for time in (0, 20, 47, 50.3, 54.7, 70, 98, 130)]
    assert found == pytest.approx([2, 2, 2, 100, 100, 1, 1, 0], rel=0.3)
    assert rate.at(49.9) < 4
    assert rate.extremes == pytest.approx((1, 100))


def test_the_rate_is_finite_for_births_that_share_their_times():
    rate = ChangingRate.of(np.repeat([1.0, 3, 5, 7], 200), SCENARIO, np.inf)
    assert [rate.at(time) for time in (0, 1, 2, 6.9, 9)] == [0, 100, 100, 100, 0]


def rate_shown(path):
    return re.search(r"λ (. [\d.,]+)", path.read_text("utf-8"))[1].replace(",", "")


def test_a_picture_and_its_replay_show_the_rate_of_the_moment(tmp_path):
    scenario, file = retviz.Scenario(240, 0.2), tmp_path / "a.svg"
    scene = {"arrivals": EXAMPLE["ramp"], "duration": 120}
    saved = retviz.run(scenario, "sac", **scene).save(tmp_path / "a.retviz")
    for time, error in ((10, 1), (80, 0.15), (120, 0.15)):
        live = rate_shown(retviz.record(file, scenario, "sac", **scene, start=time, force=True))
        assert live == rate_shown(retviz.record(file, replay=saved, start=time, force=True))
        assert float(live[2:]) == pytest.approx(0.5 * 4000 ** (time / 120), rel=error)


def test_a_picture_of_a_steady_list_shows_its_one_rate(tmp_path):
    steady = retviz.Arrivals(np.arange(200) / 8, 0.5, np.arange(200) % 6)
    assert rate_shown(retviz.record(tmp_path / "a.svg", SCENARIO, "sac", arrivals=steady)) == "= 8"

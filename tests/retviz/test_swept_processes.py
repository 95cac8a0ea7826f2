"""A sweep whose arrivals a function draws."""

import threading

import numpy as np
import pytest

import retviz

SCENARIO = retviz.Scenario(8, 0.3)
GRID = {"rate": 8, "speed": 0.3, "runs": 3, "jobs": 1, "progress": False}


def bursts_of(size):
    def bursts(rng):
        time = np.repeat(rng.uniform(0, 20, 8), 1 + rng.poisson(size, 8))
        return retviz.Arrivals(time, np.sqrt(rng.random(len(time))), rng.uniform(0, 6, len(time)))

    return bursts


@pytest.mark.parametrize("jobs", [1, 2])
def test_replications_differ_and_policies_are_paired(jobs):
    rows = retviz.sweep(["sac", "nearest"], arrivals=bursts_of(15), **GRID | {"jobs": jobs})
    sac, nearest = rows["arrived"].reshape(3, 2).T.tolist()
    assert sac == nearest
    assert len({*sac}) == 3
    again = retviz.simulate(SCENARIO, "nearest", arrivals=bursts_of(15), seed=rows["seed"][-1])
    assert (again.captured, again.duration) == (rows["captured"][-1], rows["duration"][-1])
    assert rows.differences()["ci95_low"][0] > 0


def test_it_resumes_and_extends_until_the_function_changes(tmp_path):
    files = {"out": tmp_path / "a.csv", "plot": tmp_path / "a.png"}
    retviz.sweep("sac", arrivals=bursts_of(15), **GRID | {"runs": 2}, **files)
    first = files["out"].read_text()
    retviz.sweep("sac", arrivals=bursts_of(15), **GRID, **files)
    assert files["out"].read_text().startswith(first)
    both = ["sac", "nearest"]
    extended = retviz.sweep(both, arrivals=bursts_of(15), **GRID, **files, extend=True)
    afresh = retviz.sweep(both, arrivals=bursts_of(15), **GRID)
    assert extended["captured"].tolist() == afresh["captured"].tolist()
    with pytest.raises(retviz.InputError, match="different sweep"):
        # Too small a change to show in any one list.
        retviz.sweep(both, arrivals=bursts_of(15 + 1e-12), **GRID, out=files["out"])


def test_a_function_that_could_not_be_repeated_or_sent_is_refused():
    with pytest.raises(retviz.InputError, match="two different lists for one seed"):
        retviz.sweep("sac", arrivals=lambda rng: bursts_of(15)(np.random.default_rng()), **GRID)
    lock = threading.Lock()
    with pytest.raises(retviz.InputError, match="arrivals function cannot be sent"):
        retviz.sweep("sac", arrivals=lambda rng: lock and bursts_of(15)(rng), **GRID)


def test_plain_steering_that_catches_nothing_is_explained_once(caplog):
    class Drift:
        def command(self, view):
            return 0.1, 0.0

    retviz.sweep(Drift(), duration=10, **GRID)
    assert caplog.text.count("steers by plain velocities") == 1

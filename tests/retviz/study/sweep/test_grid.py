import itertools

import numpy as np
import pytest

from retviz import Arrivals, InputError
from retviz.study.sweep.grid import replication_seed
from retviz.study.sweep.values import AXES

POLICY = """
class Still:
    def __init__(self, scenario): ...
    def command(self, view): return 0, 0
"""


def test_each_replication_has_every_policy_at_every_point_on_one_seed(make_sweep):
    sweep = make_sweep("sac", "sw", rate=[2, 10], speed=[0.1, 0.2, 0.3], runs=4)
    tasks = map(sweep.task, range(len(sweep)))
    found = [(s.seed, s.scenario.rate, s.scenario.speed, policy.spec) for policy, s in tasks]
    seeds = [replication_seed(0, run) for run in range(4)]
    assert found == list(itertools.product(seeds, [2, 10], [0.1, 0.2, 0.3], ["sac", "sw"]))


def test_sweeps_with_neighbouring_seeds_share_no_replication():
    seeds = [replication_seed(seed, run) for seed in range(20) for run in range(1000)]
    assert len(set(seeds)) == len(seeds)
    assert {len(str(seed)) for seed in seeds} == {11}


def test_successive_replications_have_uncorrelated_arrivals(make_sweep):
    sweep = make_sweep(runs=2000)
    draws = np.array([sweep.task(row)[1].stream().take(40)[0][:, -1] for row in range(2000)])
    random_columns = [
        column for column in draws.T if not np.allclose(column, column[0], equal_nan=True)
    ]
    assert len(random_columns) >= 3
    for column in random_columns:
        assert abs(np.corrcoef(column[:-1], column[1:])[0, 1]) < 4 / np.sqrt(len(column))


def test_identity_follows_all_that_decides_a_row_and_not_the_number_of_runs(make_sweep):
    sweeps = [
        make_sweep(),
        make_sweep("sw"),
        make_sweep("sac,backlog=true"),
        make_sweep(seed=1),
        make_sweep(rate=[2, 3]),
        make_sweep(rate=[3, 2]),
        *(make_sweep(**{axis: [0.25]}) for axis in AXES if axis not in ("reaction", "vehicles")),
        make_sweep(vehicles=[2]),
        make_sweep(evade=[0.25], reaction=[0.25]),
        make_sweep(arrivals=Arrivals([1], [0.5], [0])),
        make_sweep(arrivals=Arrivals([1], [0.5], [1])),
    ]
    assert len({sweep.identity for sweep in sweeps}) == len(sweeps)
    assert make_sweep(runs=99).identity == sweeps[0].identity


def test_identity_follows_a_policy_file_and_the_modules_beside_it(make_sweep, tmp_path):
    policy, helper = tmp_path / "still.py", tmp_path / "helper_of_still.py"
    identities = []
    for own, helping in [("", ""), ("", ""), ("gain = 2\n", ""), ("", "gain = 2\n")]:
        policy.write_text(f"import helper_of_still\n{POLICY}{own}")
        helper.write_text(helping)
        identities.append(make_sweep(f"{policy}:Still").identity)
    assert identities[0] == identities[1]
    assert len(set(identities)) == 3


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"speed": [0.5, 1, 0.2]}, "speed"),
        ({"radius": [1, 0.1], "capture_radius": [0, 0.2]}, "capture radius"),
        ({"rate": [1, 1e6], "speed": [0.5, 0.01]}, "population"),
    ],
)
def test_one_bad_combination_is_refused_before_any_run(make_sweep, values, cause):
    with pytest.raises(InputError, match=cause):
        make_sweep(**values).check()


def test_an_option_is_refused_only_if_it_suits_no_point(make_sweep):
    make_sweep("snb,band=paper", rate=[0.1, 1000]).check()
    with pytest.raises(InputError, match="no solution"):
        make_sweep("snb,band=paper", rate=[0.1, 0.2]).check()

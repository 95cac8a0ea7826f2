"""Logs that start at 20:00, are in Unix time, or have long gaps."""

import numpy as np
import pytest

import retviz
from retviz import Arrivals, InputError, Scenario, simulate
from retviz.files.replay.archive import read_replay, write_replay
from retviz.sim.setup import Setup

SCENARIO = Scenario(2, 0.3)
EVENING, DAY, UNIX = 72_000, 86_400, 1_740_000_000


def log(*starts, length=200, seed=0):
    """Poisson arrivals at the scenario's rate, for `length` from each start."""
    random = np.random.default_rng(seed)
    time = np.concatenate(
        [t + random.uniform(0, length, random.poisson(2 * length)) for t in starts]
    )
    return Arrivals(time, np.sqrt(random.random(len(time))), random.uniform(0, 6.28, len(time)))


def width(result):
    return result.ci95[1] - result.ci95[0]


def test_only_a_long_gap_counts_as_one():
    steady, late = (Setup.of(SCENARIO, arrivals=log(t, t + 200)) for t in (0, EVENING))
    assert (steady.begin, len(steady.gaps)) == (0, 0)
    assert (late.begin, len(late.gaps), late.first_command) == (late.arrivals.time[0], 0, 0)
    (gap,) = Setup.of(SCENARIO, arrivals=log(0, DAY)).gaps
    assert gap == pytest.approx((200, DAY), abs=3)


@pytest.mark.parametrize("start", [EVENING, UNIX])
@pytest.mark.parametrize("policy", ["sac", "sw", "snb"])
def test_a_late_log_scores_as_it_would_from_zero(policy, start):
    early, late = (simulate(SCENARIO, policy, arrivals=log(t)) for t in (0, start))
    assert (late.captured, late.escaped) == (early.captured, early.escaped)
    assert late.duration == pytest.approx(start + early.duration, abs=1e-5)
    assert width(late) == pytest.approx(width(early), rel=0.4)


@pytest.mark.parametrize(
    "starts", [(EVENING,), (0, 3000), [DAY * day for day in range(7)]], ids=len
)
def test_intervals_cover_the_true_fraction(starts):
    truth, runs = retviz.bounds(SCENARIO).sac_exact, 60
    logs = (log(*starts, length=300 / len(starts), seed=seed) for seed in range(runs))
    intervals = [simulate(SCENARIO, "sac", arrivals=arrivals).ci95 for arrivals in logs]
    covered = np.mean([low <= truth <= high for low, high in intervals])
    assert covered >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / runs)
    assert np.mean(np.diff(intervals)) < 0.1


def test_no_interval_is_given_where_none_would_be_sound():
    assert simulate(SCENARIO, "sac", arrivals=log(0, 1000 * DAY)).ci95 is None
    pairs = np.repeat(np.arange(128) * 4.0, 2)  # Every batch is the same.
    periodic = Arrivals(pairs, np.tile([0.1, 0.99], 128), np.zeros(256))
    result = simulate(SCENARIO, "sac", arrivals=periodic, duration=511.9)
    assert (result.capture_fraction, result.ci95) == (0.5, None)


def test_a_policy_that_answers_every_tick_reaches_a_unix_log_at_once():
    asked = []

    class Still:
        def __init__(self, scenario):
            pass

        def command(self, view):
            asked.append(view.time)
            assert len(asked) < 20_000
            return 0.0, 0.0

    arrivals = log(UNIX, length=5)
    assert simulate(SCENARIO, Still, arrivals=arrivals).escaped == len(arrivals)
    assert asked[0] == arrivals.time[0] - 100


def test_evaders_are_not_refused_for_the_time_before_the_data():
    assert simulate(Scenario(2, 0.3, evade=0.4), "nearest", arrivals=log(UNIX, length=20)).captured


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"arrivals": Arrivals([1.74e12], [0.5], [0])}, "subtract 1.74e\\+12 from every time"),
        ({"arrivals": log(0, 5000 * DAY)}, "arrivals that last until .* raise dt from 0.01"),
        ({"warmup": 1e8}, r"default duration of 1.1e\+09 \(11 warm-ups\)"),
        ({"duration": 1e8 + 1}, "a duration of 100000001, .* 10,000,000,100 ticks"),
    ],
)
def test_a_refusal_blames_what_made_the_run_so_long(options, words):
    with pytest.raises(InputError, match=words):
        Setup.of(SCENARIO, **options)


@pytest.mark.parametrize(("option", "name"), [("duration", "run"), ("warmup", "warm-up")])
def test_a_time_that_falls_before_the_data_is_pointed_out(option, name):
    (caution,) = simulate(SCENARIO, "sac", arrivals=log(EVENING), **{option: 50}).cautions
    assert f"The {name} ends at t = 50, before the first arrival" in caution


@pytest.mark.parametrize("forgotten", [0, 900])
def test_a_replay_knows_when_the_data_begin(tmp_path, forgotten):
    run = retviz.run(SCENARIO, "sac", arrivals=log(UNIX, length=1000), warmup=UNIX + 30)
    (trace,) = read_replay(run.save(tmp_path / "a.retviz")).traces
    trace.forget_before(forgotten and UNIX + forgotten)
    write_replay(tmp_path / "b.retviz", [trace], trace.end)
    saved = read_replay(tmp_path / "b.retviz")
    assert saved.traces[0].setup.begin == pytest.approx(UNIX, abs=5)
    assert saved.results == run.results
    retviz.load(tmp_path / "b.retviz").save(
        tmp_path / "c.retviz"
    )  # Not taken for 55 years of data.
    assert width(saved.results[0]) > 0.01

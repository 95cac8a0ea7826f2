"""An agent captures as a policy exactly what it does in the environment."""

import gymnasium
import numpy as np
import pytest
from core_cli import cli

import retviz
from retviz.gym import as_policy

NAME = "retviz.gym:RadialEscape-v0"
DISK = retviz.Scenario(10, 0.2, capture_radius=0.03)
LATE = retviz.Arrivals(1.7e9 + 0.13 * np.arange(60), np.linspace(0.1, 0.6, 60), np.arange(60) % 6)
BAY = [(30, 10), (36, 10), (33, 13), (36, 16), (30, 16)]


def chase(seen, vehicles=1):
    """Each goes for its own soonest target, and with none it runs along the edge."""
    blocks = seen.reshape(vehicles, -1)
    way = np.where(blocks[:, 4:5], blocks[:, 2:4] - blocks[:, :2], [1, 0.3])
    way += 0.01 * np.arange(vehicles)[:, None]
    return (way / (np.hypot(*way.T)[:, None] + 1e-9)).ravel()


def spiral(seen):
    """It is soon pressed against the edge, where the engine's tick decides the path."""
    return seen[0] - seen[1] + 0.1, seen[0] + seen[1]


def noting(act, observations):
    def agent(seen):
        observations.append(seen.copy())
        return act(seen)

    return agent


def episode(act, seed, **keywords):
    env = gymnasium.make(NAME, **keywords)
    (seen, info), truncated = env.reset(seed=seed), False
    while not truncated:
        seen, _, _, truncated, info = env.step(act(seen))
    return info["captured"], info["escaped"]


@pytest.mark.parametrize(
    ("act", "world", "own", "timing"),
    [
        (chase, {}, {}, {"duration": 30}),
        (spiral, {}, {}, {"duration": 20}),
        (chase, {"radius": 3}, {"step_time": 0.07, "targets": 3}, {"duration": 30.01}),
        (chase, {"boundary": BAY, "heading": "random"}, {}, {"duration": 40}),
        (chase, {"evade": 0.3, "reaction": 0.02}, {"velocities": False}, {"duration": 15}),
        (chase, {}, {}, {"arrivals": LATE}),
        (chase, {"sensing": 0.4}, {}, {"duration": 20}),
        (chase, {"vehicles": 3}, {}, {"duration": 15}),
        (chase, {"vehicles": 2, "sensing": 0.5, "evade": 0.2}, {}, {"duration": 15}),
    ],
)
@pytest.mark.parametrize("kept", [False, True])
def test_a_policy_sees_and_captures_what_its_agent_does(act, world, own, timing, kept, caplog):
    def steer(seen):
        return act(seen, world["vehicles"]) if "vehicles" in world else act(seen)

    there, here = [], []
    expected = episode(noting(steer, there), 5, **world, **own, **timing)
    reach = 0.03 * retviz.Scenario(10, 0.2, **world).radius
    scenario = retviz.Scenario(10, 0.2, capture_radius=reach, **world)
    policy = as_policy(noting(steer, here), **own)
    found = (retviz.run if kept else retviz.simulate)(scenario, policy, seed=5, **timing)
    result = found.results[0] if kept else found
    assert np.array_equal(here, there)
    assert (result.captured, result.escaped) == expected
    assert result.captured > 2
    assert "agent" not in caplog.text


class Model:
    """With the interface of Stable-Baselines3's."""

    observation_space = gymnasium.spaces.Box(-1, 1, (26,))

    def __init__(self):
        self.calls = []

    def predict(self, observation, state=None, deterministic=False):
        self.calls.append((state, deterministic))
        return chase(observation), (state or 0) + 1


def test_a_model_acts_without_noise_and_has_a_state_of_its_own_in_each_run():
    policy = as_policy(model := Model())
    results = [retviz.simulate(DISK, policy, duration=10, seed=2) for _ in range(2)]
    assert model.calls == 2 * [(step or None, True) for step in range(200)]
    assert (results[1].policy, results[1].captured) == ("Model", episode(chase, 2, duration=10)[0])


def test_a_models_observation_space_is_honoured():
    drifting = retviz.Scenario(10, 0.2, capture_radius=0.03, heading=30)
    expected = episode(chase, 0, duration=10, heading=30, velocities=False)
    assert retviz.simulate(drifting, as_policy(Model()), duration=10).captured == expected[0]
    with pytest.raises(retviz.InputError, match=r"shape \(26,\).*have 14 numbers"):
        retviz.simulate(DISK, as_policy(Model(), targets=4))


def test_a_run_unlike_the_agents_environment_is_pointed_out_once(caplog):
    policy = as_policy(chase, rate=20, speed=0.2, capture_radius=0.05)
    for _ in range(2):
        retviz.simulate(DISK, policy, duration=1)
    radius, rest = caplog.messages
    assert "capture radius of 0.05, but this run's is 0.03" in radius
    assert "in its rate." in rest


def test_mistakes_are_named():
    for wrong in ("model.zip", Model):
        with pytest.raises(retviz.InputError, match="An agent is a function"):
            as_policy(wrong)
    with pytest.raises(TypeError, match="target"):
        as_policy(chase, target=4)
    with pytest.raises(retviz.PolicyError, match=r"two finite numbers.*not \[1, 2, 3\]\.$"):
        retviz.simulate(DISK, as_policy(lambda seen: [1, 2, 3]))


AGENT_FILE = """
import numpy as np
from retviz.gym import as_policy

def chase(seen):
    way = np.where(seen[4], seen[2:4] - seen[:2], [1, 0.3])
    return way / (np.hypot(*way) + 1e-9)

policy = as_policy(chase)
"""


def test_an_agent_runs_from_a_file_and_in_a_sweeps_workers(tmp_path):
    (file := tmp_path / "agent.py").write_text(AGENT_FILE)
    flags = ["--policy", f"{file}:policy", "--rate", 10, "--speed", 0.2, "--duration", 10]
    (row,) = cli("run", *flags, "--capture-radius", 0.03, "--json").rows
    assert row["captured"] == episode(chase, 0, duration=10)[0]
    told = cli("run", *flags).err
    assert "give --capture-radius 0.03" in told
    assert "steers by plain velocities" in told

    both = {"file": f"{file}:policy", "object": as_policy(chase)}
    rows = retviz.sweep(both, rate=10, speed=0.2, capture_radius=0.03, duration=10, runs=1, jobs=1)
    expected = episode(chase, int(rows["seed"][0]), duration=10)[0]
    assert rows["captured"].tolist() == [expected, expected]


class Circle:
    def __init__(self, scenario):
        pass

    def command(self, view):
        return np.cos(view.time), np.sin(view.time)


class Patrol(Circle):
    def command(self, view):
        return view.go_to((0.5 * np.cos(view.time), 0.1))


@pytest.mark.parametrize("how", [retviz.simulate, retviz.run])
def test_only_plain_steering_that_catches_nothing_with_point_capture_is_explained(how, caplog):
    point = retviz.Scenario(10, 0.2)
    how(point, Patrol, duration=10)
    how(retviz.Scenario(10, 0.2, capture_radius=1e-9), Circle, duration=10)
    assert not caplog.messages
    how(point, Circle, duration=10)
    (message,) = caplog.messages
    assert message.startswith("Policy Circle caught nothing. It steers by plain velocities")

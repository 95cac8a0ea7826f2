import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import retviz

NAME = "retviz.gym:RadialEscape-v0"


@pytest.mark.filterwarnings("ignore:There is no display")
@pytest.mark.parametrize("mode", [None, "rgb_array", "human"])
def test_it_passes_gymnasiums_checker(monkeypatch, mode):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    with gymnasium.make(NAME, render_mode=mode) as env:
        check_env(env.unwrapped)
        assert env.observation_space.shape == (26,)


def test_an_episode_is_the_run_that_the_same_moves_and_seed_give():
    def velocity(time):
        return np.cos(time), np.sin(time)

    class Circle:
        def command(self, view):
            return velocity(np.floor(view.time / 0.05 + 1e-6) * 0.05)

    env = gymnasium.make(NAME, rate=50, speed=0.2, duration=20)
    _, info = env.reset(seed=3)
    rewards, truncated = [], False
    while not truncated:
        _, reward, _, truncated, info = env.step(np.array(velocity(info["time"])))
        rewards.append(reward)
    scenario = retviz.Scenario(50, 0.2, capture_radius=0.03)
    result = retviz.simulate(scenario, Circle(), seed=3, duration=20, dt=0.05)
    assert (len(rewards), sum(rewards), info["escaped"]) == (400, result.captured, result.escaped)
    assert result.captured > 10


def test_chasing_the_first_observed_target_beats_standing_still():
    def score(gain):
        env = gymnasium.make(NAME, radius=40, rate=0.25)
        (seen, _), truncated = env.reset(seed=1), False
        while not truncated:
            heading = seen[2:4] - seen[:2]
            seen, _, _, truncated, info = env.step(gain * heading / (np.hypot(*heading) + 1e-9))
        return info["captured"]

    assert score(1) > 80 > 10 > score(0)


def test_a_copy_goes_on_alone_and_alike():
    env = gymnasium.make(NAME, rate=100, render_mode="rgb_array")
    env.reset(seed=0)
    env.render()
    twin, action = copy.deepcopy(env), np.array([0.3, 0.1], np.float32)
    first, second = ([one.step(action)[4] for _ in range(300)] for one in (env, twin))
    assert first == second
    assert first[-1]["captured"] > 0


def test_rendered_frames_move():
    env = gymnasium.make(NAME, render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    env.step(np.array([1, 0], np.float32))
    assert first.shape == (720, 1280, 3)
    assert not np.array_equal(env.render(), first)


def test_bad_values_are_named():
    with pytest.raises(retviz.InputError, match="speed"):
        gymnasium.make(NAME, speed=1)
    env = gymnasium.make(NAME).unwrapped
    env.reset()
    with pytest.raises(retviz.InputError, match="two finite numbers"):
        env.step([np.nan, 0])

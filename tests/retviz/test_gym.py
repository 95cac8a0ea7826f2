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


SHIFTED = [(30, 10), (36, 10), (33, 13), (36, 16), (30, 16)]
WORLDS = {
    "ring": {"inner_radius": 0.25, "births": "edge"},
    "hotspots": {"hotspots": [(0.4, 0.3, 0.15)]},
    "polygon": {"boundary": SHIFTED, "heading": "random", "speed_spread": 0.1},
    "evaders": {"evade": 0.3, "reaction": 0.02},
}


@pytest.mark.parametrize("world", WORLDS.values(), ids=WORLDS)
def test_an_episode_in_another_world_is_that_worlds_run(world):
    class Drift:
        def command(self, view):
            return 0.0625, 0.03125

    env = gymnasium.make(NAME, rate=50, duration=10, capture_radius=0.1, step_time=0.25, **world)
    check_env(env.unwrapped, skip_render_check=True)
    (seen, _), truncated = env.reset(seed=2), False
    assert seen[:2] == pytest.approx((0, 0), abs=1e-6)
    while not truncated:
        *_, truncated, info = env.step(np.array([0.0625, 0.03125]))
    scenario = retviz.Scenario(50, 0.2, capture_radius=0.1, **world)
    result = retviz.simulate(scenario, Drift(), seed=2, duration=10, dt=0.25)
    assert (info["captured"], info["escaped"]) == (result.captured, result.escaped)
    assert result.escaped > 100


def test_velocities_are_observed_where_places_do_not_give_them(tmp_path):
    (tmp_path / "a.csv").write_text("time,x,y,vx,vy\n0,31,12,0,0.25\n")
    world = {"boundary": SHIFTED, "heading": "file"}
    scenario = retviz.Scenario(1, **world)
    place = np.subtract((31, 12), scenario.center) / scenario.radius
    env = gymnasium.make(NAME, arrivals=tmp_path / "a.csv", targets=2, **world)
    assert env.reset()[0] == pytest.approx([0, 0, *place, 1, 0, 0, 0, 0, 0.25, 0, 0], abs=1e-6)
    assert gymnasium.make(NAME, preset="bay", velocities=False).observation_space.shape == (26,)


def test_a_seed_keyword_serves_the_first_reset_only():
    def seeds(env, first=None):
        return [env.reset(seed=first)[1]["seed"], env.reset()[1]["seed"]]

    found = seeds(gymnasium.make(NAME, seed=np.int64(4)))
    assert found == seeds(gymnasium.make(NAME, seed=9), first=4)
    assert found[0] == 4 != found[1]


def test_what_has_no_effect_gets_a_notice(caplog):
    gymnasium.make(NAME, dt=0.01, warmup=2, reaction=0.1).reset(options={"rate": 3})
    assert [text.split()[0] for text in caplog.messages] == ["dt", "warmup", "reaction", "The"]
    with pytest.raises(retviz.InputError, match="raise step_time"):
        gymnasium.make(NAME, step_time=1e-12)


@pytest.mark.parametrize("seed", [0, 2**63 - 1, 2**64 - 2])
def test_a_vector_environment_takes_any_seed(seed):
    envs = gymnasium.make_vec(NAME, 2, vectorization_mode="sync", duration=0.1)
    envs = gymnasium.wrappers.vector.RecordEpisodeStatistics(envs)
    assert envs.reset(seed=seed)[1]["seed"].tolist() == [seed, seed + 1]
    truncations = [envs.step(np.zeros((2, 2)))[3].all() for _ in range(3)]
    assert truncations == [False, True, False]


def test_an_episode_starts_with_a_log_that_starts_late():
    times = 1.7e9 + 0.3 * np.arange(20)
    env = gymnasium.make(NAME, arrivals=retviz.Arrivals(times, [0.3] * 20, range(20)))
    (_, info), steps = env.reset(), 1
    assert info["time"] == times[0]
    while not (last := env.step(np.zeros(2)))[3]:
        steps += 1
    assert (steps, last[4]["escaped"]) == (pytest.approx(9.2 / 0.05, abs=1), 20)


def test_frames_are_drawn_after_a_wrapper_has_closed_pygame(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    for seed in (987, 654):  # A new seed is new text, which needs the font again.
        with gymnasium.wrappers.HumanRendering(
            gymnasium.make(NAME, render_mode="rgb_array")
        ) as env:
            env.reset(seed=seed)
            assert env.unwrapped.render().any()

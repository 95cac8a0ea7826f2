"""Presets, policies and speeds in every world, and what a closed window reports."""

import pygame
import pytest
from windows import session_of

from retviz import Arrivals, Scenario, simulate
from retviz.app.experiment import Experiment
from retviz.files.replay.archive import read_replay
from retviz.world.presets import PRESETS

RING = Scenario(20, 0.3, inner_radius=0.25)


def choose(rig, label):
    rig.tap("m")
    rig.click(label)


def test_the_menu_leads_through_every_world_and_back(show):
    opened = Scenario(7, 0.4, heading="random")
    rig = show(session_of("sac", "nearest", scenario=opened))
    for name, preset in PRESETS.items():
        choose(rig, name.title())
        rig.run_to(0.05)
        assert rig.session.race.setup.scenario == Scenario(*preset[:2], **preset.world)
        assert [other for other in PRESETS if rig.session.shows_preset(other)] == [name]
        assert not any(trace.failure for trace in rig.session.traces)
    choose(rig, "Original")
    assert rig.session.race.setup.scenario == opened


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_scaled_to_the_disk_that_was_asked_for(name):
    small, large = (
        Experiment(Scenario(1, 0.3, unit), ("sw",), unit=unit).with_preset(PRESETS[name]).scenario
        for unit in (1, 50)
    )
    assert large.radius == pytest.approx(50 * small.radius)
    assert large.population == pytest.approx(small.population, rel=1e-3)


def test_a_preset_drops_the_panels_that_refuse_its_world_and_says_why(show):
    rig = show(session_of("sw", "nearest"))
    choose(rig, "Inward")
    assert rig.names() == ["nearest"]
    assert "sw" in rig.status()


def test_a_presets_own_options_do_not_outlive_it(show):
    rig = show(session_of("sw"))
    choose(rig, "Tour")
    assert rig.names() == ["snb,band=paper"]
    rig.tap("1")
    assert rig.names() == ["sac"]


def test_policies_that_refuse_the_world_are_not_offered(show):
    rig = show(session_of("sac", scenario=RING))
    rig.click("Policies")
    assert {"SW", "SNB", "Nearest"} & set(rig.places) == {"Nearest"}
    rig.session.next_policy()
    assert rig.session.experiment.policies[0] in ("nearest", "lookahead")


def test_the_speed_controls_leave_room_for_the_spread(show):
    rig = show(session_of("sac", scenario=Scenario(5, 0.3, speed_spread=0.22)))
    rig.tap(*["down"] * 3, mod=pygame.KMOD_LSHIFT)
    assert rig.session.race.setup.scenario.speed == 0.23
    rig.click("v", 1.0)
    assert rig.session.race.setup.scenario.speed == 0.77
    assert not rig.status()


def test_listed_velocities_have_no_speed_control(show):
    arrivals = Arrivals([0.0], [0.5], [0.0], vx=[0.1], vy=[0.0])
    rig = show(session_of("sac", scenario=Scenario(1, 0.1, heading="file"), arrivals=arrivals))
    rig.tap("up", mod=pygame.KMOD_LSHIFT)
    assert "v" not in rig.places
    assert "come from a file" in rig.status()


def test_a_run_left_during_its_default_warm_up_is_reported_and_saved_without(show, tmp_path):
    scenario = Scenario(300, 0.1)
    rig = show(session_of("sw", scenario=scenario), save_to=tmp_path / "a.retviz")
    rig.run_to(1)
    rig.finish()
    (trace,), end = rig.session.outcome
    expected = simulate(scenario, "sw", duration=end, warmup=0)
    assert expected.capture_fraction > 0
    assert trace.result(end) == expected == read_replay(tmp_path / "a.retviz").results[0]


@pytest.mark.parametrize("asked", [{"warmup": 5.0}, {"duration": 1.0}, {"duration": 9.0}])
def test_a_warm_up_that_was_asked_for_or_a_run_that_was_finished_is_left_alone(show, asked):
    rig = show(session_of("sw", **asked))
    rig.run_to(asked.get("duration", 1))
    (trace,), end = rig.session.outcome
    assert trace.result(end) == simulate(Scenario(20, 0.3), "sw", **{"duration": end, **asked})


def test_a_reload_reads_the_policys_own_imports_again(show, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import tuning\n"
        "class Mine:\n"
        "    def __init__(self, scenario): self.start = (tuning.X, 0)\n"
        "    def command(self, view): return view.wait()\n"
    )
    (tmp_path / "tuning.py").write_text("X = 0.25")
    rig = show(session_of(f"{tmp_path / 'mine.py'}:Mine"))
    (tmp_path / "tuning.py").write_text("X = 0.75")
    rig.tap("l")
    assert rig.session.traces[0].moment(0, 0, 0).vehicles[0].position == (0.75, 0)


def test_a_policy_that_seeds_numpy_leaves_its_neighbours_score_alone(show, tmp_path):
    source = (
        "import numpy as np\n"
        "class Wander:\n"
        "    def __init__(self, scenario): np.random.seed({})\n"
        "    def command(self, view): return np.random.uniform(-0.7, 0.7, 2)\n"
    )
    for seed in (1, 2):
        (tmp_path / f"p{seed}.py").write_text(source.format(seed))
    specs = [f"{tmp_path / f'p{seed}.py'}:Wander" for seed in (1, 2)]
    scenario = Scenario(200, 0.3, capture_radius=0.1)
    rig = show(session_of(*specs, scenario=scenario, duration=2))
    rig.run_until(lambda: rig.session.ended, 0.1)
    for spec, trace in zip(specs, rig.session.traces, strict=True):
        assert trace.result(2) == simulate(scenario, spec, duration=2)

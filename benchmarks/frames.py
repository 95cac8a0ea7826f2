"""Measure a whole 1280×720 frame, each time against a baseline that takes turns with it.

    python benchmarks/frames.py crowd              # a bare pygame.draw.circle loop, same dots
    python benchmarks/frames.py worlds             # the paper's disk, at the same population
    python benchmarks/frames.py parked             # the same world, played
    python benchmarks/frames.py teams              # one vehicle that sees everything

A frame is a sixtieth of a second of simulation, every layer, and the copy to a display surface.
Times are CPU time.
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from itertools import islice
from typing import Any

import numpy as np

SIZE = (1280, 720)
ROUNDS = 20
FRAMES_A_ROUND = 15
START = 12.0


class Player:
    """Plays a run, frame by frame."""

    def __init__(self, scenario: Any, policy: str) -> None:
        # Imported only now, since against.py chooses the checkout that they come from.
        from retviz.plugins.loading import load_policy
        from retviz.render.scene import Scene
        from retviz.sim.race import Race
        from retviz.sim.setup import Setup
        from retviz.world.presets import natural_pace

        if find_spec("retviz.render.look"):
            from retviz.render.look import Look
        else:  # Its name in 0.2.0.
            from retviz.render.style import Style as Look

        self.race = Race.start(Setup.of(scenario, endless=True), [(policy, load_policy(policy))])
        self.scene, self.look = Scene(SIZE), Look()
        self.screen = sys.modules["pygame"].Surface(SIZE)
        self.now, self.step = START, natural_pace(scenario.rate, scenario.radius) / 60
        self.play()

    def play(self) -> float:
        """The seconds that a round of frames takes."""
        began = time.process_time()
        for _ in range(FRAMES_A_ROUND):
            self.now += self.step
            self.race.advance(self.now)
            canvas = self.scene.draw(self.race.traces, self.now, self.look)
            self.screen.blit(canvas.opaque, (0, 0))
        return time.process_time() - began

    def draw(self) -> float:
        """The same, with the simulation done beforehand."""
        self.race.advance(self.now + FRAMES_A_ROUND * self.step)
        return self.play()

    def circle_loop(self) -> float:
        """The same for bare circles, whose pixel positions are ready-made."""
        panel = self.scene.layout.panels[0]
        places = self.race.traces[0].moment(self.now, 0, 0).targets[:, :2]
        dots = (places * panel.radius + panel.centre).astype(int).tolist()
        circle, colour = sys.modules["pygame"].draw.circle, self.look.colours.capturable
        began = time.process_time()
        for dot in dots:
            circle(self.screen, colour, dot, 2)
        return FRAMES_A_ROUND * (time.process_time() - began)


def compare(name: str, ours: Callable[[], float], baseline: Callable[[], float]) -> None:
    totals = np.sum([(ours(), baseline()) for _ in range(ROUNDS)], axis=0)
    frame, other = 1e3 * totals / (ROUNDS * FRAMES_A_ROUND)
    print(f"{name:<44} {frame:>8.2f} {other:>11.2f} {frame / other:>6.2f}", flush=True)


def populated(targets: int, speed: float, **world: Any) -> Any:
    from retviz import Scenario

    scenario = Scenario(1, speed, **world)
    return replace(scenario, rate=targets / scenario.population)


def crowd() -> None:
    for targets in (10_000, 100_000):
        for policy in ("snb", "nearest"):
            player = Player(populated(targets, 0.1), policy)
            compare(f"{targets:,} targets, {policy}, inset on", player.play, player.circle_loop)


def worlds() -> None:
    from retviz.world.presets import PRESETS

    def player(targets: int, **world: Any) -> Callable[[], float]:
        return Player(populated(targets, 0.3, **world), "nearest").play

    for targets in (100, 10_000):
        disk = player(targets)
        for name in ("inward", "perimeter", "hotspots", "bay", "drift"):
            compare(f"{targets:,} targets, {name}", player(targets, **PRESETS[name].world), disk)
        compare(f"{targets:,} targets, evading within 0.3", player(targets, evade=0.3), disk)
        many, few = (player(targets, boundary=coast(corners)) for corners in (10_000, 10))
        compare(f"{targets:,} targets, 10,000 corners over 10", many, few)


def teams() -> None:
    def player(**world: Any) -> Player:
        return Player(populated(10_000, 0.3, **world), "nearest")

    alone = player()
    for name, world in (("8 vehicles", {"vehicles": 8}), ("sensing within 0.3", {"sensing": 0.3})):
        other = player(**world)
        compare(f"10,000 targets, {name}", other.play, alone.play)
        compare("  the drawing alone", other.draw, alone.draw)


def parked() -> None:
    """The place and the speed both change in every frame, as under a hand."""
    from retviz import Scenario
    from retviz.sim.race import Race
    from retviz.world.presets import PRESETS

    def dragged(player: Player, speeds: bool) -> Callable[[], float]:
        (race := Race.start(player.race.setup, [])).advance(START)
        scene, turns = type(player.scene)(SIZE), iter(np.arange(0, 1e3, 0.01))

        def drag() -> float:
            began = time.process_time()
            for x, y in ((np.cos(t), np.sin(t)) for t in islice(turns, FRAMES_A_ROUND)):
                speed = 0.5 + 0.3 * y if speeds else None
                look = replace(player.look, place=(0.5 * x, 0.5 * y), speed=speed)
                player.screen.blit(scene.draw(race.traces, START, look).opaque, (0, 0))
            return time.process_time() - began

        drag()
        return drag

    for name in ("moderate", "heavy", "inward", "bay", "evaders"):
        preset = PRESETS[name]
        player = Player(Scenario(preset.rate, preset.speed, **preset.world), "nearest")
        compare(f"{name}, place", dragged(player, False), player.play)
        compare(f"{name}, place and speed", dragged(player, True), player.play)


def coast(corners: int) -> np.ndarray:
    """A lobed outline, with ripples if it has the corners for them."""
    angles = np.arange(corners) * 2 * np.pi / corners
    radii = 1 + 0.2 * np.cos(3 * angles) + 0.02 * np.sin(40 * angles) + 0.002 * np.sin(900 * angles)
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parts = parser.add_subparsers(required=True)
    for part in (crowd, worlds, teams, parked):
        parts.add_parser(part.__name__).set_defaults(part=part)
    part = parser.parse_args().part
    print(f"{'':<44} {'frame ms':>8} {'baseline ms':>11} {'ratio':>6}")
    part()


if __name__ == "__main__":
    main()

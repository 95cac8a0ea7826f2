"""Measure a whole 1280×720 frame against a bare `pygame.draw.circle` loop over the same dots.

    python benchmarks/frames.py

Ours includes a sixtieth of a second of simulation, every overlay, the counters, the chart, and
the copy to a display surface. The loop is given its pixel positions ready-made. The two take
turns frame by frame.
"""

import time

import numpy as np

from retviz import Scenario
from retviz.plugins.loading import load_policy
from retviz.render.options import SIZES
from retviz.render.scene import Scene
from retviz.render.style import Style
from retviz.sim.race import Race
from retviz.sim.setup import Setup
from retviz.world.presets import natural_pace

FRAMES = 400
SPEED = 0.1
GOALS = {10_000: 0.8, 100_000: 0.25}


def measure(targets: int, policy: str) -> tuple[float, float]:
    """Mean milliseconds a frame, ours and the loop's."""
    import pygame  # Only now, since retviz silences its banner.

    scenario = Scenario(3 * SPEED * targets, SPEED)
    race = Race.start(Setup.of(scenario, endless=True), [(policy, load_policy(policy))])
    scene, screen, style = Scene(SIZES["720p"]), pygame.Surface(SIZES["720p"]), Style()
    race.advance(start := 12.0)
    scene.draw(race.traces, start, style)
    panel, ours, loop = scene.layout.panels[0], 0.0, 0.0
    for frame in range(FRAMES):
        now = start + frame * natural_pace(scenario.rate, 1) / 60
        began = time.process_time()
        race.advance(now)
        screen.blit(scene.draw(race.traces, now, style).opaque, (0, 0))
        ours += time.process_time() - began

        world = race.traces[0].moment(now, 0, 0).targets[:, :2]
        dots = (world * panel.radius + np.array(panel.centre)).astype(int).tolist()
        circle, colour = pygame.draw.circle, style.theme.capturable
        began = time.process_time()
        for dot in dots:
            circle(screen, colour, dot, 2)
        loop += time.process_time() - began
    return 1e3 * ours / FRAMES, 1e3 * loop / FRAMES


def main() -> None:
    print(f"{'targets':>8} {'policy':>8} {'frame ms':>9} {'loop ms':>8} {'ratio':>6} {'goal':>5}")
    for targets, goal in GOALS.items():
        for policy in ("snb", "nearest"):
            ours, loop = measure(targets, policy)
            print(
                f"{targets:>8,} {policy:>8} {ours:>9.2f} {loop:>8.2f} {ours / loop:>6.2f} {goal:>5}"
            )


if __name__ == "__main__":
    main()

"""Measure the headless engine against Mesa, against a compiled loop, and as a run grows.

    python benchmarks/headless.py

The comparison with Mesa needs `pip install mesa`. Times are CPU seconds on one core, the least of
a few rounds in which the rivals take turns.
"""

import math
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numba
import numpy as np

from retviz import Scenario, View, simulate

ROUNDS = 3
DT = 0.01
CROWD = Scenario(rate=900, speed=0.3, capture_radius=0.01)
"""About 1,000 targets. Pure pursuit never hits a point, so it needs a capture radius."""
MODERATE = Scenario(rate=10, speed=0.3)


class Pursuit:
    """Head for the closest target, decided afresh on every tick."""

    def __init__(self, scenario: Scenario) -> None:
        pass

    def command(self, view: View) -> np.ndarray:
        offsets = view.targets - view.position
        closest = offsets[np.einsum("ij,ij->i", offsets, offsets).argmin()]
        return closest / math.hypot(*closest.tolist())


def mesa_with_spatial_agents() -> Any:
    """The same scene and policy in Mesa, written as its own continuous-space example is."""
    from mesa import Model
    from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent

    class Target(ContinuousSpaceAgent):
        def __init__(self, model: Any) -> None:
            super().__init__(model.space, model)
            angle = math.tau * self.random.random()
            heading = np.array([math.cos(angle), math.sin(angle)])
            self.position = heading * math.sqrt(self.random.random())
            self.stride = heading * CROWD.speed * DT

        def step(self) -> None:
            position = self.position + self.stride
            if math.hypot(*position) > 1:
                self.remove()
            else:
                self.position = position

    class Scene(Model):
        def __init__(self) -> None:
            super().__init__(rng=1)
            self.space = ContinuousSpace([[-1, 1], [-1, 1]], random=self.random, n_agents=2000)
            self.vehicle = np.zeros(2)

        def step(self) -> None:
            Target.create_agents(self, self.rng.poisson(CROWD.rate * DT))
            self.agents.do("step")
            (closest,), (distance,) = self.space.get_k_nearest_agents(self.vehicle, 1)
            self.vehicle += (closest.position - self.vehicle) * min(DT / distance, 1.0)
            if distance - DT <= CROWD.capture_radius:
                closest.remove()

    return Scene()


def mesa_with_plain_agents() -> Any:
    """The same again, tuned: no space and no arrays, so that Mesa only calls each agent."""
    from mesa import Agent, Model

    stride = CROWD.speed * DT

    class Target(Agent):
        def __init__(self, model: Any) -> None:
            super().__init__(model)
            angle = math.tau * self.random.random()
            self.r = math.sqrt(self.random.random())
            self.ux, self.uy = math.cos(angle), math.sin(angle)

        def step(self) -> None:
            self.r += stride
            self.pos = (self.r * self.ux, self.r * self.uy)
            if self.r > 1:
                self.remove()

    class Scene(Model):
        def __init__(self) -> None:
            super().__init__(rng=1)
            self.vehicle = (0.0, 0.0)

        def step(self) -> None:
            Target.create_agents(self, self.rng.poisson(CROWD.rate * DT))
            self.agents.do("step")
            closest = min(self.agents, key=lambda agent: math.dist(agent.pos, self.vehicle))
            distance = math.dist(closest.pos, self.vehicle)
            (x, y), share = self.vehicle, min(DT / distance, 1.0)
            self.vehicle = (x + (closest.pos[0] - x) * share, y + (closest.pos[1] - y) * share)
            if distance - DT <= CROWD.capture_radius:
                closest.remove()

    return Scene()


@numba.njit
def compiled_sw(rate: float, v: float, duration: float) -> tuple[int, int]:
    """SW on the unit disk and nothing else. Returns the counts of arrivals and captures."""
    np.random.seed(1)
    ring = math.sqrt(1 - v * v)
    rest = max(0.0, ring * (1 / (4 * v) - math.sqrt(2)))
    # A target is its angle, and the time at which it would have left the centre.
    angles, departures = np.empty(4096), np.empty(4096)
    count = arrived = captured = 0
    now, angle, next_arrival = 0.0, 0.0, np.random.exponential(1 / rate)
    while now < duration:
        while next_arrival <= now:
            angles[count] = math.tau * np.random.random()
            departures[count] = next_arrival - math.sqrt(np.random.random()) / v
            count, arrived = count + 1, arrived + 1
            next_arrival += np.random.exponential(1 / rate)
        first, least, i = -1, math.pi / 2, 0
        while i < count:
            r = v * (now - departures[i])
            if r > ring:
                count -= 1
                angles[i], departures[i] = angles[count], departures[count]
                continue
            separation = angles[i] - angle + (math.tau if angles[i] < angle else 0.0)
            if separation < least and r <= ring * math.cos(separation):
                first, least = i, separation
            i += 1
        if first < 0:
            now = next_arrival
            continue
        r = v * (now - departures[first])
        fleeing = v * (r - ring * math.cos(least))
        gap = r * r + ring * ring - 2 * r * ring * math.cos(least)
        delay = (fleeing + math.sqrt(fleeing**2 + (1 - v * v) * gap)) / (1 - v * v)
        now += delay + abs(ring - r - v * delay) + rest
        angle, count, captured = angles[first], count - 1, captured + 1
        angles[first], departures[first] = angles[count], departures[count]
    return arrived, captured


def race(*rivals: Callable[[], Any]) -> list[tuple[Any, float]]:
    """Each rival's answer and least CPU time. The first round also compiles and fills caches."""
    best = [(None, math.inf)] * len(rivals)
    for _ in range(ROUNDS):
        for index, rival in enumerate(rivals):
            began = time.process_time()
            answer = rival()
            best[index] = (answer, min(time.process_time() - began, best[index][1]))
    return best


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def against_mesa() -> None:
    if find_spec("mesa") is None:
        print("Mesa is not installed, so that comparison is left out.\n")
        return
    spatial, plain = mesa_with_spatial_agents(), mesa_with_plain_agents()

    def step_mesa(scene: Any, ticks: int) -> tuple[int, int]:
        for _ in range(ticks):
            scene.step()
        return ticks, len(scene.agents)

    def step_ours(ticks: int) -> tuple[int, int]:
        return ticks, simulate(CROWD, Pursuit, duration=ticks * DT, dt=DT).outstanding

    for scene in (spatial, plain):  # A retviz run starts with the disk already full.
        step_mesa(scene, round(CROWD.crossing_time / DT))
    rivals = {
        "retviz": partial(step_ours, 30_000),
        "Mesa, agents in its continuous space": partial(step_mesa, spatial, 100),
        "Mesa, plain agents and no space": partial(step_mesa, plain, 1000),
    }
    measured = [(targets, ticks / seconds) for (ticks, targets), seconds in race(*rivals.values())]
    print_table(
        "A per-tick Python policy",
        ["Engine", "Targets at the end", "Ticks a second", "retviz is faster by"],
        [
            [name, f"{targets:,}", f"{pace:,.0f}", f"{measured[0][1] / pace:.0f}×"]
            for name, (targets, pace) in zip(rivals, measured, strict=True)
        ],
    )


def against_a_compiled_loop() -> None:
    ((arrived, captured), loop_seconds), (result, seconds) = race(
        partial(compiled_sw, MODERATE.rate, MODERATE.speed, 200_000.0),
        partial(simulate, MODERATE, "sw", duration=20_000),
    )
    print_table(
        "Headless sw at λ = 10, v = 0.3",
        ["Engine", "Capture fraction", "Arrivals a second"],
        [
            ["Compiled loop", f"{captured / arrived:.4f}", f"{arrived / loop_seconds:,.0f}"],
            ["retviz", f"{result.capture_fraction:.4f}", f"{result.arrived / seconds:,.0f}"],
        ],
    )


def as_the_duration_grows() -> None:
    durations = (3_000, 30_000)
    runs = [partial(simulate, MODERATE, "sw", duration=duration) for duration in durations]
    seconds = [taken for _, taken in race(*runs)]
    print_table(
        "Ten times the duration, sw at λ = 10, v = 0.3",
        ["Duration", "Seconds", "Against the first", "Peak memory of the run, MB"],
        [
            [f"{duration:,}", f"{t:.3f}", f"{t / seconds[0]:.1f}×", f"{peak_megabytes(run):.2f}"]
            for duration, t, run in zip(durations, seconds, runs, strict=True)
        ],
    )


def as_the_targets_multiply() -> None:
    rows = []
    for policy in ("sac", "sw", "snb", "nearest"):
        scenes = [Scenario(rate, 0.3) for rate in (900, 9_000, 90_000)]
        runs = [partial(simulate, scene, policy, duration=20) for scene in scenes]
        few, more, most = (taken for _, taken in race(*runs))
        later = [f"{more:.3f} ({more / few:.1f}×)", f"{most:.3f} ({most / more:.1f}×)"]
        rows.append([policy, f"{few:.3f}", *later])
    print_table(
        "Ten times the targets: seconds for a duration of 20 at v = 0.3",
        ["Policy", "1,000 targets", "10,000", "100,000"],
        rows,
    )


if __name__ == "__main__":
    against_mesa()
    against_a_compiled_loop()
    as_the_duration_grows()
    as_the_targets_multiply()

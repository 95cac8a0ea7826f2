"""How modelled players fare in the rounds of `retviz play`.

    python benchmarks/fairness.py [--rounds N] [default] [evaders] [any other preset]

The players are models, not measurements of people. Each chases the target it can reach soonest,
notices a new one only after its reaction time, and pauses that long between chases.
"""

import argparse
import math
from dataclasses import dataclass

import numpy as np

import retviz
from retviz.app.game import rival
from retviz.app.game.round import opponent
from retviz.world.presets import PLAY, PLAY_CAPTURE_RADIUS, PLAY_PACE, PLAY_SECONDS, PRESETS


@dataclass(frozen=True)
class Skill:
    name: str
    reaction_seconds: float
    key_seconds: float | None = None
    """How long one of the eight key directions is held. None for a player who clicks."""


SKILLS = (
    Skill("keys, unhurried", 0.45, 0.18),
    Skill("keys, practised", 0.2, 0.1),
    Skill("mouse, unhurried", 0.6),
    Skill("mouse, practised", 0.2),
)


class Player:
    def __init__(self, skill: Skill, pace: float) -> None:
        self._reaction = skill.reaction_seconds * pace
        self._key_time = skill.key_seconds and skill.key_seconds * pace
        self._noticed_at: dict[int, float] = {}
        self._target: int | None = None

    def command(self, view: retviz.View) -> retviz.Command:
        for target in view.newcomers:
            self._noticed_at[target] = view.time + self._reaction
        if self._target is not None and view.intercept_time(self._target) == math.inf:
            self._target = None
            return view.wait(view.time + self._reaction, wake_on_arrival=False)
        if self._target is None:
            noticed = (
                t for t in view.soonest(4).tolist() if self._noticed_at.get(t, 0) <= view.time
            )
            self._target = next(noticed, None)
        if self._target is None:
            return view.wait(view.time + self._reaction / 2)
        order = view.intercept(self._target)
        if self._key_time is None:
            return order
        angle = round(math.atan2(*order.velocity[::-1]) / (math.pi / 4)) * math.pi / 4
        return retviz.Command((math.cos(angle), math.sin(angle)), view.time + self._key_time)


def captures(policy: str | Skill, scenario: retviz.Scenario, rounds: int) -> np.ndarray:
    def one(seed: int) -> int:
        driver = Player(policy, PLAY_PACE) if isinstance(policy, Skill) else policy
        driver = rival.Rival if driver == rival.NAME else driver
        duration = PLAY_SECONDS * PLAY_PACE
        return retviz.simulate(scenario, driver, duration=duration, warmup=0, seed=seed).captured

    return np.array([one(seed) for seed in range(rounds)])


def report(name: str, rounds: int, others: list[str]) -> None:
    scene = PRESETS.get(name, PLAY)
    scenario = retviz.Scenario(
        scene.rate, scene.speed, capture_radius=PLAY_CAPTURE_RADIUS, **scene.world
    )
    opponents = {n: captures(n, scenario, rounds) for n in (opponent(scene, scenario), *others)}
    print(f"{name:<25}" + "".join(f"{f'{n} {c.mean():.1f}':>16}" for n, c in opponents.items()))
    for skill in SKILLS:
        own = captures(skill, scenario, rounds)
        shares = "".join(f"{(own >= theirs).mean():>16.0%}" for theirs in opponents.values())
        print(f"  {skill.name:<17}{own.mean():>6.1f}{shares}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", default=["default", "evaders"])
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--against", nargs="*", default=["sac", "nearest"], help="Also these.")
    options = parser.parse_args()
    if unknown := set(options.scenes) - {"default", *PRESETS}:
        parser.error(f"There is no preset {unknown.pop()}.")
    print(f"Mean captures in {options.rounds} rounds, and the share not lost to each opponent")
    for name in options.scenes:
        report(name, options.rounds, options.against)


if __name__ == "__main__":
    main()

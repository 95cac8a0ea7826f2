"""How modelled players fare in the default round of `retviz play`.

    python benchmarks/fairness.py

The players are models, not measurements of people. Each chases the target it can reach soonest,
notices a new one only after its reaction time, and pauses that long between chases.
"""

import math
from dataclasses import dataclass

import numpy as np

import retviz
from retviz.world.presets import PLAY, PLAY_CAPTURE_RADIUS, PLAY_PACE, PLAY_SECONDS

ROUNDS = 200
OPPONENTS = ("sac", "sw", "snb", "nearest", "lookahead")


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


def captures(policy: str | Skill, scenario: retviz.Scenario, pace: float) -> np.ndarray:
    def one(seed: int) -> int:
        driver = policy if isinstance(policy, str) else Player(policy, pace)
        duration = PLAY_SECONDS * pace
        return retviz.simulate(scenario, driver, duration=duration, warmup=0, seed=seed).captured

    return np.array([one(seed) for seed in range(ROUNDS)])


def main() -> None:
    scenario = retviz.Scenario(PLAY.rate, PLAY.speed, capture_radius=PLAY_CAPTURE_RADIUS)
    opponents = {name: captures(name, scenario, PLAY_PACE) for name in OPPONENTS}
    print(f"Mean captures in {ROUNDS} rounds, and the share of rounds not lost to each opponent")
    print(" " * 25 + "".join(f"{f'{n} {c.mean():.1f}':>16}" for n, c in opponents.items()))
    for skill in SKILLS:
        own = captures(skill, scenario, PLAY_PACE)
        shares = "".join(f"{(own >= theirs).mean():>16.0%}" for theirs in opponents.values())
        print(f"{skill.name:<19}{own.mean():>6.1f}{shares}")


if __name__ == "__main__":
    main()

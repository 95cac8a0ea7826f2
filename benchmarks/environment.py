"""Steps a second in the Gymnasium environment, as a share of CartPole's in the same run.

Both are made with `gymnasium.make`, take random actions that were drawn beforehand, and are reset
as their episodes end. Rounds alternate between them, and each figure is the median round's.
"""

import argparse
import statistics
import time
from typing import Any

import gymnasium

NAME = "retviz.gym:RadialEscape-v0"
CASES: dict[str, dict[str, Any]] = {
    "default": {},
    "λ = 1,000": {"rate": 1000},
    "bay": {"preset": "bay"},
    "evaders": {"evade": 0.3},
    "4 vehicles": {"vehicles": 4},
    "sensing 0.4": {"sensing": 0.4},
}


def step_rate(env: gymnasium.Env[Any, Any], actions: list[Any]) -> float:
    """In steps a second of processor time."""
    env.reset(seed=0)
    start = time.process_time()
    for action in actions:
        _, _, terminated, truncated, _ = env.step(action)
        if terminated or truncated:
            env.reset()
    return len(actions) / (time.process_time() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=5000, help="in each round")
    parser.add_argument("--rounds", type=int, default=7)
    asked = parser.parse_args()
    for name, keywords in CASES.items():
        pairs = []
        for env in (gymnasium.make(NAME, **keywords), gymnasium.make("CartPole-v1")):
            env.action_space.seed(0)
            pairs.append((env, [env.action_space.sample() for _ in range(asked.steps)]))
            step_rate(*pairs[-1])  # Compiles the kernels.
        rounds = [[step_rate(*pair) for pair in pairs] for _ in range(asked.rounds)]
        rate = statistics.median(ours for ours, _ in rounds)
        share = statistics.median(ours / theirs for ours, theirs in rounds)
        print(f"{name:14}{rate:9,.0f} steps a second, {share:.2f} of CartPole's")


if __name__ == "__main__":
    main()

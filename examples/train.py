"""Train an agent with Stable-Baselines3, then race it against the built-in policies.

Run it with: pip install stable-baselines3, then python examples/train.py [STEPS]
"""

import sys

import gymnasium
from stable_baselines3 import PPO

import retviz
from retviz.gym import as_policy

world = {"rate": 10, "speed": 0.2, "capture_radius": 0.1}
agent = {"targets": 3, "step_time": 0.1}

env = gymnasium.make("retviz.gym:RadialEscape-v0", **world, **agent)
model = PPO("MlpPolicy", env, gamma=0.9, seed=0)
model.learn(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
model.save("agent.zip")

policies = {"PPO": as_policy(model, **world, **agent), "SW": "sw", "Nearest": "nearest"}
run = retviz.run(retviz.Scenario(**world), policies, duration=200, seed=1)
for result in run.results:
    print(f"{result.policy:10}{result.capture_fraction:.3f}")
run.record("race.mp4", seconds=10, force=True)

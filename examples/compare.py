"""Compare policies on the same arrivals from Python. Run it with: python examples/compare.py"""

from functools import partial

from patient import Patient

import retviz

scenario = retviz.Scenario(rate=10, speed=0.3)
policies = {
    "sw": "sw",
    "nearest": "nearest",
    "patience 0.2": partial(Patient, patience=0.2),
    "patience 0.6": partial(Patient, patience=0.6),
}

print(f"the paper's bound {retviz.bounds(scenario).upper_bound:.3f}")
for name, policy in policies.items():
    result = retviz.simulate(scenario, policy, duration=1000, seed=1)
    low, high = result.ci95
    print(f"{name:18}{result.capture_fraction:.3f}  ({low:.3f} to {high:.3f})")

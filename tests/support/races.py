"""Users' policies side by side, a step each in turn as in the window."""

from retviz import Scenario
from retviz.plugins.loading import choose_policy
from retviz.sim.engine import Engine
from retviz.sim.setup import Setup

SCENARIO = Scenario(10, 0.3)


def race(*policies):
    """Where each vehicle ends up, which any difference in its choices changes."""
    setup = Setup.of(SCENARIO, duration=6)
    choices = [choose_policy(policy) for policy in policies]
    engines = [Engine(setup, choice.name, choice) for choice in choices]
    while behind := [engine for engine in engines if engine.time < setup.duration]:
        for engine in behind:
            engine.step()
    return [(vehicle.x, vehicle.y) for engine in engines for vehicle in engine.vehicles]

"""Tells a policy which vehicle of its team it drives, if it asks."""

import inspect
import sys
from collections.abc import Callable
from typing import Any

from retviz.errors import InputError
from retviz.sim.policy.contract import Policy
from retviz.world.scenario import Scenario

VEHICLE = "vehicle"


class UnfitError(InputError):
    """A policy, as it was given, cannot serve in this run. The fault is not in its code."""


def numbered(build: Callable[..., Policy], scenario: Scenario, vehicle: int) -> Policy:
    """A lone vehicle's number is given only if it is required, since a default may mean more."""
    asking = [each for each in parameters_of(build)[1:] if each.name == VEHICLE]
    if asking and (scenario.vehicles > 1 or asking[0].default is asking[0].empty):
        return build(scenario, vehicle=vehicle)
    return build(scenario)


def parameters_of(factory: Callable[..., Any]) -> list[inspect.Parameter]:
    options: dict[str, Any] = {}
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # Otherwise they are evaluated, and may name what only a type checker imports.
        options["annotation_format"] = Format.STRING
    try:
        return list(inspect.signature(factory, **options).parameters.values())
    except (TypeError, ValueError):  # Compiled code may have no signature.
        return []

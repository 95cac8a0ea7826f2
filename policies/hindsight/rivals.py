"""The other built-in policies, which a route without a proof is checked against."""

from collections.abc import Callable
from functools import partial

from policies.lookahead import Lookahead
from policies.nearest import Nearest
from policies.sac import StayAtCenter
from policies.snb import StayNearBoundary
from policies.sw import SectorWise
from retviz import Policy, Scenario

Builder = Callable[[Scenario], Policy]


def rivals(scenario: Scenario) -> list[Builder]:
    """Those that accept the scenario."""
    general: list[Builder] = [Lookahead, Nearest, partial(Nearest, replan=True)]
    general += [StayAtCenter, partial(StayAtCenter, backlog=True)]
    radial = (SectorWise, StayNearBoundary)
    return [*general, *(policy for policy in radial if not policy.refusal(scenario))]

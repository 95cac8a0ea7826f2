"""Finds a policy for a world, by asking the policies themselves. None is built, so it is quick."""

from retviz.plugins.loading import built_in_policies, policy_class
from retviz.world.scenario import Scenario


def refusal(spec: str, scenario: Scenario) -> str | None:
    """The sentence with which a built-in policy declines a scenario, or None.

    A user's policy gives None, since only its own run should meet its faults and delays.
    """
    name = spec.partition(",")[0].strip()
    if name not in built_in_policies():
        return None
    declared = getattr(policy_class(name), "refusal", None)
    return declared(scenario) if declared else None


def fitting_built_ins(*scenarios: Scenario) -> list[str]:
    """The built-in policies that accept every one of the scenarios, and do not know the future."""
    return [name for name in _causal_built_ins() if _fits(name, scenarios)]


def fitting_policy(preferred: str, *scenarios: Scenario) -> str:
    """`preferred` if it accepts every one of the scenarios, or else a built-in policy that does."""
    candidates = [preferred, *sorted(_causal_built_ins())]
    return next((spec for spec in candidates if _fits(spec, scenarios)), preferred)


def _causal_built_ins() -> list[str]:
    return [name for name in built_in_policies() if not hasattr(policy_class(name), "foresee")]


def _fits(spec: str, scenarios: tuple[Scenario, ...]) -> bool:
    return not any(refusal(spec, scenario) for scenario in scenarios)

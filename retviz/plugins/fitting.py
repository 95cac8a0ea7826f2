"""Finds a policy for a world, by asking the policies themselves."""

from retviz.errors import InputError, PolicyError
from retviz.plugins.loading import PolicyLike, built_in_policies, choose_policy
from retviz.sim.driver import Driver
from retviz.world.scenario import Scenario


def refusal(policy: PolicyLike, scenario: Scenario) -> str | None:
    """The sentence with which a policy declines a scenario, or None if it takes it on."""
    choice = choose_policy(policy)
    try:
        Driver(choice.name, choice, scenario)
    except InputError as refused:
        return str(refused)
    except PolicyError:
        pass  # That is a fault, which its run will report.
    return None


def fitting_built_ins(*scenarios: Scenario) -> list[str]:
    """The built-in policies that accept every one of the scenarios."""
    return [name for name in sorted(built_in_policies()) if _fits(name, scenarios)]


def fitting_policy(preferred: str, *scenarios: Scenario) -> str:
    """`preferred` if it accepts every one of the scenarios, or else a built-in policy that does."""
    candidates = [preferred, *sorted(built_in_policies())]
    return next((spec for spec in candidates if _fits(spec, scenarios)), preferred)


def _fits(spec: str, scenarios: tuple[Scenario, ...]) -> bool:
    return not any(refusal(spec, scenario) for scenario in scenarios)

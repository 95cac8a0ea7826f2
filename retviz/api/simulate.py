"""Running a policy headless from Python."""

from retviz.plugins.loading import PolicyLike, choose_policy
from retviz.sim.engine import Engine
from retviz.sim.result import Result, warn_about
from retviz.sim.setup import Setup
from retviz.world.arrivals import ArrivalProcess, Arrivals
from retviz.world.scenario import Scenario


def simulate(
    scenario: Scenario,
    policy: PolicyLike,
    *,
    duration: float | None = None,
    seed: int = 0,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | ArrivalProcess | None = None,
) -> Result:
    """Run one policy and return what `retviz run` would print.

    `policy` is a `--policy` text such as "snb,band=paper", a class, or an instance.
    `arrivals` may be a function that draws an `Arrivals` from the seed's random generator.
    Raises `InputError` for a bad value and `PolicyError` if the policy fails.
    """
    setup = Setup.of(
        scenario, seed=seed, duration=duration, warmup=warmup, dt=dt, arrivals=arrivals
    )
    choice = choose_policy(policy)
    result = Engine(setup, choice.name, choice).run()
    warn_about([result])
    return result

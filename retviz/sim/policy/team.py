"""The policies that drive one run's vehicles."""

from retviz.sim.policy.command import Command
from retviz.sim.policy.contract import PolicyBuilder
from retviz.sim.policy.driver import Driver
from retviz.sim.policy.view import View
from retviz.world.scenario import Scenario


class Team:
    """Built before its engine, so that a refusal comes before any policy spends time on a plan."""

    def __init__(self, name: str, build: PolicyBuilder, scenario: Scenario) -> None:
        self.drivers = [Driver(name, build, scenario)]
        self.foresees = any(driver.foresees for driver in self.drivers)


class Absent:
    """Stands in for a policy that failed to start, since its trace needs a first moment."""

    def __init__(self, scenario: Scenario) -> None:
        pass

    def command(self, view: View) -> Command:
        return view.wait()

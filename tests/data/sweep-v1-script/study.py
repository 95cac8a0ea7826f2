"""Release 0.2.0 ran this on Python 3.11 to make rows.csv, whose keys digest the code below."""

from functools import partial

import retviz
from policies.nearest import Nearest
from retviz import Caption, Command, InputError, Marker, Scripted, bounds, chase, compiled, complete

WORLD = retviz.Scenario(10, 0.3)
HOME = Marker((0.5, 0.0), "home")
REST = Command((0.0, 0.0), None, True)


@compiled
def doubled(x):
    return 2 * x


class Errands(Scripted):
    def __init__(self, scenario, size=1, places=()):
        if size < 1:
            raise InputError("The size must be at least 1.")
        self.size, self.start = size, bounds(WORLD).station

    def script(self, view):
        while True:
            for target in view.soonest(doubled(self.size)):
                yield from chase(view, target)
            yield from complete(view, view.go_to(self.start))
            yield REST

    def overlay(self, view):
        return [HOME, Caption("errands")]


class Heir(Nearest):
    pass


policies = [Errands, partial(Errands, size=2, places=(1, 2)), Errands(WORLD, 3), Heir, "sw", "sw"]
retviz.sweep(policies, rate=10, speed=0.3, duration=10, runs=1, jobs=1, out="rows.csv")

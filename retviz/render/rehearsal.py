"""Uses the kernels that every picture needs, so that a second process can compile them early.

A run needs the engine's first, and its policy's, so those come last here.
"""

import numpy as np

from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.scene import load_kernels
from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.sim.race import Race
from retviz.sim.setup import Setup
from retviz.world.scenario import Scenario


class _Chaser:
    def __init__(self, scenario: Scenario) -> None:
        pass

    def command(self, view: View) -> Command:
        if view.time < 1 or not len(view.ids):
            return view.wait()
        view.locate(view.route(view.ids)[0])
        return view.intercept(view.ids[-1])


def rehearse() -> None:
    canvas, black = PixelCanvas((8, 8)), (0, 0, 0)
    # In the reverse of a scene's order, so that the two processes meet in the middle.
    canvas.dots(np.zeros((1, 3)), (0, 0), 1, 1, (black, black))
    canvas.rings((0, 0), 1, black)
    canvas.line([(0, 0)], 1, black)
    canvas.polygon([(0, 0)], black)
    race = Race.start(Setup.of(Scenario(20, 0.1), endless=True), [("chaser", _Chaser)])
    load_kernels(race.traces)
    race.advance(1.5)


if __name__ == "__main__":
    rehearse()

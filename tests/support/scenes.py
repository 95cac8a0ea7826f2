"""Runs to draw, and ways to read what was drawn."""

from dataclasses import replace
from functools import cache

import numpy as np

from retviz import Scenario
from retviz.plugins.loading import load_policy
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.look import Look
from retviz.render.scene import Scene
from retviz.sim.race import Race
from retviz.sim.setup import Setup
from retviz.world.presets import PRESETS

SLIDE = (1280, 720)


def traces_of(scenario, *policies, until=3.0, **options):
    setup = Setup.of(scenario, endless=True, **options)
    race = Race.start(
        setup, [(p, load_policy(p)) if isinstance(p, str) else ("mine", p) for p in policies]
    )
    race.advance(until)
    return race.traces


@cache
def preset_traces(name, policy=None, until=3.0):
    """Shared between tests, so not to be changed."""
    preset = PRESETS[name]
    scenario = Scenario(preset.rate, preset.speed, **preset.world)
    return traces_of(scenario, policy or preset.policy, until=until)


def still_look(camera=None, **keywords):
    look = replace(Look.of(**keywords), playback=0.0)
    return look.with_camera(camera) if camera else look


class Parked:
    def __init__(self, scenario):
        self.start = scenario.center

    def command(self, view):
        return view.wait()


class Picture(PixelCanvas):
    """One drawn scene, which also remembers its words and its crowds."""

    def __init__(self, traces, time, camera=None, size=SLIDE, state=(), **look):
        super().__init__(size)
        self.words, self.crowds = [], []
        self.look = replace(still_look(camera, **look), **dict(state))
        self.scene = Scene(size, self)
        self.scene.draw(traces, time, self.look)
        self.panel = self.scene.layout.panels[0]
        self.theme = self.look.colours.for_policies([trace.policy for trace in traces])

    def text(self, text, *arguments, **options):
        self.words.append(text)
        return super().text(text, *arguments, **options)

    def dots(self, rows, *arguments):
        self.crowds.append(rows.copy())
        super().dots(rows, *arguments)

    def pixel_of(self, place):
        middle = self.scene.pick(self.panel.centre)
        return self.panel.centre + np.subtract(place, middle.point) * (1, -1) * middle.scale

    def around(self, place, reach=2):
        """The colours within some pixels of a place."""
        x, y = self.pixel_of(place).astype(int)
        patch = self.frame()[y - reach : y + reach + 1, x - reach : x + reach + 1, 2::-1]
        return patch.reshape(-1, 3).astype(int)

    def has(self, colour, place, reach=2):
        return np.abs(self.around(place, reach) - colour).max(axis=1).min() < 30

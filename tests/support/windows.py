"""A real `Window` on SDL's dummy driver, stepped frame by frame."""

import time

import numpy as np
import pygame

from retviz import Scenario
from retviz.app.appearance import Appearance
from retviz.app.display import Display
from retviz.app.experiment import Experiment, Shelf
from retviz.app.live import LiveSession
from retviz.app.playhead import FRAME_SECONDS
from retviz.app.running.status import status_lines
from retviz.app.window import Window
from retviz.plugins.loading import load_policy
from retviz.render.canvas.theme import THEMES
from retviz.render.look import Look

PATIENCE = 180
"""Seconds. Only a hang takes this long, even with every kernel still to compile."""


def wait_for(condition, between=lambda: time.sleep(0.02)):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        between()
    return found


def session_of(*policies, kind=LiveSession, scenario=None, **settings):
    experiment = Experiment(scenario or Scenario(20, 0.3), policies, **settings)
    return kind(experiment, Shelf([load_policy(spec) for spec in policies]))


class Rig:
    def __init__(self, session, folder, size=(1280, 824), save_to=None, kind=Window):
        self.session, self.playhead = session, session.playhead
        self.window = kind(Display(size), session, Appearance(Look()), folder, save_to)
        pygame.event.clear()
        self.settle()

    @property
    def places(self):
        return self.window.screen.widgets.places

    def frame(self, elapsed=FRAME_SECONDS):
        self.window.frame(elapsed)
        time.sleep(0.001)

    def settle(self):
        """Let any new run start, with no time passing in it."""
        self.frame(0.0)
        wait_for(lambda: not self.session.starting, lambda: self.frame(0.0))

    def run_until(self, condition, elapsed=FRAME_SECONDS):
        wait_for(condition, lambda: self.frame(elapsed))

    def run_to(self, moment, elapsed=0.1):
        self.run_until(lambda: self.playhead.time >= moment, elapsed)

    def key(self, kind, name, scancode=None, mod=0):
        code, text = pygame.key.key_code(name), name if len(name) == 1 else ""
        scancode = scancode or getattr(pygame, f"KSCAN_{name.upper()}", 0)
        pygame.event.post(pygame.Event(kind, key=code, scancode=scancode, mod=mod, unicode=text))

    def tap(self, *names, mod=0):
        for name in names:
            self.key(pygame.KEYDOWN, name, mod=mod)
            self.key(pygame.KEYUP, name, mod=mod)
            self.settle()

    def mouse(self, kind, point, button=pygame.BUTTON_LEFT):
        pygame.event.post(pygame.Event(kind, pos=point, button=button))

    def wheel(self, point, notches):
        self.mouse(pygame.MOUSEMOTION, point)
        for _ in range(abs(notches)):
            pygame.event.post(pygame.Event(pygame.MOUSEWHEEL, y=1 if notches > 0 else -1))
        self.settle()

    def drag(self, start, end, button=pygame.BUTTON_LEFT):
        self.mouse(pygame.MOUSEBUTTONDOWN, start, button)
        for share in (0.5, 1):
            self.mouse(pygame.MOUSEMOTION, pygame.Vector2(start).lerp(end, share))
        self.mouse(pygame.MOUSEBUTTONUP, end, button)
        self.settle()

    def place_under(self, pixel):
        return self.window.appearance.scene.pick(pixel).point

    def pixel_of(self, point):
        """In the first panel."""
        middle = self.window.appearance.scene.layout.panels[0].area.center
        pick = self.window.appearance.scene.pick(middle)
        return tuple(middle + pick.scale * np.subtract(point, pick.point) * (1, -1))

    def status(self):
        lines = status_lines(self.session, self.window.exports, THEMES["dark"])
        return " ".join(message for message, _ in lines)

    def names(self):
        return [trace.policy for trace in self.session.traces]

    def click(self, where, share=0.5):
        if isinstance(where, str):
            area = self.places[where]
            where = (area.left + share * area.width, area.centery)
        self.mouse(pygame.MOUSEBUTTONDOWN, where)
        self.mouse(pygame.MOUSEBUTTONUP, where)
        self.settle()

    def picture(self):
        return np.array(self.window.appearance.scene.canvas.pixels)

    def finish(self):
        self.window.exports.finish(lambda: False)

    def close(self):
        for clip in self.window.exports.clips:
            clip.abandon()
        self.session.close()
        self.window.display.close()

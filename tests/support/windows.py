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
from retviz.app.window import Window
from retviz.plugins.loading import load_policy
from retviz.render.style import Style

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
    def __init__(self, session, folder, size=(1280, 800), save_to=None):
        self.session, self.playhead = session, session.playhead
        self.window = Window(Display(size), session, Appearance(Style()), folder, save_to)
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

    def mouse(self, kind, point):
        pygame.event.post(pygame.Event(kind, pos=point, button=pygame.BUTTON_LEFT))

    def click(self, where, share=0.5):
        if isinstance(where, str):
            area = self.places[where]
            where = (area.left + share * area.width, area.centery)
        self.mouse(pygame.MOUSEBUTTONDOWN, where)
        self.mouse(pygame.MOUSEBUTTONUP, where)
        self.settle()

    def picture(self):
        return np.array(self.window.screen.scene.canvas.pixels)

    def finish(self):
        self.window.exports.finish(lambda: False)

    def close(self):
        for clip in self.window.exports.clips:
            clip.abandon()
        self.session.close()
        self.window.display.close()

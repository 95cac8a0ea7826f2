import importlib
from pathlib import Path


class Steer:
    def __init__(self, scenario, way, log):
        self.way, self.log = way, log

    def command(self, view):
        Path(self.log).write_text("asked\n")
        return importlib.import_module(self.way).VELOCITY

"""A simulator of the Radially Escaping Targets problem.

The names in `__all__` are the public interface; every submodule but `gym` is internal. They load on
first use, so that `retviz --help` does not wait for numpy, numba or pygame.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from retviz.api.record import record
    from retviz.api.run import Run, load, run
    from retviz.api.simulate import simulate
    from retviz.api.sweep import SweepRows, sweep
    from retviz.errors import InputError, PolicyError
    from retviz.files.arrivals import read_arrivals
    from retviz.files.outlines import _read_corners as _read_corners
    from retviz.files.outlines import read_outline
    from retviz.kernels.compiled import compiled
    from retviz.sim.policy.command import Command
    from retviz.sim.policy.contract import Policy
    from retviz.sim.policy.foresight import Foresight
    from retviz.sim.policy.script import Scripted, chase, complete
    from retviz.sim.policy.shapes import Band, Caption, Label, Marker, Path, Region, Ring, Tour
    from retviz.sim.policy.view import View
    from retviz.sim.result import Result
    from retviz.story.talk import talk
    from retviz.theory.bounds import Bounds, bounds
    from retviz.theory.station import best_station
    from retviz.world.arrivals import Arrivals
    from retviz.world.scenario import Scenario

__version__ = "0.3.0"

__all__ = [
    "Arrivals",
    "Band",
    "Bounds",
    "Caption",
    "Command",
    "Foresight",
    "InputError",
    "Label",
    "Marker",
    "Path",
    "Policy",
    "PolicyError",
    "Region",
    "Result",
    "Ring",
    "Run",
    "Scenario",
    "Scripted",
    "SweepRows",
    "Tour",
    "View",
    "best_station",
    "bounds",
    "chase",
    "compiled",
    "complete",
    "load",
    "read_arrivals",
    "read_outline",
    "record",
    "run",
    "simulate",
    "sweep",
    "talk",
]

_HOMES = {
    "errors": ("InputError", "PolicyError"),
    "files.arrivals": ("read_arrivals",),
    "files.outlines": ("read_outline", "_read_corners"),  # The second serves `Outline`.
    "api.record": ("record",),
    "api.run": ("Run", "load", "run"),
    "api.simulate": ("simulate",),
    "api.sweep": ("SweepRows", "sweep"),
    "world.arrivals": ("Arrivals",),
    "kernels.compiled": ("compiled",),
    "sim.policy.command": ("Command",),
    "sim.policy.contract": ("Policy",),
    "sim.policy.foresight": ("Foresight",),
    "sim.policy.script": ("Scripted", "chase", "complete"),
    "sim.result": ("Result",),
    "world.scenario": ("Scenario",),
    "sim.policy.shapes": ("Band", "Caption", "Label", "Marker", "Path", "Region", "Ring", "Tour"),
    "sim.policy.view": ("View",),
    "story.talk": ("talk",),
    "theory.bounds": ("Bounds", "bounds"),
    "theory.station": ("best_station",),
}


def _load(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"retviz.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'retviz' has no attribute {name!r}")


if not TYPE_CHECKING:  # Or an editor would accept any misspelt name.
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""A preset and the options that override it, as the setup of a run."""

import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from retviz.errors import InputError
from retviz.files.arrivals import read_arrivals
from retviz.files.outlines import read_outline
from retviz.limits import MAX_POPULATION
from retviz.plugins.fitting import fitting_policy
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.presets import DEFAULT_PRESET, PRESETS, Preset
from retviz.world.scenario import Scenario

# The parts of a preset that give way to an option, besides the part of the same name.
_DISPLACED = {
    "boundary": ("inner_radius",),
    "inner_radius": ("boundary", "heading"),
    "births": ("hotspots",),
    "hotspots": ("births",),
}
_LEAST_RATE = 1e-12


def preset_named(name: str | None) -> Preset:
    if name is not None and name not in PRESETS:
        raise InputError(f"The preset must be one of {', '.join(PRESETS)}, not {name!r}.")
    return PRESETS[name or DEFAULT_PRESET]


def default_policy(preset: str | None, *scenarios: Scenario) -> str:
    """The preset's policy, or one that fits the scenarios if that does not."""
    if preset is None and not all(scenario.is_papers for scenario in scenarios):
        # The default scene's policy accepts hotspots, but can wait for ever between them.
        preset = "hotspots"
    return fitting_policy(preset_named(preset).policy, *scenarios)


def scenario_keywords(preset: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The preset's `Scenario` keywords, overridden by the `options` that are not None.

    An outline file is read here, once, so that the keywords can be used many times.
    """
    given = {name: value for name, value in options.items() if value is not None}
    scene = preset_named(preset)
    radius = Scenario(_LEAST_RATE, scene.speed, given.get("radius", 1.0)).radius  # Now checked.
    own = {"rate": scene.rate, "speed": scene.speed, **scene.world_at(radius)}
    if "inner_radius" in own and "boundary" in given:
        own["heading"] = "inward"  # It was implied, and the targets should still come in.
    displaced = {part for name in given for part in _DISPLACED.get(name, ())}
    if given.get("heading") == "file":
        displaced |= {"speed", "speed_spread"}
    own = {name: value for name, value in own.items() if name not in displaced}
    if "boundary" in own.keys() - given.keys() and "radius" in given:
        raise InputError(f"The outline of preset {preset} sets D, so leave the radius out.")
    if isinstance(given.get("boundary"), str | os.PathLike):
        given["boundary"] = read_outline(given["boundary"])
    return own | given


def setup_from(
    preset: str | None = None,
    *,
    seed: int | None = None,
    duration: float | None = None,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | str | os.PathLike[str] | None = None,
    endless: bool = False,
    **options: Any,
) -> Setup:
    """What the scenario flags mean. `options` are `Scenario` keywords, and None is "not given".

    Listed arrivals bring their own rate, unless one is given.
    """
    keywords = scenario_keywords(preset, options)
    measure_rate = arrivals is not None and options.get("rate") is None
    if measure_rate:
        keywords["rate"] = _LEAST_RATE
    scenario = Scenario(**keywords)
    if isinstance(arrivals, str | os.PathLike):  # Bad options come before a slow file.
        arrivals = read_arrivals(arrivals, scenario)
    setup = Setup.of(
        scenario,
        seed=seed or 0,
        duration=duration,
        warmup=warmup,
        dt=dt,
        arrivals=arrivals,
        endless=endless,
    )
    if scenario.heading == "file" and options.get("speed") is not None:
        logging.getLogger("retviz").warning(
            "The speeds are the file's, so the one given is unused."
        )
    if measure_rate and arrivals is not None:
        rate = _measured_rate(arrivals, setup.scenario)
        return replace(setup, scenario=replace(setup.scenario, rate=rate))
    return setup


def _measured_rate(arrivals: Arrivals, scenario: Scenario) -> float:
    """Arrivals per unit time up to the last. A single burst is spread over one crossing."""
    span, mean_stay = float(arrivals.time[-1]), scenario.population / scenario.rate
    if len(arrivals) * mean_stay > MAX_POPULATION * span:
        span = scenario.crossing_time
    return max(len(arrivals) / span, _LEAST_RATE)

"""A preset and the options that override it, as the setup of a run."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from retviz.errors import InputError, log
from retviz.files.arrivals import read_arrivals
from retviz.limits import MAX_POPULATION
from retviz.plugins.fitting import fitting_policy
from retviz.sim.setup import Setup
from retviz.study.sweep.values import spelled
from retviz.world.arrivals import ArrivalProcess, Arrivals, drawn
from retviz.world.options import LEAST_RATE, OPTIONS, SCENARIO, lacking
from retviz.world.presets import DEFAULT_PRESET, PRESETS, Preset
from retviz.world.scenario import Scenario


def preset_named(name: str | None) -> Preset:
    if name is not None and str(name) not in PRESETS:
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
    if unknown := options.keys() - {option.name for option in SCENARIO}:
        raise TypeError(f"There is no keyword {min(unknown)!r}.")
    given = {name: OPTIONS[name].standard(v) for name, v in options.items() if v is not None}
    scene = preset_named(preset)
    region = Scenario(LEAST_RATE, scene.speed, given.get("radius"), boundary=given.get("boundary"))
    if "boundary" in given:
        given["boundary"] = region.boundary
    own = {"rate": scene.rate, "speed": scene.speed, **scene.world_at(region.radius, region.center)}
    if "inner_radius" in own and "boundary" in given:
        own["heading"] = "inward"  # It was implied, and the targets should still come in.
    displaced = {part for name in given for part in OPTIONS[name].displaces}
    if given.get("heading") == "file":
        displaced |= {"speed", "speed_spread"}
    own = {name: value for name, value in own.items() if name not in displaced}
    if "boundary" in own.keys() - given.keys() and "radius" in given:
        raise InputError(f"The outline of preset {preset} sets D, so leave the radius out.")
    return own | given


def require_needed(preset: str | None, options: Mapping[str, Any]) -> None:
    """`options` are those that were given, each a value or a sweep's tuple of them."""
    for option, needed in lacking({**preset_named(preset).world, **options}):
        raise InputError(
            f"{spelled(option.name)} has no effect alone: give {spelled(needed.name)} too."
        )
    for option in (OPTIONS[name] for name in options if name in OPTIONS):
        if option.needs and options.get(option.needs) in (
            off := OPTIONS[option.needs].default,
            (off,),
        ):
            log.warning(
                f"{spelled(option.name)} has no effect while {spelled(option.needs)} is {off:g}."
            )


def setup_from(
    preset: str | None = None,
    *,
    seed: int | None = None,
    duration: float | None = None,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | ArrivalProcess | str | os.PathLike[str] | None = None,
    endless: bool = False,
    **options: Any,
) -> Setup:
    """What the scenario flags mean. `options` are `Scenario` keywords, and None is "not given".

    Listed arrivals bring their own rate, unless one is given.
    """
    keywords = scenario_keywords(preset, options)
    measure_rate = arrivals is not None and options.get("rate") is None
    if measure_rate:
        keywords["rate"] = LEAST_RATE
    scenario = Scenario(**keywords)
    if callable(arrivals):
        arrivals = drawn(arrivals, OPTIONS["seed"].standard(seed or 0))
    elif not isinstance(arrivals, Arrivals | None):  # Bad options come before a slow file.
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
    if arrivals is None:
        return setup
    _warn_of_what_a_list_overrides(scenario, options)
    if measure_rate:
        setup = replace(
            setup, scenario=replace(setup.scenario, rate=_measured_rate(setup, arrivals))
        )
        if setup.scenario.evade:  # How many turns there will be rests on the rate.
            setup.check_span(setup.duration)
    return setup


def _warn_of_what_a_list_overrides(scenario: Scenario, options: Mapping[str, Any]) -> None:
    if scenario.heading == "file" and options.get("speed") is not None:
        log.warning("The speeds are the file's, so the one given is unused.")
    for option in SCENARIO:
        if option.of_births and options.get(option.name) is not None:
            log.warning(
                f"The arrivals are listed, so the {option.label} given will not change them: "
                "only the policies and the bounds are told."
            )


def _measured_rate(setup: Setup, arrivals: Arrivals) -> float:
    """Arrivals per unit time, leaving out long gaps. A burst is spread over one crossing."""
    scenario, gaps = setup.scenario, setup.gaps
    count = len(arrivals) - len(gaps) - (setup.begin > 0)  # One that ends a gap measures nothing.
    span = float(arrivals.time[-1] - setup.begin - np.diff(gaps).sum())
    if len(arrivals) * scenario.population / scenario.rate > MAX_POPULATION * span or count < 1:
        count, span = len(arrivals), scenario.crossing_time * (len(gaps) + 1)
    return max(count / span, LEAST_RATE)

"""From the keywords of `retviz.sweep` to the `Sweep` that they describe."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from retviz.api.scenes import (
    default_policy,
    preset_named,
    require_needed,
    scenario_keywords,
    setup_from,
)
from retviz.errors import InputError, log
from retviz.limits import MAX_POPULATION
from retviz.plugins.loading import PolicyLike
from retviz.plugins.naming import distinct, label_of
from retviz.plugins.shipping.process import PortableProcess
from retviz.sim.setup import Setup
from retviz.study.sweep.extension import Recipe
from retviz.study.sweep.grid import RUN_AXES, Axes, Sweep
from retviz.study.sweep.values import AXES, axis_of, check_size, run_count, varied_options
from retviz.study.sweep.variants import Lineup, Variant
from retviz.world.options import LEAST_RATE, OPTIONS, PAPERS, SCENARIO
from retviz.world.scenario import Scenario


def recipes_of(
    policies: Any,
    *,
    preset: str | None,
    arrivals: Any,
    runs: int | None,
    seed: int | None,
    vary: Any,
    scenario: Any = None,
    outputs: Collection[Path] = (),
    **options: Any,
) -> list[Recipe]:
    """What the keywords mean and then, if it differs, what they meant up to release 0.2.0.

    `options` are the axes and the other `Scenario` keywords, with None for "not given".
    """
    options = {name: value for name, value in options.items() if value is not None}
    is_rate_given = "rate" in options
    if scenario is not None:
        options = _keywords_of(scenario, preset, options) | options
    typed = {name: axis_of(name, options.pop(name)) for name in AXES if name in options}
    named, settings = _by_name(policies), varied_options(vary)
    runs = run_count(runs, listed=arrivals is not None and not callable(arrivals))
    check_size(typed.values(), len(named) or 1, runs)

    require_needed(preset, options | typed)
    process = PortableProcess(arrivals, outputs) if callable(arrivals) else None
    first = _first_values(typed)
    if arrivals is not None and not is_rate_given:
        first.pop("rate", None)  # A scenario must have one, so it calls for no notice.
    base = setup_from(preset, seed=seed, arrivals=arrivals, **options, **first)
    if process is not None:
        process.check(base.seed)
    # In the scenario's own form: a file is read once, and a list and a tuple are one sweep.
    grid = _Grid(
        preset, {name: getattr(base.scenario, name) for name in options}, base, runs, process
    )
    bare = grid.sweep(typed)
    scenarios = [corner.scenario for corner in bare.corners]
    lineup = Lineup(named or _by_name(default_policy(preset, *scenarios)), settings, outputs)
    check_size(typed.values(), len(lineup.variants), runs)
    recipes = [grid.recipe(typed, lineup)]
    recipes[0].sweep.check()
    with suppress(InputError):  # Then no earlier release can have run it.
        earlier = replace(grid, as_released=True).recipe(typed, lineup)
        if outputs and (note := _difference(earlier.sweep, bare)) and earlier.sweep.corners:
            recipes.append(earlier._replace(note=note))
    return recipes


@dataclass(frozen=True)
class _Grid:
    """What a sweep has besides its axes and its policies."""

    preset: str | None
    fixed: Mapping[str, Any]
    base: Setup
    runs: int
    process: PortableProcess | None
    as_released: bool = False
    """Up to 0.2.0, a log's rate counted its long gaps, and a preset did not follow an outline."""

    def recipe(self, typed: Axes, lineup: Lineup) -> Recipe:
        def make(axes: Axes, variants: Sequence[Variant]) -> Sweep:
            policies, varied = lineup.load(variants)
            vary = dict.fromkeys(name for each in variants for name in each.setting)
            return replace(self.sweep(axes), policies=policies, vary=(*vary,), variants=varied)

        return Recipe(make(typed, lineup.variants), typed, lineup, make)

    def sweep(self, typed: Axes) -> Sweep:
        """It has no policies yet."""
        base, first = self.base, _first_values(typed)
        given = {**self.fixed, **{name: first[name] for name in first if name not in RUN_AXES}}
        usual = {option.name: getattr(base.scenario, option.name) for option in PAPERS}
        usual["speed"] = scenario_keywords(self.preset, given).get("speed")
        usual["radius"] = None if base.scenario.boundary else 1.0
        if self.as_released and base.arrivals is not None and self.process is None:
            count, span = len(base.arrivals), float(base.arrivals.time[-1])
            if count * base.scenario.population / base.scenario.rate > MAX_POPULATION * span:
                span = base.scenario.crossing_time
            usual["rate"] = max(count / span, LEAST_RATE)
        axes = {name: typed.get(name, (usual.get(name),)) for name in AXES}

        def world_at(radius: float | None) -> dict[str, Any]:
            world = scenario_keywords(self.preset, given | {"radius": radius})
            if self.as_released and "boundary" in given:
                unscaled = preset_named(self.preset).world_at(1.0)
                world |= {name: unscaled[name] for name in unscaled.keys() & world - given.keys()}
            world |= {"boundary": base.scenario.boundary} if "boundary" in world else {}
            return {name: world[name] for name in world if axes.get(name, (None,)) == (None,)}

        worlds = {radius: world_at(radius) for radius in axes["radius"]}
        return Sweep((), axes, self.runs, base.seed, base.arrivals, worlds, process=self.process)


def _first_values(typed: Axes) -> dict[str, Any]:
    first = {name: values[0] for name, values in typed.items()}
    # So that the velocities are read.
    return first | {"heading": "file"} if "file" in typed.get("heading", ()) else first


def _difference(earlier: Sweep, sweep: Sweep) -> str:
    parts = []
    if earlier.axes["rate"] != sweep.axes["rate"]:
        parts.append(f"a rate of {earlier.axes['rate'][0]:g}, which counts the log's long gaps")
    if earlier.worlds != sweep.worlds:
        parts.append("the preset's own lengths and places, which are not fitted to the outline")
    return ", and ".join(parts)


def _keywords_of(scenario: Any, preset: str | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that make the scenario again, less any that give way to the `given` ones."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"The scenario must be a retviz.Scenario, not {scenario!r}.")
    if preset is not None:
        raise InputError("Give a scenario or a preset, not both: each is a base for the sweep.")
    unused = {part for name in given if name in OPTIONS for part in OPTIONS[name].displaces}
    if scenario.boundary or "boundary" in given:
        unused.add("radius")
    if scenario.heading == "file":
        unused.add("speed")
    values = ((option, getattr(scenario, option.name)) for option in SCENARIO)
    return {o.name: value for o, value in values if o.name not in unused and value != o.default}


def _by_name(policies: Any) -> dict[str, PolicyLike]:
    if policies is None:
        return {}
    if isinstance(policies, Mapping):
        for policy in policies.values():
            label_of(policy)  # It refuses what is no policy.
        named = dict(zip(distinct(map(str, policies)), policies.values(), strict=True))
    else:
        is_one = isinstance(policies, str) or callable(policies) or hasattr(policies, "command")
        listed = [policies] if is_one or not isinstance(policies, Iterable) else [*policies]
        kept = [p for n, p in enumerate(listed) if not (isinstance(p, str) and p in listed[:n])]
        if len(kept) < len(listed):
            log.warning("A policy that is given twice is run once.")
        named = dict(zip(distinct(label_of(p, stored=True) for p in kept), kept, strict=True))
    if not named:
        raise InputError("Give at least one policy.")
    return named

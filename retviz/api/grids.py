"""From the keywords of `retviz.sweep` to the `Sweep` that they describe."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from retviz.api.scenes import default_policy, require_needed, scenario_keywords, setup_from
from retviz.errors import InputError, log
from retviz.plugins.loading import PolicyLike
from retviz.plugins.naming import distinct, label_of
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.study.sweep.grid import RUN_AXES, Sweep
from retviz.study.sweep.values import AXES, axis_of, check_size, run_count
from retviz.world.options import PAPERS


def sweep_of(
    policies: Any,
    *,
    preset: str | None,
    arrivals: Any,
    runs: int | None,
    seed: int | None,
    outputs: Collection[Path] = (),
    **options: Any,
) -> Sweep:
    """`options` are the axes and the other `Scenario` keywords, with None for "not given"."""
    options = {name: value for name, value in options.items() if value is not None}
    typed = {name: axis_of(name, options.pop(name)) for name in AXES if name in options}
    named = _by_name(policies)
    runs = run_count(runs, listed=arrivals is not None)
    check_size(typed.values(), len(named) or 1, runs)

    require_needed(preset, options | typed)
    first = {name: values[0] for name, values in typed.items()}
    if "file" in typed.get("heading", ()):
        first["heading"] = "file"  # So that the velocities are read.
    base = setup_from(preset, seed=seed, arrivals=arrivals, **options, **first)
    # In the scenario's own form: a file is read once, and a list and a tuple are one sweep.
    given = {name: getattr(base.scenario, name) for name in options}
    given |= {name: value for name, value in first.items() if name not in RUN_AXES}

    usual = {option.name: getattr(base.scenario, option.name) for option in PAPERS}
    usual["speed"] = scenario_keywords(preset, given).get("speed")
    usual["radius"] = None if base.scenario.boundary else 1.0
    axes = {name: typed.get(name, (usual.get(name),)) for name in AXES}

    def world_at(radius: float | None) -> dict[str, Any]:
        world = scenario_keywords(preset, given | {"radius": radius})
        world |= {"boundary": base.scenario.boundary} if "boundary" in world else {}
        return {name: value for name, value in world.items() if axes.get(name, (None,)) == (None,)}

    worlds = {radius: world_at(radius) for radius in axes["radius"]}
    sweep = Sweep((), axes, runs, base.seed, base.arrivals, worlds)
    scenarios = [corner.scenario for corner in sweep.corners]
    named = named or _by_name(default_policy(preset, *scenarios))
    chosen = (PortablePolicy.of(policy, name, outputs) for name, policy in named.items())
    sweep = replace(sweep, policies=tuple(chosen))
    sweep.check()
    return sweep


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

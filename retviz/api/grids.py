"""A sweep's options, as the grid of runs that they describe."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from retviz.api.scenes import default_policy, scenario_keywords, setup_from
from retviz.errors import InputError
from retviz.plugins.loading import PolicyLike, choose_policy
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.study.sweep.grid import AXES, RUN_AXES, Sweep
from retviz.study.sweep.values import axis_of, check_size, run_count, spelled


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

    first = {name: values[0] for name, values in typed.items()}
    if "file" in typed.get("heading", ()):
        first["heading"] = "file"  # So that the velocities are read.
    base = setup_from(preset, seed=seed, arrivals=arrivals, **options, **first)
    # In the scenario's own form: a file is read once, and a list and a tuple are one sweep.
    given = {name: getattr(base.scenario, name) for name in options}
    given |= {name: value for name, value in first.items() if name not in RUN_AXES}

    keywords = scenario_keywords(preset, given)
    if "reaction" in typed and "evade" not in keywords:
        raise InputError(
            f"{spelled('reaction')} is for targets that dodge, so give {spelled('evade')} too."
        )
    usual = {"rate": base.scenario.rate, "speed": keywords.get("speed"), "capture_radius": 0.0}
    usual["radius"] = None if base.scenario.boundary else 1.0
    axes = {name: typed.get(name, (usual.get(name),)) for name in AXES}

    def world_at(radius: float | None) -> dict[str, Any]:
        world = scenario_keywords(preset, given | {"radius": radius})
        world |= {"boundary": base.scenario.boundary} if "boundary" in world else {}
        return {name: value for name, value in world.items() if axes.get(name, (None,)) == (None,)}

    worlds = {radius: world_at(radius) for radius in axes["radius"]}
    grid = Sweep((), axes, runs, base.seed, base.arrivals, worlds)
    scenarios = [corner.scenario for corner in grid.corners]
    named = named or _by_name(default_policy(preset, *scenarios))
    chosen = (PortablePolicy.of(policy, name, outputs) for name, policy in named.items())
    grid = replace(grid, policies=tuple(chosen))
    grid.check()
    return grid


def _by_name(policies: Any) -> dict[str, PolicyLike]:
    if policies is None:
        return {}
    if not isinstance(policies, Mapping | list | tuple):
        policies = [policies]
    if not policies:
        raise InputError("Give at least one policy.")
    if isinstance(policies, Mapping):
        for policy in policies.values():
            _label(policy)  # It refuses what is no policy.
        return {str(name): policy for name, policy in policies.items()}
    return _labelled(policies)


def _labelled(policies: Sequence[PolicyLike]) -> dict[str, PolicyLike]:
    named: dict[str, PolicyLike] = {}
    for policy in policies:
        name = label = _label(policy)
        repeat = 1
        while name in named and not isinstance(policy, str):  # A text given twice is run once.
            repeat += 1
            name = f"{label} ({repeat})"
        named[name] = policy
    return named


def _label(policy: PolicyLike) -> str:
    """As a `--policy` text would be, with those options of a `partial` that a text can hold."""
    if isinstance(policy, str):
        return policy
    keywords = getattr(policy, "keywords", {}) if hasattr(policy, "func") else {}
    options = [
        f"{key}={value}"
        for key, value in keywords.items()
        if isinstance(value, int | float | str | Path | None)
    ]
    return ",".join([choose_policy(policy).name, *options])

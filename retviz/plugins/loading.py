"""Finds the policy that a `--policy` text names, and loads it apart from every other."""

import codecs
import copy
import importlib
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from retviz.errors import InputError
from retviz.plugins.importing import places
from retviz.plugins.importing.caches import keep_caches_apart
from retviz.plugins.importing.clashes import clash, owner_of
from retviz.plugins.importing.project import Project
from retviz.plugins.importing.sites import Site, site_of_file, site_of_module
from retviz.plugins.isolating.isolation import Isolation
from retviz.plugins.isolating.settings import GENERATORS
from retviz.plugins.isolating.streams import in_a_command
from retviz.plugins.naming import is_instance, name_of
from retviz.plugins.options import parse_options
from retviz.sim.policy.contract import Policy
from retviz.sim.policy.driver import FAILURES, describe
from retviz.sim.policy.numbering import VEHICLE, UnfitError, numbered
from retviz.world.scenario import Scenario

PolicyLike = str | Callable[[Scenario], Policy] | Policy

# A path may hold commas, but ",key=" starts the options, whose values may end in .py too.
FILE_SPEC = re.compile(
    r"(?P<path>(?:(?!,\s*\w+\s*=).)+?\.py)(?::(?P<name>[^,]*))?(?:,(?P<options>.*))?", re.I | re.S
)

_installed: dict[str, Isolation] = {}
"""By module. An installed one is imported once, so what it did to the process then is kept."""


@dataclass(frozen=True)
class PolicyChoice:
    """A policy class with its options; call it to build the policy for a scenario."""

    name: str
    factory: Callable[..., Policy]
    options: dict[str, Any] = field(default_factory=dict)
    isolation: Isolation | None = None
    """A built-in policy needs none, and the calling program's own code shares its state."""
    site: Site | None = None
    """Where the user's file lies, if it was loaded from one."""
    is_programs: bool = False
    """Whether it is the calling program's own code."""

    def __call__(self, scenario: Scenario, vehicle: int = 0) -> Policy:
        if VEHICLE in self.options and (
            scenario.vehicles > 1 or not (self.isolation or self.is_programs)
        ):
            raise UnfitError(f"Policy {self.name} is told each vehicle's number: leave that out.")
        build = partial(numbered, partial(self.factory, **self.options), scenario, vehicle)
        return self.isolation.start_run(build) if self.isolation else build()


@cache
def installed_policies() -> dict[str, EntryPoint]:
    """By name. Ours come last, so that a plug-in cannot silently stand in for one."""
    points = sorted(entry_points(group="retviz.policies"), key=_is_built_in)
    return {point.name: point for point in points}


def built_in_policies() -> list[str]:
    """The installed names that come with retviz."""
    return [name for name, point in installed_policies().items() if _is_built_in(point)]


def choose_policy(policy: PolicyLike) -> PolicyChoice:
    """Accept what the library does: a `--policy` text, a class or factory, or an instance."""
    if isinstance(policy, PolicyChoice):
        return policy
    if isinstance(policy, str):
        return load_policy(policy)
    given: Any = policy
    name, maker = name_of(given), getattr(given, "func", given)
    factory = partial(_one_each, given) if is_instance(given) else given
    ours = places.is_ours(sys.modules.get(getattr(maker, "__module__", "")))
    return PolicyChoice(name, factory, is_programs=not ours)


def side_by_side(choices: Sequence[PolicyChoice]) -> Iterator[PolicyChoice]:
    """Ready to share a run, in which even the program's own classes draw their numbers apart."""
    has_rivals = sum(bool(choice.isolation or choice.is_programs) for choice in choices) > 1
    for choice in choices:
        if has_rivals and (choice.isolation or choice.is_programs):
            isolation = copy.copy(choice.isolation) or Isolation(settings=GENERATORS)
            isolation.has_rivals = True
            choice = replace(choice, isolation=isolation)
        yield choice


def load_policy(
    spec: str, *, site: Site | None = None, sources: Mapping[str, bytes] | None = None
) -> PolicyChoice:
    """Load `NAME`, `file.py:Class` or `module:Class`, then `,key=value` options.

    The user's file and its own imports are read afresh each time. `site` says where it lies, if
    that is known, and `sources` stand in for the content of files.
    """
    choice, options = find_policy(spec, site, sources)
    return replace(choice, name=spec, options=parse_options(spec, choice.factory, options))


def find_policy(
    spec: str, site: Site | None = None, sources: Mapping[str, bytes] | None = None
) -> tuple[PolicyChoice, str]:
    """The policy with no options yet, and the text that gives them."""
    if match := FILE_SPEC.fullmatch(spec):
        path, options = Path(os.path.expanduser(match["path"])), match["options"] or ""  # noqa: PTH111
        if site is None:
            site = site_of_file(path.resolve(), source := _read_source(path))
            sources = {site.file: source}
        isolation, module = _run(site, sources, f"Cannot load the policy file {path}")
        factory = _class_in(module, match["name"], str(path))
        choice = PolicyChoice(spec, factory, isolation=isolation, site=site)
    else:
        target, _, options = spec.partition(",")
        choice = _import(target.strip(), site, sources)
    return choice, options


def policy_class(target: str) -> Any:
    """The class behind an installed `NAME` or a `module:Class`."""
    return _import(target, None, None).factory


def isolate(project: Project) -> Isolation:
    keep_caches_apart()
    isolation = Isolation(project)
    isolation.call(project.open)
    return isolation


def _one_each(instance: Policy, _scenario: Scenario, vehicle: int = 0) -> Policy:
    """The instance itself drives the first vehicle, and a copy each of the others."""
    try:
        return copy.deepcopy(instance) if vehicle else instance
    except Exception as error:
        raise UnfitError(
            f"Each vehicle needs a policy of its own, and this {name_of(instance)} cannot be "
            f"copied ({describe(error)}): give its class."
        ) from error


def _is_built_in(point: EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "retviz"


def _read_source(path: Path) -> bytes:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the policy file {path}: {error.strerror}.") from error
    if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # As PowerShell writes it.
        raise InputError(f"Python cannot read the UTF-16 file {path}: save it as UTF-8.")
    return source


def _run(site: Site, sources: Mapping[str, bytes] | None, cannot: str) -> tuple[Any, ModuleType]:
    isolation = isolate(project := Project(site.folders, sources))
    try:
        return isolation, isolation.call(project.run_file, site)
    except FAILURES as error:
        # A module may have lacked a name because the user meant their own file of that name.
        lacking = getattr(error, "name", None) if isinstance(error, ImportError) else None
        if isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):
            lacking = error.obj.__name__
        top = (lacking or "").partition(".")[0]
        hint = f" {clash(top, place)}" if top and (place := project.search.namesake(top)) else ""
        raise InputError(f"{cannot}: {describe(error)}.{hint}") from error


def _import(target: str, site: Site | None, sources: Mapping[str, bytes] | None) -> PolicyChoice:
    if ":" in target:
        module, _, name = target.partition(":")
    elif target in installed_policies():
        point = installed_policies()[target]
        module, name = point.module, point.attr
    else:
        raise InputError(
            f"There is no policy {target!r}: use one of {', '.join(sorted(installed_policies()))}, "
            "or file.py:Class or module:Class."
        )
    cannot = f"Cannot import policy {target}"
    found = sys.modules.get(module)
    if Project.current and found is Project.current.modules.get(module):
        found = None  # At most it is another policy's copy.
    if site := site or (None if found else site_of_module(module)):
        isolation, found = _run(site, sources, cannot)
        return PolicyChoice(target, _class_in(found, name, module), isolation=isolation, site=site)
    is_imported = ":" in target and places.is_users_module(found) and module not in _installed
    try:
        if module.partition(".")[0] in places.OUR_NAMES or (is_imported and not in_a_command()):
            return choose_policy(_class_in(importlib.import_module(module), name, module))
        isolation = _installed[module] = _installed.get(module) or Isolation()
        found = isolation.call(importlib.import_module, module)
        return PolicyChoice(target, _class_in(found, name, module), isolation=isolation)
    except FAILURES as error:
        _explain_name_clash(target, module, name)
        if isinstance(error, InputError):
            raise
        raise InputError(f"{cannot}: {describe(error)}.") from error


def _explain_name_clash(target: str, module: str, name: str) -> None:
    """Say so if a failed import comes from the user's module having somebody else's name."""
    top = module.partition(".")[0]
    found = sys.modules.get(top)
    if top in places.OUR_NAMES and found and not places.is_ours(found):
        if ":" not in target:
            raise InputError(
                f"Your file {places.place_of(found)} shadows retviz's own `{top}` package, which "
                f"holds {target!r}: rename it, or move it off Python's import path."
            )
    elif found and not places.is_users_module(found):
        file = Path(*module.split(".")).with_suffix(".py")
        if file.is_file() and places.is_users(file.resolve()):
            raise InputError(
                f"The module name `{top}` belongs to {owner_of(top)}: name your file, as in "
                f"{file}:{name}."
            )


def _is_policy_of(module: ModuleType, value: object) -> bool:
    """A policy class that the module defines, or an agent that `as_policy` has made."""
    if isinstance(value, type):
        return value.__module__ == module.__name__ and hasattr(value, "command")
    return type(value).__module__.startswith("retviz.gym.") and callable(value)


def _class_in(module: ModuleType, name: str | None, where: str) -> Any:
    found = getattr(module, name or "", None)
    if callable(found) and (not isinstance(found, type) or hasattr(found, "command")):
        return found
    classes = [key for key, value in vars(module).items() if _is_policy_of(module, value)]
    if not name and len(classes) == 1:
        return getattr(module, classes[0])
    hint = f"use {' or '.join(f'{where}:{key}' for key in classes)}" if classes else "add one"
    wanted = f"class {name}" if name else "single class"
    raise InputError(f"{where} has no {wanted} with a command(view) method: {hint}.")

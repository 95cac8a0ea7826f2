"""Finds the policy that a `--policy` text names, and loads it apart from every other."""

import codecs
import importlib
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from retviz.errors import InputError
from retviz.plugins.importing import places
from retviz.plugins.importing.clashes import clash, owner_of
from retviz.plugins.importing.project import Project
from retviz.plugins.importing.roots import ImportRoots, layout_of
from retviz.plugins.options import parse_options
from retviz.sim.policy.contract import Policy
from retviz.sim.policy.driver import FAILURES, describe
from retviz.world.scenario import Scenario

if TYPE_CHECKING:
    from retviz.plugins.isolating.guests import Guest

PolicyLike = str | Callable[[Scenario], Policy] | Policy

# A path may hold commas, but ",key=" starts the options, whose values may end in .py too.
_FILE_SPEC = re.compile(
    r"(?P<path>(?:(?!,\s*\w+\s*=).)+?\.py)(?::(?P<name>[^,]*))?(?:,(?P<options>.*))?", re.I | re.S
)

_installed_guests: dict[str, "Guest"] = {}
"""An installed module is imported once, so what it did to the process then is kept."""


class Site(NamedTuple):
    """Where a user's policy lies, and where its imports are looked for."""

    file: Path
    layout: ImportRoots


@dataclass(frozen=True)
class PolicyChoice:
    """A policy class with its options; call it to build the policy for a scenario."""

    name: str
    factory: Callable[..., Policy]
    options: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None
    """The user's file, if the text named one."""
    guest: "Guest | None" = None
    """Keeps it apart from the process. A built-in policy needs none."""
    site: Site | None = None

    def __call__(self, scenario: Scenario) -> Policy:
        build = partial(self.factory, scenario, **self.options)
        return self.guest.host(build) if self.guest else build()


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
    maker: Any
    if is_instance(policy):
        name, factory, maker = type(policy).__name__, lambda _scenario: policy, type(policy)
    elif callable(policy):
        maker = getattr(policy, "func", policy)
        name, factory = getattr(maker, "__name__", "policy"), policy
    else:
        raise InputError(
            f"A policy is a name, a class or an object with command(), not {policy!r}."
        )
    ours = places.is_ours(sys.modules.get(getattr(maker, "__module__", "")))
    return PolicyChoice(name, factory, guest=None if ours else _new_guest())  # type: ignore[arg-type]


def is_instance(policy: object) -> bool:
    return not isinstance(policy, type) and hasattr(policy, "command")


def load_policy(
    spec: str, *, site: Site | None = None, sources: Mapping[str, bytes] | None = None
) -> PolicyChoice:
    """Load `NAME`, `file.py:Class` or `module:Class`, then `,key=value` options.

    The user's file and its own imports are read afresh each time. `site` says where it lies, if
    that is known, and `sources` stand in for the content of files.
    """
    path = None
    if match := _FILE_SPEC.fullmatch(spec):
        path, options = Path(match["path"]), match["options"] or ""
        with suppress(RuntimeError):  # No such home folder: the ~ is part of the name.
            path = path.expanduser()
        if site is None:
            file, source = path.resolve(), _read_source(path)
            site, sources = Site(file, layout_of(file, source)), {str(file): source}
        guest, module = _run(site, sources, f"Cannot load the policy file {path}")
        factory = _class_in(module, match["name"], str(path))
    else:
        target, _, options = spec.partition(",")
        factory, guest, site = _import(target.strip(), site, sources)
    return PolicyChoice(spec, factory, parse_options(spec, factory, options), path, guest, site)


def policy_class(target: str) -> Any:
    """The class behind an installed `NAME` or a `module:Class`."""
    return _import(target, None, None)[0]


def _is_built_in(point: EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "retviz"


def _new_guest(project: Project | None = None) -> "Guest":
    from retviz.plugins.isolating.guests import (
        Guest,  # A run of built-in policies loads none of this.
    )

    return Guest(project)


def open_project(project: Project) -> "Guest":
    from retviz.plugins.importing.caches import keep_caches_apart

    keep_caches_apart()
    guest = _new_guest(project)
    guest.call(project.open)
    return guest


def _read_source(path: Path) -> bytes:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the policy file {path}: {error.strerror}.") from error
    if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # As PowerShell writes it.
        raise InputError(f"Python cannot read the UTF-16 file {path}: save it as UTF-8.")
    return source


def _run(site: Site, sources: Mapping[str, bytes] | None, cannot: str) -> tuple[Any, ModuleType]:
    project = Project(site.layout.folders, sources)
    guest = open_project(project)
    try:
        return guest, guest.call(project.run_file, site.file, site.layout)
    except FAILURES as error:
        raise InputError(f"{cannot}: {_explained(error, project)}") from error


def _explained(error: BaseException, project: Project) -> str:
    """The error, and the clash of names behind it if there is one."""
    if isinstance(error, AttributeError):
        module = error.obj.__name__ if isinstance(error.obj, ModuleType) else ""
    else:
        module = (error.name or "") if isinstance(error, ImportError) else ""
    top = module.partition(".")[0]
    place = top and project.search.namesake(top)
    return f"{describe(error)}." + (f" {clash(top, place)}" if place else "")


def _import(
    target: str, site: Site | None, sources: Mapping[str, bytes] | None
) -> tuple[Any, "Guest | None", Site | None]:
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
    if site := site or _site_of(module):
        guest, found = _run(site, sources, cannot)
        return _class_in(found, name, module), guest, site
    try:
        if module.partition(".")[0] in places.OUR_NAMES:
            guest, found = None, importlib.import_module(module)
            guest = None if places.is_ours(found) else _new_guest()
        else:
            guest = _installed_guests[module] = _installed_guests.get(module) or _new_guest()
            found = guest.call(importlib.import_module, module)
        return _class_in(found, name, module), guest, None
    except FAILURES as error:
        _explain_name_clash(target, module, name)
        if isinstance(error, InputError):
            raise
        raise InputError(f"{cannot}: {describe(error)}.") from error


def _site_of(module: str) -> Site | None:
    """None for an installed module, and for one that the caller's program has imported itself."""
    resident = Project.resident.modules if Project.resident else {}
    if module in sys.modules and sys.modules[module] is not resident.get(module):
        return None
    libraries, others = places.split_path([*sys.path, ""])
    if not all(module.split(".")) or places.is_taken(module.partition(".")[0], libraries):
        return None
    found = places.find_module(module, others)
    if not (
        found and found.origin and found.origin.endswith(".py") and Path(found.origin).exists()
    ):
        return None
    file = Path(found.origin)
    root = file.parents[module.count(".") + (file.stem == "__init__")]
    return Site(file, ImportRoots(module, root, (root,)))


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


def _class_in(module: ModuleType, name: str | None, where: str) -> Any:
    found = getattr(module, name or "", None)
    if callable(found) and (not isinstance(found, type) or hasattr(found, "command")):
        return found
    classes = [
        key
        for key, value in vars(module).items()
        if isinstance(value, type) and value.__module__ == module.__name__
        if hasattr(value, "command")
    ]
    if not name and len(classes) == 1:
        return getattr(module, classes[0])
    hint = f"use {' or '.join(f'{where}:{key}' for key in classes)}" if classes else "add one"
    wanted = f"class {name}" if name else "single class"
    raise InputError(f"{where} has no {wanted} with a command(view) method: {hint}.")

"""Finds the policy that a `--policy` text names, and checks its options."""

import codecs
import hashlib
import importlib
import inspect
import linecache
import math
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import decode_source, find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from retviz.errors import InputError
from retviz.sim.contract import Policy
from retviz.sim.driver import FAILURES, describe
from retviz.world.scenario import Scenario

PolicyLike = str | Callable[[Scenario], Policy] | Policy

# A path may hold commas, but ",key=" starts the options, whose values may end in .py too.
_FILE_SPEC = re.compile(
    r"(?P<path>(?:(?!,\s*\w+\s*=).)+?\.py)(?::(?P<name>[^,]*))?(?:,(?P<options>.*))?", re.I | re.S
)
_WORDS = {"true": True, "false": False, "none": None}
_KINDS = {"bool": "true or false", "int": "a whole number", "float": "a finite number"}


@dataclass(frozen=True)
class PolicyChoice:
    """A policy class with its options; call it to build the policy for a scenario."""

    name: str
    factory: Callable[..., Policy]
    options: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None
    """The user's file, if it came from one."""

    def __call__(self, scenario: Scenario) -> Policy:
        return self.factory(scenario, **self.options)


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
    if not isinstance(policy, type) and hasattr(policy, "command"):
        return PolicyChoice(type(policy).__name__, lambda _scenario: policy)
    if callable(policy):
        return PolicyChoice(getattr(getattr(policy, "func", policy), "__name__", "policy"), policy)
    raise InputError(f"A policy is a name, a class or an object with command(), not {policy!r}.")


def load_policy(spec: str, *, source: bytes | None = None) -> PolicyChoice:
    """Load `NAME`, `file.py:Class` or `module:Class`, then `,key=value` options.

    A file is read afresh each time, unless `source` stands in for its content.
    """
    path = None
    if match := _FILE_SPEC.fullmatch(spec):
        path, options = Path(match["path"]), match["options"] or ""
        with suppress(RuntimeError):  # No such home folder: the ~ is part of the name.
            path = path.expanduser()
        factory = _class_in(_run_file(path, source), match["name"], str(path))
    else:
        target, _, options = spec.partition(",")
        factory = policy_class(target.strip())
    return PolicyChoice(spec, factory, _parse_options(spec, factory, options), path)


def option_parameters(factory: Callable[..., Policy]) -> list[inspect.Parameter]:
    """The constructor's parameters after the scenario."""
    return _parameters(factory)[1:]


def policy_class(target: str) -> Any:
    """The class behind an installed `NAME` or a `module:Class`."""
    if ":" in target:
        module, _, name = target.partition(":")
        _search_last(Path.cwd())
    elif target in installed_policies():
        point = installed_policies()[target]
        module, name = point.module, point.attr
    else:
        raise InputError(
            f"There is no policy {target!r}: use one of {', '.join(sorted(installed_policies()))}, "
            "or file.py:Class or module:Class."
        )
    try:
        return _class_in(importlib.import_module(module), name, module)
    except FAILURES as error:
        _explain_name_clash(target, module, name)
        if isinstance(error, InputError):
            raise
        raise InputError(f"Cannot import policy {target}: {describe(error)}.") from error


def _is_built_in(point: EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "retviz"


def _explain_name_clash(target: str, module: str, name: str) -> None:
    """Say so if a failed import comes from the user's own module being named `policies` too."""
    found = find_spec("policies") if module.partition(".")[0] == "policies" else None
    if found is None or found.origin is None:
        return
    ours = Path(found.origin).with_name("sac.py").exists()
    if not ours and ":" not in target:
        raise InputError(
            f"Your file {found.origin} shadows retviz's own `policies` package, which holds "
            f"{target!r}: rename it, or move it off Python's import path."
        )
    file = Path(*module.split(".")).with_suffix(".py")
    if ours and file.is_file() and not file.resolve().is_relative_to(Path(found.origin).parent):
        raise InputError(
            f"The module name `policies` belongs to retviz: name your file, as in {file}:{name}."
        )


def _run_file(path: Path, source: bytes | None) -> ModuleType:
    """Run a file under a name of its own, so that even `policies.py` shadows nothing."""
    try:
        source = path.read_bytes() if source is None else source
    except OSError as error:
        raise InputError(f"Cannot read the policy file {path}: {error.strerror}.") from error
    if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # As PowerShell writes it.
        raise InputError(f"Python cannot read the UTF-16 file {path}: save it as UTF-8.")
    location = path.resolve()
    module = ModuleType(f"_retviz_user_{hashlib.sha256(bytes(location)).hexdigest()[:12]}")
    module.__file__ = str(location)
    sys.modules[module.__name__] = module
    _search_last(location.parent)
    linecache.checkcache(module.__file__)
    try:
        # Compiled here, since import's bytecode cache can miss an edit made within a second.
        exec(compile(decode_source(source), module.__file__, "exec"), vars(module))
    except FAILURES as error:
        raise InputError(f"Cannot load the policy file {path}: {describe(error)}.") from error
    return module


def _search_last(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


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


def _parameters(factory: Callable[..., Policy]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(factory).parameters.values())
    except (TypeError, ValueError):  # Compiled code may have no signature.
        return []


def _parse_options(spec: str, factory: Callable[..., Policy], text: str) -> dict[str, Any]:
    if not (parameters := _parameters(factory)):
        raise InputError(f"Policy {spec} needs a constructor: def __init__(self, scenario).")
    parameters = parameters[1:]
    known = {p.name: p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters)
    options = {}
    for item in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if key not in known and not takes_any:
            allowed = f"its options are {', '.join(known)}" if known else "it takes none"
            raise InputError(f"Policy {spec} has no option {key!r}: {allowed}.")
        if not equals or key in options:
            raise InputError(f"Give the option {key} of policy {spec} once, as {key}=value.")
        options[key] = _parse_value(value, known.get(key), spec)
    for key, parameter in known.items():
        if parameter.default is parameter.empty and key not in options:
            raise InputError(f"Policy {spec} needs the option {key}: add ,{key}=value.")
    return options


def _parse_value(text: str, parameter: inspect.Parameter | None, spec: str) -> Any:
    value: Any = _WORDS.get(text.lower(), text)
    for number in (float, int):
        try:
            value = number(text)
        except ValueError:
            break
    if parameter is None:
        return value
    if parameter.annotation is not parameter.empty:
        hint = parameter.annotation
        written = hint.__name__ if isinstance(hint, type) else str(hint)
        written = re.sub(r"^(?:typing\.)?Optional\[(.*)\]$", r"\1|None", written)
        kinds = {kind.strip() for kind in written.split("|")}
    else:  # A default of 1 is no reason to refuse 1.5.
        kinds = {type(parameter.default).__name__.replace("int", "float")}
    if value is None and "None" in kinds:
        return None
    kinds.discard("None")
    if kinds == {"str"}:
        return text
    kind = kinds.pop() if len(kinds) == 1 else None
    fits = {
        "bool": isinstance(value, int) and value in (0, 1),
        "int": type(value) is int,
        "float": type(value) is int or (type(value) is float and math.isfinite(value)),
    }
    if kind in fits and not fits[kind]:
        raise InputError(
            f"The option {parameter.name} of policy {spec} must be {_KINDS[kind]}, not {text!r}."
        )
    return bool(value) if kind == "bool" else value

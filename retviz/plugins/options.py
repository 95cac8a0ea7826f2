"""Reads a policy's `,key=value` options, and checks them against its constructor."""

import inspect
import math
import re
from collections.abc import Callable
from typing import Any

from retviz.errors import InputError
from retviz.sim.policy.numbering import VEHICLE, parameters_of

_WORDS = {"true": True, "false": False, "none": None}
_KINDS = {"bool": "true or false", "int": "a whole number", "float": "a finite number"}


def option_parameters(factory: Callable[..., Any]) -> list[inspect.Parameter]:
    """The constructor's parameters after the scenario, less the one for a vehicle's number."""
    return [each for each in parameters_of(factory)[1:] if each.name != VEHICLE]


def parse_options(spec: str, factory: Callable[..., Any], text: str) -> dict[str, Any]:
    if not (parameters := parameters_of(factory)):
        raise InputError(f"Policy {spec} needs a constructor: def __init__(self, scenario).")
    parameters = parameters[1:]
    known = {p.name: p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters)
    options = {}
    for item in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if key not in known and not takes_any:
            names = [name for name in known if name != VEHICLE]
            allowed = f"its options are {', '.join(names)}" if names else "it takes none"
            raise InputError(f"Policy {spec} has no option {key!r}: {allowed}.")
        if not equals or key in options:
            raise InputError(f"Give the option {key} of policy {spec} once, as {key}=value.")
        options[key] = _parse_value(value, known.get(key), spec)
    for key, parameter in known.items():
        if parameter.default is parameter.empty and key not in (*options, VEHICLE):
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
        written = written.strip("'\"")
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

"""`--config`: a command's flags from a TOML file.

Each value becomes the text that would have been typed, so it passes through the flag's own checks.
How to read it follows from the flag's type and metavar, so a new flag needs nothing here.
"""

import inspect
import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from retviz.errors import InputError, log
from retviz.files.toml import read_toml, unknown_key
from retviz.world.kinds import number_in

_FILE_METAVARS = ("FILE", "DIR", "RESULT")


class _Flag(NamedTuple):
    name: str
    """The parameter's."""
    key: str
    kind: type
    repeats: bool
    metavar: str

    @classmethod
    def of(cls, parameter: inspect.Parameter) -> "_Flag":
        kind, about = get_args(parameter.annotation)[:2]
        if get_origin(kind) in (Union, UnionType):
            (kind,) = (each for each in get_args(kind) if each is not NoneType)
        repeats = get_origin(kind) is list
        # In an annotation, typer keeps an option's first name as its `default`.
        names = (about.default, *(about.param_decls or ()))
        spelt = next((n for n in names if isinstance(n, str) and n[:2] == "--"), parameter.name)
        kind = get_args(kind)[0] if repeats else kind
        return cls(parameter.name, _plain(spelt), kind, repeats, about.metavar or "")


def read_config(
    path: Path, command: str, parameters: Iterable[inspect.Parameter], elsewhere: Mapping[str, str]
) -> dict[str, Any]:
    """Values by parameter. `elsewhere` gives, for any flag, a command that has it."""
    flags = [_Flag.of(parameter) for parameter in parameters]
    by_key = {flag.name: flag for flag in flags} | {flag.key: flag for flag in flags}
    values: dict[str, Any] = {}
    keys: dict[str, str] = {}
    if not (table := read_toml(path)):
        log.warning(f"{path} has no keys, so it has no effect.")
    for key, raw in table.items():
        try:
            if (flag := by_key.get(_plain(key))) is None:
                raise InputError(_not_a_flag(key, raw, command, flags, elsewhere))
            if keys.setdefault(flag.name, key) != key:
                raise InputError(f"{keys[flag.name]} and {key} are one flag: keep one of them.")
            values[flag.name] = _value(flag, raw, _folder_of(path))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return values


def _plain(key: str) -> str:
    return key.removeprefix("--").replace("-", "_")


def _not_a_flag(
    key: str, raw: Any, command: str, flags: list[_Flag], elsewhere: Mapping[str, str]
) -> str:
    if isinstance(raw, dict) and key == command:
        return f"The flags go at the top of the file, so remove the heading [{key}]."
    if _plain(key) == "config":
        return "One file cannot name another, so give --config once for each."
    if other := elsewhere.get(f"--{_plain(key).replace('_', '-')}"):
        return f"{key} is a flag of `retviz {other}`, and not of `retviz {command}`."
    if not flags:
        return f"`retviz {command}` has no flags, so there can be no key {reprlib.repr(key)}."
    return unknown_key(key, [flag.key for flag in flags])


def _value(flag: _Flag, raw: Any, folder: Path) -> Any:
    if isinstance(raw, list | dict) and not raw:
        raise InputError(f"{flag.key} is empty: give it a value, or leave it out.")
    if not flag.repeats:
        return _one(flag, raw, folder)
    if isinstance(raw, dict) and "=" in flag.metavar:
        return [f"{name}={_one(flag, _typed(value), folder)}" for name, value in raw.items()]
    is_one = not isinstance(raw, list) or ("," in flag.metavar and all(map(_is_number, raw)))
    return [_one(flag, item, folder) for item in ([raw] if is_one else raw)]


def _one(flag: _Flag, raw: Any, folder: Path) -> str | bool:
    if flag.kind is bool:
        if not isinstance(raw, bool):
            raise _wrong(flag, raw, "true or false, with no quotes")
        return raw
    if flag.kind in (int, float):
        number = number_in(raw) if isinstance(raw, str) else raw
        if not _is_number(number) or (flag.kind is int and number % 1):
            raise _wrong(flag, raw, "a whole number" if flag.kind is int else "one number")
        return str(int(number) if flag.kind is int else number)
    is_file = flag.kind is Path or flag.metavar.startswith(_FILE_METAVARS)
    if is_file or flag.metavar == "POLICY":
        if not (isinstance(raw, str) and raw.isprintable() and raw):
            raise _wrong(flag, raw, "a text in quotes, which are single if it has backslashes")
        from retviz.plugins.locating import located, policy_in  # Slow to import.

        return (located if is_file else policy_in)(raw, folder)
    joint = "x" if flag.metavar == "WxH" else ","
    takes_parts = any(sign in flag.metavar for sign in ("WxH", "VALUES", ","))
    parts = raw if isinstance(raw, list) and takes_parts else [raw]
    if not all(isinstance(part, str) or _is_number(part) for part in parts):
        raise _wrong(flag, raw, f"a text or a number{', or a list of them' * takes_parts}")
    return joint.join(map(str, parts))


def _typed(value: Any) -> Any:
    """A policy's option may be true or false, which a flag gives as a word."""
    if isinstance(value, list):
        return [_typed(each) for each in value]
    return str(value).lower() if isinstance(value, bool) else value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _wrong(flag: _Flag, raw: Any, wanted: str) -> InputError:
    given = reprlib.repr(raw) if isinstance(raw, str | list | dict) else str(raw).lower()[:60]
    return InputError(f"{flag.key} must be {wanted}, not {given}.")


def _folder_of(path: Path) -> Path:
    """As short as it can be, since it becomes part of a policy's name."""
    folder, here = path.parent.resolve(), Path.cwd().resolve()
    return folder.relative_to(here) if folder.is_relative_to(here) else path.parent

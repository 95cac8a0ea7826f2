"""The names under which policies appear in tables, files and pictures."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from retviz.errors import InputError


def is_instance(policy: object) -> bool:
    return not isinstance(policy, type) and hasattr(policy, "command")


def name_of(policy: Any) -> str:
    """A `--policy` text itself, or the name of the class or function."""
    if isinstance(policy, str):
        return policy
    if is_instance(policy):
        return type(policy).__name__
    if not callable(policy):
        raise InputError(
            f"A policy is a name, a class or an object with command(), not {policy!r}."
        )
    return getattr(getattr(policy, "func", policy), "__name__", "policy")


def label_of(policy: Any, *, stored: bool = False) -> str:
    """Its name, then the keywords of a `partial` as a `--policy` text would give them.

    A sweep's label is `stored`, so it leaves out values that may print otherwise next time.
    """
    keywords = getattr(policy, "keywords", {}) if hasattr(policy, "func") else {}
    options = [
        f"{key}={value}"
        for key, value in keywords.items()
        if not stored or isinstance(value, int | float | str | Path | None)
    ]
    return ",".join([name_of(policy), *options])


def distinct(labels: Iterable[str]) -> list[str]:
    """Number the repeats, as in "Mine", "Mine (2)"."""
    names: list[str] = []
    for label in labels:
        name, repeat = label, 1
        while name in names:
            repeat += 1
            name = f"{label} ({repeat})"
        names.append(name)
    return names

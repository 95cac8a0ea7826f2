"""The values of a replay file, and the checks that a stored one must pass."""

import json
import math
import zipfile
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.policy.shapes import printable

_LONGEST_TEXT = 2000
_MOST_ARRIVALS = 2**53  # Beyond this, ids stored as floats would collide.


def require(condition: Any, problem: str) -> None:
    """Of an array, every entry must hold."""
    if not (condition.all() if isinstance(condition, np.ndarray) else condition):
        raise ValueError(problem)


def number(value: Any) -> float:
    require(type(value) in (int, float) and math.isfinite(value), "a number is missing")
    return float(value)


def text(value: Any) -> str:
    require(isinstance(value, str), "a name is missing")
    return printable(value[:_LONGEST_TEXT])


def count(value: Any) -> int:
    require(type(value) is int and 0 <= value <= _MOST_ARRIVALS, "a count is out of range")
    return value


def agrees(stored: Any, found: Any) -> bool:
    """Equal, but for the last digits of a fraction, which can differ from machine to machine."""
    if isinstance(found, list) and isinstance(stored, list) and len(stored) == len(found):
        return all(map(agrees, stored, found))
    if isinstance(found, float) and type(stored) in (int, float):
        return math.isclose(stored, found, rel_tol=1e-7, abs_tol=1e-12)
    return type(stored) is type(found) and stored == found


def ascending(values: Floats | list[float]) -> bool:
    return bool((np.diff(values) >= 0).all())


def table_bytes(table: Floats) -> bytes:
    return table.astype("<f8").tobytes(order="C")


class Members:
    """One folder of the archive."""

    def __init__(self, archive: zipfile.ZipFile, folder: str = "") -> None:
        self._archive, self._folder = archive, folder

    def __contains__(self, name: str) -> bool:
        return self._folder + name in self._archive.namelist()

    def within(self, folder: str) -> "Members":
        return Members(self._archive, self._folder + folder)

    def table(self, name: str, rows: int) -> Floats:
        content = self._read(name)
        require(len(content) % (8 * rows) == 0, "a table is cut short")
        return np.frombuffer(content, "<f8").astype(np.float64, copy=False).reshape(rows, -1)

    def json(self, name: str, most_bytes: float = math.inf) -> Any:
        content = self._read(name)
        require(len(content) <= most_bytes, f"{name} is too large")
        try:
            return json.loads(content)
        except (ValueError, RecursionError):
            raise ValueError("its JSON is not valid") from None

    def _read(self, name: str) -> bytes:
        require(name in self, f"it lacks {self._folder}{name}")
        member = self._archive.getinfo(self._folder + name)
        plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        require(plain, f"{name} has an unknown compression")
        with self._archive.open(member) as content:  # Never unpacks more than the size declared.
            return content.read(member.file_size + 1)

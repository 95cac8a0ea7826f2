"""Calls a policy, checks its answers, and points at the user's own line when it fails."""

import dis
import importlib
import inspect
import math
import operator
import os
import reprlib
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from numbers import Real
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from retviz.errors import InputError, PolicyError
from retviz.sim.policy.command import AWAIT_ARRIVAL, NO_TARGET, UNNAMED, Bearing, Command
from retviz.sim.policy.contract import Policy, PolicyBuilder
from retviz.sim.policy.foresight import Foresight
from retviz.sim.policy.numbering import UnfitError, numbered
from retviz.sim.policy.shapes import Drawn
from retviz.sim.policy.view import View
from retviz.world.scenario import Scenario

FAILURES = (Exception, SystemExit)
"""A policy that calls `sys.exit` has failed too; only Ctrl-C passes through."""

Order = tuple[float, float, float, bool, tuple[float, float] | None, int]
"""A checked command: vx, vy, until, wake on arrival, aim, and the target that it chases."""

_AWAIT_ARRIVAL: Order = (0.0, 0.0, math.inf, True, None, NO_TARGET)
_UNORDERED = (dict, set)
_OUR_FOLDER = f"{Path(__file__).parents[2]}{os.sep}"
_MACHINERY = (_OUR_FOLDER, f"{Path(importlib.__file__).parent}{os.sep}", "<frozen")
_PYTHON = (f"{Path(inspect.__file__).parent}{os.sep}", f"{Path(sys.base_prefix, 'DLLs')}{os.sep}")
_INSTALLED = {"site-packages", "dist-packages"}


class Isolated(ABC):
    """A policy that is called through this wrapper, which gives it process state of its own."""

    policy: Policy

    @abstractmethod
    def command(self, view: View) -> Any: ...

    @abstractmethod
    def call(self, function: Callable[..., Any], *arguments: Any) -> Any: ...

    @abstractmethod
    def activated(self) -> AbstractContextManager[object]:
        """A stretch of calls, which then share the cost of keeping the policy apart."""


class Driver:
    """One policy in one vehicle of one run."""

    def __init__(
        self, name: str, build: PolicyBuilder, scenario: Scenario, vehicle: int = 0
    ) -> None:
        self.name, self._scenario, self._vehicle = name, scenario, vehicle
        self.optimal: bool | None = None
        with self._setting_up():
            self._asked = built = numbered(build, scenario, vehicle)
            self._isolated = built if isinstance(built, Isolated) else None
            self.policy = self._isolated.policy if self._isolated else built
            self._call: Callable[..., Any] = (
                self._isolated.call if self._isolated else operator.call
            )
            self._foresee = self._call(getattr, self.policy, "foresee", None)
        self.foresees = callable(self._foresee)
        if not callable(getattr(self.policy, "command", None)):
            raise self.failure(0.0, f"{_brief(self.policy)} has no command(view) method")
        if not self.foresees:
            self._read_members()
        elif scenario.evade:
            raise InputError(
                f"Policy {name} has foresee, which needs targets that keep to straight lines, and "
                "an evader's path depends on the vehicle's."
            )

    def foresee(self, arrivals: Foresight) -> None:
        """Its start may rest on what it learns here."""
        with self._setting_up():
            self._call(self._foresee, arrivals)
            optimal = self._call(self._optional, "optimal")
        if not isinstance(optimal, bool | np.bool_ | None):
            raise self.failure(0.0, f"its optimal {_brief(optimal)} is not True or False")
        self.optimal = bool(optimal)
        self._read_members()

    def activated(self) -> AbstractContextManager[object]:
        """Wraps many steps in a row, to make a user's policy cheaper to call."""
        return self._isolated.activated() if self._isolated else nullcontext()

    def command(self, view: View) -> Order:
        try:
            answer = self._asked.command(view)
        except FAILURES as error:
            raise self.failure(view.time, describe(error, self.policy.command)) from error
        if answer is AWAIT_ARRIVAL:
            return _AWAIT_ARRIVAL
        try:
            return _unpack(answer)
        except FAILURES:
            raise self.failure(
                view.time,
                f"command returned {_brief(answer)}, not two finite numbers (vx, vy) or a valid "
                f"Command{self._returning_line(view)}",
            ) from None

    def overlay(self, view: View) -> tuple[Drawn, ...]:
        draw = getattr(self.policy, "overlay", None)
        if draw is None:
            return ()
        try:
            shapes: tuple[Drawn, ...] = self._call(_listed, draw, view)
        except FAILURES as error:
            raise self.failure(view.time, describe(error, draw)) from error
        if not all(isinstance(shape, Drawn) for shape in shapes):
            cause = f"overlay must list retviz shapes, such as Ring or Path{_defined_at(draw)}"
            raise self.failure(view.time, cause)
        return shapes

    def failure(self, time: float, cause: str) -> PolicyError:
        when = f"{time:.6g}" if time < 1e5 else f"{time:.12g}"  # A log may be in Unix time.
        where = f" in vehicle {self._vehicle}" if self._scenario.vehicles > 1 else ""
        return PolicyError(f"Policy {self.name} failed at t = {when}{where}: {cause}.")

    @contextmanager
    def _setting_up(self) -> Iterator[None]:
        try:
            yield
        except FAILURES as error:
            raised_by_us = _frames(error)[-1].filename.startswith(_OUR_FOLDER)
            if isinstance(error, UnfitError) or (
                isinstance(error, InputError) and not raised_by_us
            ):
                raise  # The policy itself refuses an option or the scenario.
            raise self.failure(0.0, describe(error)) from error

    def _read_members(self) -> None:
        scenario = self._scenario
        with self._setting_up():
            start = self._call(self._optional, "start")
            guarantee = self._call(self._optional, "guarantee")
        try:
            self.start = scenario.center if start is None else _pair(start)
        except FAILURES:
            self.start = (math.inf, math.inf)
        if not scenario.admits(*self.start):
            cause = f"its start {_brief(start)} is not a point (x, y) in {scenario.arena}"
            raise self.failure(0.0, cause)
        if guarantee is not None and not (isinstance(guarantee, Real) and 0 <= guarantee <= 1):  # type: ignore[operator]
            raise self.failure(0.0, f"its guarantee {_brief(guarantee)} is not from 0 to 1")
        self.guarantee = None if guarantee is None else float(guarantee)

    def _optional(self, name: str) -> Any:
        value = getattr(self.policy, name, None)
        return value() if callable(value) else value

    def _returning_line(self, view: View) -> str:
        """A bad value leaves no traceback, so ask once more and watch which line returns it."""
        code = getattr(self.policy.command, "__code__", None)
        if code is None:
            return ""
        exits = {
            step.positions.lineno
            for step in dis.get_instructions(code)
            if step.opname.startswith("RETURN_") and step.positions
        }
        if len(exits) == 1:
            return _place(code.co_filename, exits.pop())
        lines = []

        def watch(frame: FrameType, event: str, _value: object) -> None:
            if event == "return" and frame.f_code is code:
                lines.append(_place(frame.f_code.co_filename, frame.f_lineno))

        previous = sys.getprofile()
        sys.setprofile(watch)
        try:
            _unpack(self._asked.command(view))
        except FAILURES:
            if lines:
                return lines[-1]
        finally:
            sys.setprofile(previous)
        return _defined_at(self.policy.command)


def describe(error: BaseException, called: Callable[..., Any] | None = None) -> str:
    """An exception in one line, with the innermost place in the user's own code.

    If the call never got that far, the place is where `called` is defined.
    """
    if isinstance(error, SyntaxError) and error.filename:
        return f"SyntaxError: {error.msg}{_place(error.filename, error.lineno)}"
    frames = [frame for frame in _frames(error) if not frame.filename.startswith(_MACHINERY)]
    own = [frame for frame in frames if not is_library(frame.filename)]
    # A policy installed as a package has no frame outside the libraries.
    own = own or [f for f in frames if Path(f.filename).parent == Path(frames[0].filename).parent]
    detail = " ".join(str(error).split()).rstrip(".")[:300]
    text = f"{type(error).__name__}: {detail}" if detail else type(error).__name__
    return text + (_place(own[-1].filename, own[-1].lineno) if own else _defined_at(called))


def is_library(path: str) -> bool:
    """Whether a file or folder is Python's, or that of an installed package."""
    return f"{path}{os.sep}".startswith((*_PYTHON, "<")) or not _INSTALLED.isdisjoint(
        Path(path).parts
    )


def _listed(draw: Callable[[View], Any], view: View) -> tuple[Any, ...]:
    drawn = draw(view)
    return () if drawn is None else (drawn,) if isinstance(drawn, Drawn) else tuple(drawn)


def _frames(error: BaseException) -> list[traceback.FrameSummary]:
    return traceback.extract_tb(error.__traceback__)


def _brief(value: object) -> str:
    """A user's value on one short line."""
    if isinstance(value, Command):
        return f"Command({', '.join(map(_brief, value))})"
    if isinstance(value, tuple) and len(value) == 2:
        return f"({_brief(value[0])}, {_brief(value[1])})"
    if isinstance(value, np.ndarray) and value.shape != (2,):
        return f"an array of shape {value.shape}"
    plain = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return " ".join(reprlib.repr(plain).split())


def _unpack(answer: Any) -> Order:
    if not isinstance(answer, Command):
        vx, vy = _pair(answer)
        return vx, vy, 0.0, False, None, answer.target if type(answer) is Bearing else UNNAMED
    velocity, until, wake, aim = answer
    vx, vy = _pair(velocity)
    until = 0.0 if until is None else float(until)
    if until != until:
        raise ValueError("until is NaN")
    target = velocity.target if type(velocity) is Bearing else UNNAMED
    return vx, vy, until, bool(wake), None if aim is None else _pair(aim), target


def _pair(value: Any) -> tuple[float, float]:
    if type(value) is not tuple:
        if isinstance(value, _UNORDERED):  # These would unpack, but not as (x, y).
            raise TypeError("expected a sequence")
        value = value.tolist() if hasattr(value, "tolist") else value
    x, y = value
    if type(x) is type(y) is float and x - x == y - y:  # The usual case, and both are finite.
        return x, y
    if not (math.isfinite(x) and math.isfinite(y)):
        raise ValueError(f"expected two finite numbers, not ({x}, {y})")
    return float(x), float(y)


def _defined_at(function: Any) -> str:
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None or code.co_filename.startswith(_OUR_FOLDER):
        return ""
    return _place(code.co_filename, code.co_firstlineno)


def _place(filename: str, line: int | None) -> str:
    return f" ({Path(filename).name}, line {line})"

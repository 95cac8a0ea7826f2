"""Calls a policy, checks its answers, and points at the user's own line when it fails."""

import inspect
import math
import reprlib
import sys
import sysconfig
import traceback
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

from retviz.errors import InputError, PolicyError
from retviz.sim.contract import Command, Policy
from retviz.sim.scenario import Scenario
from retviz.sim.shapes import Shape
from retviz.sim.view import View

PolicyBuilder = Callable[[Scenario], Policy]

FAILURES = (Exception, SystemExit)
"""A policy that calls `sys.exit` has failed too; only Ctrl-C passes through."""

_LIBRARY_FOLDERS = (
    str(Path(__file__).parents[1] / "_")[:-1],
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    "<frozen",
)


class Driver:
    """One policy in one run."""

    def __init__(self, name: str, build: PolicyBuilder, scenario: Scenario) -> None:
        self.name = name
        try:
            self.policy = build(scenario)
            start = self._optional("start")
            guarantee = self._optional("guarantee")
            self.guarantee = None if guarantee is None else float(guarantee)
            self.start = (0.0, 0.0) if start is None else _pair(start)
        except InputError:
            raise
        except FAILURES as error:
            raise self.failure(0.0, describe(error)) from error
        if not math.hypot(*self.start) <= scenario.radius * (1 + 1e-12):
            raise self.failure(0.0, f"its start {self.start} is not in the disk")
        if self.guarantee is not None and not 0 <= self.guarantee <= 1:
            raise self.failure(0.0, f"its guarantee {self.guarantee} is not from 0 to 1")

    def command(self, view: View) -> tuple[float, float, float, bool, tuple[float, float] | None]:
        """The policy's answer as vx, vy, until, wake on arrival, aim."""
        try:
            answer = self.policy.command(view)
        except FAILURES as error:
            raise self.failure(view.time, describe(error)) from error
        try:
            return _unpack(answer)
        except (TypeError, ValueError, OverflowError):
            raise self.failure(
                view.time,
                f"command returned {' '.join(reprlib.repr(answer).split())}, not two finite "
                f"numbers (vx, vy) or a valid Command{self._returning_line(view)}",
            ) from None

    def overlay(self, view: View) -> tuple[Shape, ...]:
        draw = getattr(self.policy, "overlay", None)
        if draw is None:
            return ()
        try:
            shapes = tuple(draw(view) or ())
        except FAILURES as error:
            raise self.failure(view.time, describe(error)) from error
        if not all(isinstance(shape, Shape) for shape in shapes):
            cause = f"overlay must list retviz shapes, such as Ring or Path{_defined_at(draw)}"
            raise self.failure(view.time, cause)
        return shapes

    def failure(self, time: float, cause: str) -> PolicyError:
        return PolicyError(f"Policy {self.name} failed at t = {time:.6g}: {cause}.")

    def _optional(self, name: str) -> Any:
        value = getattr(self.policy, name, None)
        return value() if callable(value) else value

    def _returning_line(self, view: View) -> str:
        """A bad value leaves no traceback, so ask once more and watch which line returns it."""
        code = getattr(self.policy.command, "__code__", None)
        lines = []

        def watch(frame: FrameType, event: str, _value: object) -> None:
            if event == "return" and frame.f_code is code:
                lines.append(_place(frame.f_code.co_filename, frame.f_lineno))

        previous = sys.getprofile()
        sys.setprofile(watch)
        try:
            _unpack(self.policy.command(view))
        except FAILURES:
            if lines:
                return lines[-1]
        finally:
            sys.setprofile(previous)
        return _defined_at(self.policy.command)


def describe(error: BaseException) -> str:
    """An exception in one line, with the innermost place in the user's own code."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"SyntaxError: {error.msg}{_place(error.filename, error.lineno)}"
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if not frame.filename.startswith(_LIBRARY_FOLDERS)]
    # A policy installed as a package has no frame outside the libraries.
    own = own or [frame for frame in frames if not frame.filename.startswith(_LIBRARY_FOLDERS[0])]
    detail = " ".join(str(error).split()).rstrip(".")[:300]
    text = f"{type(error).__name__}: {detail}" if detail else type(error).__name__
    return text + (_place(own[-1].filename, own[-1].lineno) if own else "")


def _unpack(answer: Any) -> tuple[float, float, float, bool, tuple[float, float] | None]:
    if not isinstance(answer, Command):
        return (*_pair(answer), 0.0, False, None)
    velocity, until, wake, aim = answer
    until = 0.0 if until is None else float(until)
    if until != until:
        raise ValueError("until is NaN")
    return (*_pair(velocity), until, bool(wake), None if aim is None else _pair(aim))


def _pair(value: Any) -> tuple[float, float]:
    x, y = value.tolist() if hasattr(value, "tolist") else value
    if not (math.isfinite(x) and math.isfinite(y)):
        raise ValueError(f"expected two finite numbers, not ({x}, {y})")
    return float(x), float(y)


def _defined_at(function: Callable[..., Any]) -> str:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return _place(code.co_filename, code.co_firstlineno) if code else ""


def _place(filename: str, line: int | None) -> str:
    return f" ({Path(filename).name}, line {line})"

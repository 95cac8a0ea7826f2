"""Runs a user's code in turns. What it does to the process in one is undone until its next."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import Context, copy_context
from signal import SIGINT, SIGTERM
from typing import Any

from retviz.plugins.importing.project import Project
from retviz.plugins.isolating.state import SETTINGS, STOP_HANDLERS, Setting, handler_of
from retviz.plugins.isolating.streams import lend_streams, reclaim_descriptors, secure_streams
from retviz.sim.policy.contract import Policy
from retviz.sim.policy.driver import Isolated
from retviz.sim.policy.view import View

_PATIENCE_SECONDS = 1.0

_floor = threading.Condition()
_turns: list["_Turn"] = []
"""Those under way, all on one thread. There are several if a policy runs policies itself."""


class Guest(Isolated):
    """One user's code with its own copy of the process's state: a loaded file, or one run of it."""

    def __init__(self, project: Project | None = None, parent: "Guest | None" = None) -> None:
        self.project = project
        self.changes: dict[Setting, Any] = dict(parent.changes) if parent else {}
        self.borrowed: dict[Setting, Any] = {}
        """Random streams that it has copied from the host, and not yet drawn from."""
        self.calls = 0
        self._context: Context = parent._context.copy() if parent else copy_context()
        self._turn: _Turn | None = None
        if parent is None:
            secure_streams()
            self.call(lend_streams)

    def host(self, build: Callable[[], Policy]) -> "Guest":
        """Build a policy for one run, which starts as this guest now is and goes its own way."""
        run = Guest(self.project, self)
        for setting in SETTINGS:
            if setting.move_on and setting not in run.changes:
                run.changes[setting] = run.borrowed[setting] = setting.read()
        run.policy = run.call(build)
        return run

    def command(self, view: View) -> Any:
        return self.call(self.policy.command, view)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self.calls += 1
        turn = self._turn
        if turn is None:
            with self.activated():
                return self._context.run(function, *arguments)
        answer = self._context.run(function, *arguments)
        if (handler_of(SIGINT), handler_of(SIGTERM)) != turn.stop_handlers:
            turn.give_back_stop_signals()  # Ctrl-C cannot wait for the end of a long turn.
        return answer

    @contextmanager
    def activated(self) -> Iterator[None]:
        turn = None
        try:
            with _floor:
                if self._turn is None and _take_floor(wait=self.project is not None):
                    self._turn = turn = _Turn(self)
                    turn.begin()
            yield
        finally:
            if turn is not None:
                with _floor:
                    _end_from(turn)


class _Turn:
    def __init__(self, guest: Guest) -> None:
        self.guest = guest
        self.thread = threading.get_ident()
        self.stop_handlers = handler_of(SIGINT), handler_of(SIGTERM)
        self._before = {setting: setting.read() for setting in SETTINGS}

    def begin(self) -> None:
        if _turns and (outer := _turns[-1].guest.project):
            outer.leave()
        _turns.append(self)
        for setting, value in self.guest.changes.items():
            if value != self._before[setting]:
                setting.write(value)
        if self.guest.project:
            self.guest.project.enter()

    def give_back_stop_signals(self) -> None:
        STOP_HANDLERS.write(self._before[STOP_HANDLERS])

    def end(self) -> None:
        guest = self.guest
        guest._turn = None
        if guest.project:
            guest.project.leave()
        for setting, before in self._before.items():
            if (now := setting.read()) != before:
                setting.write(before)
            shared = guest.borrowed.get(setting, now) if setting in guest.changes else before
            if setting.move_on and now != shared:
                guest.borrowed.pop(setting, None)
                setting.move_on()  # Or every run would draw the same numbers.
            if setting.lent and (now != before or setting in guest.changes):
                guest.changes[setting] = now
        reclaim_descriptors()
        if _turns and (outer := _turns[-1].guest.project):
            outer.enter()


def _take_floor(*, wait: bool) -> bool:
    """Wait for another thread's turn to end, and end it if its policy is stuck in one call.

    A class from the caller's own program does not wait: its threads are its own affair.
    """
    while _turns and _turns[0].thread != threading.get_ident():
        if not wait:
            return False
        first, calls = _turns[0], _turns[-1].guest.calls
        _floor.wait(_PATIENCE_SECONDS)
        if _turns and _turns[0] is first and _turns[-1].guest.calls == calls:
            _end_from(first)
    return True


def _end_from(turn: _Turn) -> None:
    while turn in _turns:
        _turns.pop().end()
    _floor.notify_all()

"""Gives a user's policy process state of its own, which is swapped in while its code runs."""

import copy
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from signal import SIGINT, SIGTERM
from typing import Any

from retviz.plugins.importing.project import Project
from retviz.plugins.isolating import streams, threads
from retviz.plugins.isolating.settings import GENERATORS, SETTINGS, STOPPING, Setting, handler_of
from retviz.sim.policy.contract import Policy
from retviz.sim.policy.driver import Isolated
from retviz.sim.policy.team import forming
from retviz.sim.policy.view import View

_STUCK_SECONDS = 1.0

_lock = threading.Condition()
_active: list["Isolation"] = []
"""All on one thread. There are several if a policy runs policies itself."""


class Isolation:
    """The modules, settings and context variables of a loaded policy, or of one run of it.

    If the calling program has another thread, nothing can tell its changes from the policy's, so
    every change stays. Only rivals' random generators are still swapped, as scores rest on those.
    """

    def __init__(
        self, project: Project | None = None, settings: Iterable[Setting] = SETTINGS
    ) -> None:
        self.project, self._settings = project, settings
        self.has_rivals = False
        """Whether it runs side by side with another user's policy."""
        self._own: dict[Setting, Any] = {}
        self._inherited: dict[Setting, Any] = {}
        """The program's random generators, as they were when this run copied them."""
        self._calls, self._has_moved, self._context = 0, False, copy_context()
        if streams.secure_streams():
            self.call(streams.open_spare_streams)

    def start_run(self, build: Callable[[], Policy]) -> Isolated:
        """Build a policy for one run, whose state starts as a copy of this one.

        A team shares one copy, as its vehicles would in a process of their own.
        """
        runs = forming.get({})
        if (run := runs.get(self)) is None:
            run = runs[self] = copy.copy(self)
            run._inherited = {setting: setting.read() for setting in GENERATORS}
            run._own, run._context = run._inherited | self._own, self._context.copy()
        return _Member(run, run.call(build))

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._calls += 1
        if self not in _active:
            with self.activated():
                return self._context.run(function, *arguments)
        answer = self._context.run(function, *arguments)
        if (handler_of(SIGINT), handler_of(SIGTERM)) != self._stop_handlers:
            STOPPING.write(self._outer.get(STOPPING, ()))  # Ctrl-C cannot wait for the end.
        return answer

    @contextmanager
    def activated(self) -> Iterator[None]:
        if self in _active:
            yield
            return
        try:
            with _lock:
                _wait_for_other_threads()
                self._swap_in()
            yield
        finally:
            with _lock:
                _deactivate(self)

    def _swap_in(self) -> None:
        self._thread, self._threads = threading.get_ident(), set(threading.enumerate())
        self._stop_handlers = handler_of(SIGINT), handler_of(SIGTERM)
        self._is_alone = alone = streams.in_a_command() or not threads.program_has_others()
        self._outer = {each: each.read() for each in (self._settings if alone else GENERATORS)}
        own = self._own if alone or self.has_rivals else {}
        self._inner = {setting: own.get(setting, value) for setting, value in self._outer.items()}
        if _active and (interrupted := _active[-1].project):
            interrupted.leave()
        _active.append(self)
        for setting, value in self._inner.items():
            if value != self._outer[setting]:
                setting.write(value)
        if self.project:
            self.project.enter(alone=alone)

    def _swap_out(self) -> None:
        if self.project:
            self.project.leave()
        for setting, outer in self._outer.items():
            now = setting.read()
            changed = now != self._inner[setting]
            if changed and setting.is_kept:
                self._own[setting] = now
            if changed and not self._is_alone:
                self._inherited.pop(setting, None)
            elif now != outer:
                setting.write(outer)
        if self._is_alone:
            threads.started_by_policies.update(set(threading.enumerate()) - self._threads)
        # Once a run has used its copy of a generator, the next must not get the same one. This
        # waits until it moves, so that policies which are built together do get the same.
        for setting, copied in list(self._inherited.items()) if self._has_moved else ():
            if self._own[setting] != copied and self._is_alone:
                del self._inherited[setting]
                GENERATORS[setting]()
        streams.restore_descriptors()
        if _active and (interrupted := _active[-1].project):
            interrupted.enter(alone=_active[-1]._is_alone)


class _Member(Isolated):
    """The policy of one vehicle, in its run's isolation."""

    def __init__(self, run: Isolation, policy: Policy) -> None:
        self._run, self.policy = run, policy

    def command(self, view: View) -> Any:
        self._run._has_moved = True
        return self._run.call(self.policy.command, view)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._run.call(function, *arguments)

    def activated(self) -> AbstractContextManager[object]:
        return self._run.activated()


def _wait_for_other_threads() -> None:
    """Until no other thread has a policy active. One that is stuck in a call is deactivated."""
    while _active and _active[0]._thread != threading.get_ident():
        innermost, calls = _active[-1], _active[-1]._calls
        _lock.wait(_STUCK_SECONDS)
        if _active and _active[-1] is innermost and innermost._calls == calls:
            _deactivate(_active[0])


def _deactivate(isolation: Isolation) -> None:
    """With any that it has activated itself."""
    while isolation in _active:
        _active.pop()._swap_out()
        _lock.notify_all()

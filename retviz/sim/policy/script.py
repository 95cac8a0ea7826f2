"""Lets a policy be written top to bottom, as a generator of commands."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View, Viewpoint

Script = Iterator[Command]


class _ScriptView(View):
    """The one view that a script keeps. It reads the run directly, until it is made a `_Relay`."""

    __slots__ = ("_source",)


class _Relay(_ScriptView):
    """Stands for the view that its policy was handed last, which may be anyone's wrapper."""

    __slots__ = ()

    def __getattribute__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_source"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(object.__getattribute__(self, "_source"), name, value)


class Scripted(ABC):
    """A base for a policy that is written as one generator, `script`. Each run starts it afresh."""

    __bare_view: View | None = None
    __view: _ScriptView
    __run: Viewpoint | None = None
    __time = math.inf

    @abstractmethod
    def script(self, view: View) -> Script:
        """Yield commands for ever. After each, `view` shows the moment at which it ended."""

    def command(self, view: View) -> Command:
        if view is not self.__bare_view:
            self.__look_through(view)
        return next(self.__commands)

    def __getstate__(self) -> Any:
        """A generator cannot be copied, so a copy starts its script afresh."""
        state = super().__getstate__()
        if not isinstance(state, dict):
            return state
        return {name: value for name, value in state.items() if not name.startswith("_Scripted__")}

    def __look_through(self, view: View) -> None:
        """Another policy may hand this one a wrapper of the view, and a new one at each call."""
        run, bare = getattr(view, "_viewpoint", None), type(view) is View
        if run is None or self.__run is None:
            # Behind a wrapper that passes on only public names, a new run shows by its time.
            same_run = view.time >= (self.__time if self.__run is None else self.__run.time)
        else:
            same_run = run is self.__run
        self.__run, self.__time, self.__bare_view = run, view.time, view if bare else None
        if same_run:
            _relay(self.__view, view)
        else:
            self.__view = _ScriptView(view._viewpoint) if bare else _relay(None, view)
            self.__commands = self.script(self.__view)


def _relay(kept: _ScriptView | None, source: View) -> _ScriptView:
    """The generator holds its view for good, so that very object must change."""
    kept = object.__new__(_Relay) if kept is None else kept
    object.__setattr__(kept, "__class__", _Relay)
    object.__setattr__(kept, "_source", source)
    return kept


def chase(view: View, target: int) -> Script:
    """Keep to one target, through any captures on the way, until it is caught or out of reach."""
    while view.intercept_time(target) < math.inf:
        yield view.intercept(target)


def complete(view: View, command: Command) -> Script:
    """Carry a command through to its end, whatever is captured on the way."""
    while command.until is not None and view.time < command.until:
        yield command

"""Why was that one missed? The target that has been clicked on, and its fate."""

import math
import time
from functools import partial

import numpy as np

from retviz.app.controls.pointer import Touch
from retviz.app.session import Session
from retviz.errors import InputError
from retviz.render.scene import Pick
from retviz.sim.history.fate import Fate, fate_of
from retviz.sim.history.trace import Trace
from retviz.world.places import Point

_ASKING_SECONDS = 0.2


class Inspector:
    """A target stays chosen while the run plays on, so that the eye can follow it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.fate: Fate | None = None
        self.panel = 0
        self._trace: Trace | None = None
        self._next_asking = 0.0

    @property
    def needed(self) -> float:
        """How far the run must go for the fate to be known."""
        return self.fate.deadline if self.fate and self.fate.outcome == "outstanding" else 0.0

    def aim(self, pick: Pick, slack: float) -> Touch:
        return Touch(partial(self._choose, pick, slack))

    def place_in(self, trace: Trace) -> Point | None:
        """Where the target is now, in any panel's run."""
        if self.fate is None:
            return None
        rows = trace.targets(min(self._session.playhead.time, trace.end))
        return next(((x, y) for x, y in rows[rows[:, 0] == self.fate.id, 1:3].tolist()), None)

    def update(self) -> None:
        fate, trace = self.fate, self._trace
        if fate is None or trace is None or trace not in self._session.traces:
            self.clear()
        elif self.needed and trace.end > fate.time and time.monotonic() > self._next_asking:
            self._ask(trace, fate.id)

    def go_to_last_chance(self) -> None:
        """Or to its birth, if it never was in reach."""
        if (fate := self.fate) is None:
            raise InputError("Pause and click a target first.")
        if fate.in_reach:
            raise InputError("As far as the run has gone, this target can still be caught.")
        moment = fate.known_from
        if fate.last_chance is not None:  # A hair before, while it is there and in reach.
            moment = max(fate.last_chance - 1e-6 * (fate.time - moment), moment)
        self._session.playhead.paused = True
        self._session.seek(moment)

    def clear(self) -> None:
        self.fate = self._trace = None

    def _choose(self, pick: Pick, slack: float) -> None:
        session = self._session
        if pick.panel >= len(session.traces):
            return
        trace = session.traces[pick.panel]
        rows = trace.targets(min(session.playhead.time, trace.end))
        misses = np.hypot(*(rows[:, 1:3] - pick.point).T)
        if misses.min(initial=math.inf) > slack:
            self.clear()
        elif session.playhead.paused or session.ended:
            self.panel = pick.panel
            self._ask(trace, int(rows[misses.argmin(), 0]))
        else:
            raise InputError("Pause with Space, then click a target to see its fate.")

    def _ask(self, trace: Trace, target: int) -> None:
        self.fate, self._trace = fate_of(trace, target), trace
        self._next_asking = time.monotonic() + _ASKING_SECONDS

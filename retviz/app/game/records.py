"""What the window remembers of a person's play: how one try was timed, and their best."""

from retviz.app.side_thread import SideThread
from retviz.page.round import BestRoute
from retviz.plugins.loading import load_policy
from retviz.render.look import Guest
from retviz.sim.engine import Engine
from retviz.sim.history.person import Person
from retviz.sim.history.trace import Trace
from retviz.sim.setup import Setup

_BEST_POLICY = "hindsight"


class Stopwatch:
    """Times one try, from the end of its countdown."""

    def __init__(self) -> None:
        self._pauses, self._resting = 0, False
        self._paused_seconds = self._played_seconds = 0.0
        self._gained = self._asked_seconds = 0.0

    def rest(self, seconds: float) -> None:
        self._pauses += not self._resting
        self._paused_seconds += seconds
        self._resting = True

    def play(self, seconds: float, gained: float, pace: float) -> None:
        """The round went on by `gained` simulated time, when it was set to run at `pace`."""
        self._resting = False
        self._played_seconds += seconds
        self._gained += gained
        self._asked_seconds += gained / pace

    def stamp(self, person: Person) -> Person:
        return person._replace(
            pace=self._gained / self._asked_seconds if self._gained else person.pace,
            pauses=self._pauses,
            paused_seconds=self._paused_seconds,
            played_seconds=self._played_seconds,
        )


class Record:
    """The earlier tries on one set of targets, and the best route through them."""

    def __init__(self, setup: Setup, best_route: BestRoute | None = None) -> None:
        self.setup, self.best_route = setup, best_route
        self.tries, self.best_score = 0, -1
        self.ghosts: tuple[Guest, ...] = ()
        """The best try that was played to the end, if there is one."""
        self._search: _Search | None = None
        self._has_no_route = False

    @property
    def is_looking(self) -> bool:
        return self._search is not None

    def add(self, trace: Trace, end: float) -> None:
        self.tries += 1
        if end >= self.setup.duration and (score := trace.tally(end).captured) > self.best_score:
            self.best_score, self.ghosts = score, (Guest(trace, "Best try", ghost=True),)

    def look_for_best_route(self) -> None:
        """Call it each frame once the round is over, since the search would make play stutter."""
        if self.best_route is not None or self._has_no_route:
            return
        search = self._search = self._search or _Search(self.setup)
        if search.route or search.error:
            self.best_route, self._has_no_route = search.route, search.route is None
            self._search = None

    def stop_looking(self, *, wait: bool = False) -> None:
        search, self._search = self._search, None
        if search is not None:
            search.stop()
            if wait:
                search.join()


class _Search(SideThread):
    """It ends with an `error` in a world that the policy refuses, such as one with evaders."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.route: BestRoute | None = None
        super().__init__()

    def _work(self) -> None:
        engine = Engine(self._setup, _BEST_POLICY, load_policy(_BEST_POLICY))
        result = engine.run()
        engine.close()
        self.route = BestRoute(result.captured, bool(result.optimal))

"""A parked vehicle among targets that stand still. Its place and their speed need no new run."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

from retviz.app.experiment import Experiment, Shelf
from retviz.app.live import LiveSession
from retviz.errors import InputError
from retviz.render.canvas.sizes import SIZES
from retviz.render.look import Look
from retviz.render.scene import Scene
from retviz.sim.race import Race
from retviz.sim.setup import Setup
from retviz.theory.share import Outlook, outlook
from retviz.world.places import Point
from retviz.world.presets import PRESETS
from retviz.world.scenario import Scenario

_SEARCH_WAIT_SECONDS = 0.003


class Exploration(LiveSession):
    def __init__(self, experiment: Experiment, shelf: Shelf, playback: float = 1.0) -> None:
        self._scenario = experiment.scenario
        self.place = _first_place(self._scenario)
        self.speed = self._scenario.speed
        """As it has been asked for."""
        self._shown_speed = self.speed
        self._searcher = ThreadPoolExecutor(max_workers=1)
        self._searching: tuple[float, Future[Outlook]] | None = None
        super().__init__(experiment, shelf, playback)

    @property
    def is_settled(self) -> bool:
        return not self.starting and self._shown_speed == self.speed

    def dressed(self, look: Look) -> Look:
        speed = None if self.experiment.speed_is_listed else self._shown_speed
        is_current = (look.place, look.speed) == (self.place, speed)
        return look if is_current else replace(look, place=self.place, speed=speed)

    def park(self, place: Point) -> None:
        """Or as near to it as the vehicle may go."""
        x, y = self._scenario.region.arena.pull(*place)
        self.place = float(x), float(y)

    def nudge(self, across: float, up: float) -> None:
        """By shares of D."""
        (x, y), radius = self.place, self._scenario.radius
        self.park((x + across * radius, y + up * radius))

    def go_to_station(self) -> None:
        if self.race is not None:
            self.park(outlook(self._scenario, self.place, self.dressed(Look()).speed).station)

    def set_speed(self, speed: float) -> None:
        if self.experiment.speed_is_listed:
            raise InputError("The velocities come from a file, so their speed is fixed.")
        low, high = self.experiment.speed_range
        self.speed = min(max(round(speed, 2), low), high)

    def choose_preset(self, name: str) -> None:
        self._return_to(self.experiment.with_preset(PRESETS[name]))

    def return_to_original(self) -> None:
        self._return_to(self._original)

    def close(self) -> None:
        self._searcher.shutdown(cancel_futures=True)
        super().close()

    def _return_to(self, experiment: Experiment) -> None:
        self.change(experiment)
        if experiment.scenario == self._scenario:
            self.speed = self._scenario.speed

    def _starter(self, setup: Setup, *, lenient: bool) -> Callable[[], Race]:
        def start() -> Race:
            race, scenario = Race.start(setup, []), setup.scenario
            speed = None if scenario.heading == "file" else scenario.speed
            parked = Look(place=_first_place(scenario), speed=speed)
            Scene(SIZES["720p"]).draw(race.traces, race.earliest, parked)  # Loads its kernels.
            return race

        return start

    def _show(self, race: Race) -> None:
        super()._show(race)
        if (scenario := race.setup.scenario) != self._scenario:
            self._scenario, self.place = scenario, _first_place(scenario)
            self.speed = self._shown_speed = scenario.speed
            self._searching = None

    def _move(self, race: Race, elapsed: float) -> None:
        """Time stands still. Off the paper's disk a station takes a search, so v may lag."""
        if self._searching is None and self.speed != self._shown_speed:
            search = self._searcher.submit(outlook, self._scenario, self.place, self.speed)
            self._searching = self.speed, search
            wait([search], _SEARCH_WAIT_SECONDS)
        if self._searching is not None and self._searching[1].done():
            (speed, search), self._searching = self._searching, None
            search.result()
            self._shown_speed = speed


def _first_place(scenario: Scenario) -> Point:
    """Off the centre, where the set is a plain disk that hides how it depends on the place."""
    (x, y), radius = scenario.center, scenario.radius
    across, up = scenario.region.arena.pull(x - 0.4 * radius, y + 0.3 * radius)
    return float(across), float(up)

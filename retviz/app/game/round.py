"""A session in which a person drives the first panel, for a fixed time after a countdown."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from retviz.app.controls.stick import Click, Stick
from retviz.app.experiment import Experiment, Shelf
from retviz.app.game import pilot, rival
from retviz.app.game.records import Record, Stopwatch
from retviz.app.live import LiveSession
from retviz.render.look import Look
from retviz.sim.history.person import YOU, Person
from retviz.sim.policy.contract import Policy
from retviz.sim.policy.numbering import numbered
from retviz.sim.race import Entrant, Race
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.world.presets import PLAY_PACE, Preset
from retviz.world.scenario import Scenario

_COUNTDOWN_SECONDS = 3.0
_MOST_RECORDS = 16


def opponent(scene: Preset, scenario: Scenario) -> str:
    return scene.policy if scenario.is_papers else rival.NAME


class Round(LiveSession):
    lead_seconds = 0.025  # Whatever is simulated ahead can no longer answer a key.
    steered = True
    fixed = False
    """Whether its targets and opponents cannot be changed."""

    def __init__(
        self,
        experiment: Experiment,
        shelf: Shelf,
        playback: float = 1.0,
        *,
        name: str = YOU,
        report: Callable[[list[list[Result]]], None] = lambda _rounds: None,
    ) -> None:
        """`report` is given all the `rounds` when the session closes."""
        self.stick, self.name, self._report = Stick(), name, report
        self.waiting, self.countdown = True, _COUNTDOWN_SECONDS
        self.record: Record | None = None
        """Of the targets on show."""
        self._records: list[Record] = []
        self._earlier: list[list[Result]] = []
        self._stopwatch = Stopwatch()
        shelf.supply(rival.NAME, partial(rival.Rival, unit=experiment.unit))
        super().__init__(experiment, shelf, playback)

    @property
    def pace(self) -> float:
        return PLAY_PACE * self.experiment.unit

    @property
    def seconds_left(self) -> float:
        if self.race is None:
            return 0.0
        left = self.timeline.played(self.race.finish) - self.timeline.played(self.playhead.time)
        return left / (self.pace * self.playhead.playback)

    @property
    def rewound(self) -> bool:
        """Whether what is on show is past, and so cannot be steered."""
        return self.playhead.time < self.playhead.furthest

    @property
    def rounds(self) -> list[list[Result]]:
        """The results of every round that got under way, as far as each was played."""
        if not self._is_under_way:
            return list(self._earlier)
        end = self.playhead.furthest
        sound = [trace for trace in self.traces if not (trace.failure and trace.end <= end)]
        return [*self._earlier, [trace.result(end) for trace in sound]]

    def dressed(self, look: Look) -> Look:
        """With the person's field large, and the ghost of their best earlier try on it."""
        guests = () if self.record is None else self.record.ghosts
        if look.featured and look.guests == guests:
            return look
        return replace(look, featured=True, guests=guests)

    def begin(self) -> None:
        """Start the countdown, if the round is waiting for that."""
        if self.waiting and not self.starting:
            self.waiting = self.playhead.paused = False

    def toggle_pause(self) -> None:
        if self.waiting:
            self.begin()
        else:
            super().toggle_pause()

    def seek(self, time: float) -> None:
        """Skipping ahead would forfeit that part of the round."""
        super().seek(min(time, self.playhead.furthest))

    def aim(self, point: tuple[float, float], slack: float) -> Callable[[], None]:
        """A click means the picture that it began on, though it is carried out a moment later."""
        click = Click(point, self.playhead.time, slack)

        def carry_out() -> None:
            self.begin()
            if not self.rewound:
                self.stick.click = click

        return carry_out

    def update(self, elapsed: float) -> None:
        super().update(elapsed)
        if self.record is not None and self.ended and not self.starting:
            self.record.look_for_best_route()

    def close(self) -> None:
        try:
            self._report(self.rounds)
        finally:
            if self.record is not None:
                self.record.stop_looking(wait=True)
            super().close()

    @property
    def _is_under_way(self) -> bool:
        return self.race is not None and self.playhead.furthest > self.timeline.first

    def _with_preset(self, preset: Preset) -> Experiment:
        chosen = super()._with_preset(preset)
        return chosen.with_only(opponent(preset, chosen.scenario))

    def _entrants(self, setup: Setup) -> list[Entrant]:
        self.stick.forget_taps()
        self.stick.click = None
        opponents = self._opponents(setup)

        def team(scenario: Scenario, vehicle: int = 0) -> Policy:
            if vehicle == 0:
                return pilot.Pilot(scenario, self.stick, setup)
            return numbered(opponents[0][1], scenario, vehicle)

        return [(self.name, team), *opponents]

    def _opponents(self, setup: Setup) -> list[Entrant]:
        return super()._entrants(setup)

    def _new_record(self, setup: Setup) -> Record:
        return Record(setup)

    def _show(self, race: Race) -> None:
        if self.record is not None:
            self.record.stop_looking()
            if self._is_under_way:
                self._earlier = self.rounds
                self.record.add(self.traces[0], self.playhead.furthest)
        super()._show(race)
        if not any(record.setup == race.setup for record in self._records):
            self._records = [*self._records[1 - _MOST_RECORDS :], self._new_record(race.setup)]
        self.record = next(record for record in self._records if record.setup == race.setup)
        self.waiting, self.countdown, self._stopwatch = True, _COUNTDOWN_SECONDS, Stopwatch()
        race.traces[0].person = Person(self.pace, race.setup.duration, self.record.tries + 1)

    def _move(self, race: Race, elapsed: float) -> None:
        playhead = self.playhead
        halted = playhead.paused or playhead.held
        if self.countdown > 0 and not self._is_under_way:
            if not (halted or self.waiting):
                self.countdown -= min(elapsed, 0.1)
            self.stick.forget_taps()
            return
        self.waiting, self.countdown = False, 0.0
        halted, before = halted or self.rewound, playhead.furthest
        super()._move(race, elapsed)
        if before < race.finish and (person := race.traces[0].person) is not None:
            gained = self.timeline.played(playhead.furthest) - self.timeline.played(before)
            if halted:
                self._stopwatch.rest(elapsed)
            else:
                self._stopwatch.play(elapsed, gained, self.pace * playhead.playback)
            race.traces[0].person = self._stopwatch.stamp(person)

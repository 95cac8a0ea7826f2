"""The race on show and the time on show. It draws nothing and reads no device."""

from collections.abc import Callable
from functools import partial

from retviz.app.notices import Notices
from retviz.app.playhead import Playhead
from retviz.app.runner import Runner
from retviz.errors import log
from retviz.render.frame.wording import number_text
from retviz.render.rounds import pace_of
from retviz.render.timeline import Timeline
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race


def wound(start: Callable[[], Race]) -> Race:
    """A new race, run up to where its data begin."""
    race = start()
    race.advance(Timeline(race.setup).first)
    return race


class Session:
    """Enough for a replay. `LiveSession` adds new runs, and `Round` a person."""

    lead_seconds = 0.5
    """How far the simulation runs ahead of the picture, to hide a planner's pauses."""
    steered = False
    """Whether a person drives a vehicle, so that the keys round WASD are theirs."""

    def __init__(self, start: Callable[[], Race], playback: float = 1.0) -> None:
        self.notices = Notices()
        self.playhead = Playhead(playback)
        self.race: Race | None = None
        self.timeline: Timeline
        """Of `race`, once there is one."""
        self._warmup_yields = False
        self._runner = Runner(partial(wound, start))
        self._sought: float | None = None
        self._failures_told: set[str] = set()
        self._previous: tuple[Race, float] | None = None

    @property
    def pace(self) -> float:
        """Simulated time a second, at playback speed 1."""
        return 1.0 if self.race is None else pace_of(self.race.traces)

    @property
    def starting(self) -> bool:
        return self.race is None or self._runner.race is not self.race

    @property
    def search(self) -> tuple[str, float] | None:
        """The policy that is planning the coming run from its arrivals, and the share done."""
        return self._runner.search if self.starting else None

    @property
    def earliest(self) -> float:
        """The first time that can be shown."""
        return 0.0 if self.race is None else max(self.race.earliest, self.timeline.first)

    @property
    def ended(self) -> bool:
        return self.race is not None and self.playhead.time >= self.race.finish

    @property
    def latest_run(self) -> tuple[Race, float] | None:
        """The last race that got under way, and how far it was shown."""
        if self.race is not None and self.playhead.furthest > self.timeline.first:
            return self.race, self.playhead.furthest
        return self._previous

    @property
    def traces(self) -> list[Trace]:
        return [] if self.race is None else self.race.traces

    @property
    def outcome(self) -> tuple[list[Trace], float] | None:
        """The traces to report or save, and the time to end them at."""
        if (run := self.latest_run) is None:
            return None
        race, end = run
        return [
            trace.without_warmup() for trace in race.traces
        ] if self.cut_short else race.traces, end

    @property
    def cut_short(self) -> bool:
        """Whether the last run was left before a warm-up that nobody asked for let it score."""
        if not self._warmup_yields or (run := self.latest_run) is None:
            return False
        race, end = run
        unscored = all(trace.tally(end).capture_fraction is None for trace in race.traces)
        return unscored and race.setup.warmup > race.setup.begin and end < race.setup.duration

    def update(self, elapsed: float) -> None:
        if self._runner.error is not None:
            raise self._runner.error
        race, playhead = self._runner.race, self.playhead
        if race is None:
            return
        if race is not self.race:
            self._show(race)
        elif self._sought is not None:
            self._go_to(self._sought)
        else:
            self._move(race, elapsed)
        if playhead.furthest > self.timeline.first:
            self._previous = None
        for trace in race.traces:
            if trace.failure and trace.end <= playhead.time:
                self._tell_once(trace.failure)

    def work_ahead(self, elapsed: float, at_least: float = 0.0) -> None:
        """Call it after drawing: the simulation then runs while the window's thread sleeps."""
        if not self.starting:
            seconds = max(self.lead_seconds, 1.5 * min(elapsed, 0.1))
            lead = seconds * self.pace * self.playhead.playback
            self._runner.aim_for(max((self._sought or self.playhead.time) + lead, at_least))

    def toggle_pause(self) -> None:
        if self.ended:
            self.seek(0.0)
            self.playhead.paused = False
        else:
            self.playhead.paused, self._sought = not self.playhead.paused, None

    def seek(self, time: float) -> None:
        self._go_to(time)

    def skip(self, seconds: float) -> None:
        if self.race is not None:
            played = self.timeline.played(self.playhead.time)
            self.seek(self.timeline.time(played + seconds * self.pace * self.playhead.playback))

    def step(self, ticks: int) -> None:
        if self.race is not None:
            self.playhead.paused = True
            self._go_to(self.playhead.time + ticks * self.race.setup.dt)

    def restart(self) -> None:
        self.seek(0.0)
        self.playhead.paused = False

    def trim_history(self, still_needed: Callable[[Race], float]) -> None:
        """Past the cap the race forgets its oldest part, but nothing on show or still needed."""
        if (race := self.race) is not None:
            race.keep_from(min(self.playhead.time, still_needed(race)))

    def close(self) -> None:
        self._runner.stop()
        self._runner.join()

    def _go_to(self, time: float) -> None:
        """A time not yet simulated is reached as fast as the simulation goes."""
        if (race := self.race) is not None:
            time, reach = max(min(time, race.finish), self.earliest), race.reach
            self._sought = time if time > reach else None
            self.playhead.seek(min(time, reach))

    def _show(self, race: Race) -> None:
        self._previous, self.race, self._sought = self.latest_run, race, None
        self._failures_told.clear()
        self.timeline = Timeline(race.setup)
        self.playhead.begin(self.earliest)
        if race.notice:
            self.notices.post(race.notice)

    def _move(self, race: Race, elapsed: float) -> None:
        self.playhead.tick(elapsed, self.pace, race.reach, race.finish)
        now = self.playhead.time
        if not (self.playhead.paused or self.playhead.held) and self.timeline.resumed(now) > now:
            self._go_to(resumed := self.timeline.resumed(now))
            self.notices.post(f"Skipped a long gap in the arrivals, to t = {number_text(resumed)}.")

    def _tell_once(self, failure: str) -> None:
        if failure not in self._failures_told:
            self._failures_told.add(failure)
            log.warning("retviz: %s", failure)

"""A story's timeline: for a shot and a second, what to draw."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from retviz.limits import HISTORY_BYTES
from retviz.render.canvas.sizes import SIZES
from retviz.render.dissolve import smooth
from retviz.render.film import past_needed
from retviz.render.look import Look
from retviz.render.scene import Scene
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race
from retviz.story.shots import Cue, Story, Take

FADE_SECONDS = 0.4

_WINDING_STEPS = 50


class Picture(NamedTuple):
    """The arguments of `Scene.draw`."""

    traces: tuple[Trace, ...]
    times: tuple[float, ...]
    look: Look


class Performance:
    """Holds a story's runs. It can be asked for any moment, and runs again what it has let go."""

    def __init__(self, story: Story, *, rewinds: bool = True) -> None:
        """Unless it `rewinds`, it forgets what has been shown, so memory stays level."""
        self.story, self._rewinds = story, rewinds
        self._races: dict[Take, Race] = {}
        self._failures: dict[tuple[Take, str], str] = {}
        self._fastest: dict[Take, float] = {}
        self._ends: dict[Take, float] = {}
        for shot in story.shots:
            for cue in shot.cues_at(shot.seconds):
                self._ends[take := cue.take] = cue.time
                self._fastest[take] = max(self._fastest.get(take, 0.0), shot.look.playback)
        self._index = -1

    @property
    def failures(self) -> list[str]:
        """A sentence for each policy that has failed in a picture so far."""
        return list(self._failures.values())

    def picture(self, index: int, second: float) -> Picture:
        shot = self.story.shots[index]
        self._let_go(index)
        traces, times = [], []
        for cue in shot.cues_at(second):
            race = self._reached(cue)
            for trace in race.traces:
                traces.append(trace)
                times.append(min(cue.time, race.finish))
                if trace.failure and trace.end <= cue.time and not cue.take.source.replay:
                    sentence = f"Shot {shot.number}: {trace.failure}"
                    self._failures.setdefault((cue.take, trace.policy), sentence)
        return Picture(tuple(traces), tuple(times), shot.look_at(second))

    def leaving(self, index: int, second: float) -> Picture | None:
        """What is fading out, if anything is.

        That is the last picture before a cut or, if the shot carries on, its own in the old look.
        """
        if not index or self.arrival(index, second) == 1:
            return None
        before, shot = self.story.shots[index - 1 : index + 1]
        if not shot.carries_on:
            return self.picture(index - 1, before.seconds)
        old = replace(before.look_at(before.seconds), playback=shot.look.playback)
        first, picture = shot.look_at(0.0), self.picture(index, second)
        # What eases on from where it stood moves in both pictures, or the field would be doubled.
        if old.camera == first.camera or (_sees_all(old) and _sees_all(first)):
            old = old.with_camera(picture.look.camera)
        for name in ("place", "speed"):
            if getattr(old, name) == getattr(first, name):
                old = replace(old, **{name: getattr(picture.look, name)})
        return None if old == picture.look else picture._replace(look=old)

    def arrival(self, index: int, second: float) -> float:
        """How far a shot has faded in, from 0 to 1."""
        return smooth(second / min(FADE_SECONDS, self.story.shots[index].seconds / 2))

    def prepare(self, progress: Callable[[float], None] = lambda _share: None) -> None:
        """Run every shot and draw a little of it, so that nothing is left to compile."""
        shots, scene = self.story.shots, Scene(SIZES["720p"])
        for index, shot in enumerate(shots):
            for share in self.winding(index, shot.seconds):
                progress((index + share) / len(shots))
            for second in (0.0, shot.seconds / 2, shot.seconds):
                scene.draw(*self.picture(index, second))
        progress(1.0)

    def winding(self, index: int, second: float) -> Iterator[float]:
        """Run up to a moment in steps, yielding the share done."""
        cues = self.story.shots[index].cues_at(second)
        self._let_go(index)
        for place, cue in enumerate(cues):
            race = self._race(cue)
            since = max(race.reach, race.setup.begin)
            for step in range(1, _WINDING_STEPS + 1 if since < cue.time else 0):
                time = since + (cue.time - since) * step / _WINDING_STEPS
                self._advance(cue.take, race, time)
                yield (place + step / _WINDING_STEPS) / len(cues)

    def close(self) -> None:
        while self._races:
            self._races.popitem()[1].retire()

    def _race(self, cue: Cue) -> Race:
        race = self._races.get(cue.take)
        if race is None or cue.time < race.earliest:
            if race is not None:
                race.retire()
            race = self._races[cue.take] = cue.take.source.open(self._ends[cue.take])
        return race

    def _reached(self, cue: Cue) -> Race:
        race = self._race(cue)
        self._advance(cue.take, race, cue.time)
        return race

    def _advance(self, take: Take, race: Race, time: float) -> None:
        race.advance(time)
        shown = min(time, race.finish, take.timeline.first if self._rewinds else time)
        race.forget_before(shown - past_needed(race.setup.scenario, self._fastest[take]))

    def _let_go(self, index: int) -> None:
        """Of runs that a shot does not need: all, or else the latest until the rest fit."""
        if index == self._index:
            return
        self._index, shots, reach = index, self.story.shots, int(self._rewinds)
        near = shots[max(index - reach, 0) : index + reach + 1]
        needed = {cue.take for shot in near for cue in shot.cues}
        excess = sum(race.nbytes for race in self._races.values()) - HISTORY_BYTES
        for take in reversed([take for take in self._races if take not in needed]):
            if excess > 0 or not self._rewinds:
                excess -= (race := self._races.pop(take)).nbytes
                race.retire()


def _sees_all(look: Look) -> bool:
    return look.zoom == 1 or look.camera.is_home

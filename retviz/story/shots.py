"""A story once it has been checked: small records, which every output converts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from retviz.api.running import choose_several
from retviz.files.replay.archive import read_replay
from retviz.plugins.naming import distinct
from retviz.render.look import Look
from retviz.render.timeline import Timeline
from retviz.sim.race import Entrant, Race
from retviz.sim.setup import Setup
from retviz.story.easing import Eased
from retviz.world.presets import natural_pace


@dataclass(frozen=True)
class Source:
    """How to make a race. Equal sources make the same run."""

    setup: Setup
    policies: tuple[tuple[str, str], ...] = ()
    """Each as it was written, and as it is loaded. With none there is no vehicle."""
    replay: Path | None = None
    pace: float | None = None
    """That of a saved run, which a person may have played."""
    seer: str | None = field(default=None, compare=False)
    """A policy that plans the whole run before it starts."""

    def entrants(self) -> list[Entrant]:
        """Loaded afresh, so that no shot meets what another left in a policy's module."""
        names = distinct(written for written, _ in self.policies)
        choices = choose_several([spec for _, spec in self.policies]) if names else []
        return list(zip(names, choices, strict=True))

    def open(self, until: float = 0.0) -> Race:
        """A policy that plans the whole of an endless run must know how far it will be shown."""
        if self.replay is not None:
            return Race(read_replay(self.replay).traces)
        return Race.start(self.setup, self.entrants(), at_least=until)


@dataclass(frozen=True, eq=False)
class Take:
    """One unbroken stretch of a run, which shots that carry on share."""

    source: Source
    timeline: Timeline


class Cue(NamedTuple):
    """Where in a take a shot begins."""

    take: Take
    played: float = 0.0

    def later(self, seconds: float) -> "Cue":
        """After that long at playback speed 1."""
        source = self.take.source
        scenario = source.setup.scenario
        pace = source.pace or natural_pace(scenario.rate, scenario.radius)
        return Cue(self.take, self.played + seconds * pace)

    @property
    def time(self) -> float:
        return self.take.timeline.time(self.played)


@dataclass(frozen=True)
class Shot:
    number: int
    notes: str
    seconds: float
    loop: bool
    cues: tuple[Cue, ...]
    """One for each run that it shows. A run of several policies fills several panels."""
    carries_on: bool
    """Whether its runs all go on from where the shot before left them."""
    look: Look
    """Less what eases."""
    playback: Eased
    zoom: Eased | None
    place: tuple[Eased, Eased] | None
    speed: Eased | None
    """That of the targets round a parked vehicle."""

    @property
    def title(self) -> str:
        return self.look.title or ""

    @property
    def text(self) -> str:
        return self.look.text or ""

    @property
    def label(self) -> str:
        return " ".join(self.title.split()) or f"Shot {self.number}"

    def cues_at(self, second: float) -> list[Cue]:
        played = self.seconds * self.playback.integral(self._share(second))
        return [cue.later(played) for cue in self.cues]

    def look_at(self, second: float) -> Look:
        share, look = self._share(second), self.look
        if self.zoom is not None:
            look = replace(look, zoom=self.zoom.ratio_at(share))
        if self.place is not None:
            x, y = self.place
            look = replace(look, place=(x.at(share), y.at(share)))
        if self.speed is not None:
            look = replace(look, speed=self.speed.at(share))
        return look

    def frame_count(self, fps: float) -> int:
        return max(round(self.seconds * fps), 1)

    def _share(self, second: float) -> float:
        return min(max(second / self.seconds, 0.0), 1.0)


@dataclass(frozen=True)
class Story:
    path: Path
    size: tuple[int, int]
    fps: float | None
    """None leaves it to the kind of output."""
    shots: tuple[Shot, ...]
    reread: Callable[[], "Story"]
    """The same file as it is now."""

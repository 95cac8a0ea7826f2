"""A story as one MP4 or GIF."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from retviz.files.video import Frame, write_video
from retviz.render.dissolve import dissolve
from retviz.render.scene import Scene
from retviz.story.outputs.shooting import Shooting
from retviz.story.shots import Cue, Shot, Source

_MOST_SAMPLES = 12
_SAMPLED_SECOND = 1.0


def write_film(path: Path, shooting: Shooting) -> None:
    shots = shooting.story.shots
    colours = dict.fromkeys(colour for shot in shots for colour in shot.look.colours.palette)
    write_video(path, shooting.format, shooting.film(), lambda: _samples(shooting), list(colours))


def _samples(shooting: Shooting) -> Iterator[Frame]:
    """For a GIF's palette: shots that differ in their colours, and the dissolves between them."""
    unlike = {_colouring(shot): shot for shot in shooting.story.shots}
    shots, scene, before = list(unlike.values()), Scene(shooting.format.size), None
    for shot in shots[:: -(-len(shots) // _MOST_SAMPLES)]:
        sources = (cue.take.source for cue in shot.cues)
        # A whole run is not planned twice. Its policy's colour is in the palette anyway.
        races = [(Source(each.setup) if each.seer else each).open() for each in sources]
        traces, times = [], []
        for cue, race in zip(shot.cues, races, strict=True):
            # Early in the run, since winding to the shot twice could cost more than filming it.
            early = (
                max(race.earliest, race.setup.begin) + Cue(cue.take).later(_SAMPLED_SECOND).played
            )
            race.advance(early)
            traces += race.traces
            times += [min(early, race.finish)] * len(race.traces)
            race.retire()
        yield (frame := scene.draw(traces, times, replace(shot.look_at(0.0), name=())).frame())
        if before is not None and before[0] != shot.look.colours.page:
            yield from (dissolve(before[1], frame, share) for share in (0.25, 0.5, 0.75))
        before = shot.look.colours.page, frame


def _colouring(shot: Shot) -> object:
    sources = (cue.take.source for cue in shot.cues)
    return shot.look.colours, tuple((source.policies, source.replay) for source in sources)

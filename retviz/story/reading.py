"""Reading a story, and checking all of it before anything is drawn."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from retviz.api.filming import DEFAULT_SECONDS
from retviz.errors import InputError, log
from retviz.files.toml import read_toml
from retviz.limits import MAX_FRAMES, MAX_PANELS, MAX_SHOTS
from retviz.render.canvas.sizes import SIZES
from retviz.render.canvas.text import warn_of_missing_letters
from retviz.render.look import OPTIONS as LOOK_OPTIONS
from retviz.render.look import Look, steadied
from retviz.render.rounds import RESULT_SECONDS
from retviz.render.timeline import Timeline
from retviz.sim.policy.shapes import printable
from retviz.story.easing import Eased
from retviz.story.keys import OF_PANEL, OF_SHOT, OF_STORY, value_of
from retviz.story.settings import Table
from retviz.story.shots import Cue, Shot, Story, Take
from retviz.story.sources import Checked, Sources

PAPERS_TALK = Path(__file__).with_name("paper.toml")

_USUAL_FPS = 60.0
_STANDING = Eased(0.0, 0.0)


def read_story(path: str | os.PathLike[str] | None = None, **overrides: Any) -> Story:
    """With no path, the paper's talk. `overrides` that are not None replace keys at its top."""
    file = PAPERS_TALK if path is None else Path(path).expanduser()
    folder = file.absolute().parent  # A policy may change the working folder.
    given = {key: value for key, value in overrides.items() if value is not None}
    for key, value in given.items():
        value_of(key, value, folder)  # So that the file is not blamed.
    top = Table(str(file), read_toml(file) | given, OF_STORY, "shot", folder)
    tables = _shot_tables(top, folder)
    sources = Sources()
    shots: list[Shot] = []
    for table, panels in tables:
        shots.append(_shot(table, panels, sources, shots[-1] if shots else None))
    reread = partial(read_story, folder / file.name, **given)
    story = Story(file, top.get("size", SIZES["720p"]), top.get("fps"), _steadied(shots), reread)
    _check_length(story)
    for table in (top, *(each for shot, panels in tables for each in (shot, *panels))):
        for key in table.unused:
            log.warning(
                "%s: The key %s is outranked or not needed, so it has no effect.", table.where, key
            )
    warn_of_missing_letters(" ".join(shot.look.words for shot in shots).replace("\n", " "))
    return story


def _shot_tables(top: Table, folder: Path) -> list[tuple[Table, list[Table]]]:
    """Each with those of its panels. Every spelling is checked before any run is."""
    raws = top.inner_tables()
    if not raws:
        raise InputError(f"{top.where} has no shot: begin each one with the line [[shot]].")
    if len(raws) > MAX_SHOTS:
        raise InputError(f"{top.where} has {len(raws):,} shots and the limit is {MAX_SHOTS}.")
    tables = []
    for number, raw in enumerate(raws, 1):
        title = f" ({printable(str(raw['title'])):.40})" if raw.get("title") else ""
        shot = Table(f"{top.where}, shot {number}{title}", raw, OF_SHOT, "panel", folder, top)
        _check_panels(shot, len(raws_within := shot.inner_tables()), "panel")
        panels = [
            Table(f"{shot.where}, panel {place}", panel, OF_PANEL, None, folder, shot)
            for place, panel in enumerate(raws_within, 1)
        ]
        tables.append((shot, panels))
    return tables


def _shot(table: Table, panels: list[Table], sources: Sources, before: Shot | None) -> Shot:
    runs = [(each, sources.of(each)) for each in panels or [table]]
    _check_panels(table, sum(run.panels for _, run in runs), "panel" if panels else "policy")
    place, speed = _parking(table, runs)
    playback = _STANDING if place else table.get("playback", Eased(1.0, 1.0))
    left = before.cues_at(before.seconds) if before else []
    if before and before.speed and speed and before.speed.last == speed.first:
        runs = [(each, _at_speed_of(run, left)) for each, run in runs]
    spare = list(left)
    cues = [_cue(each, run, spare) for each, run in runs]
    hold = RESULT_SECONDS * (runs[0][1].has_verdict and any(playback))
    shot = Shot(
        number=before.number + 1 if before else 1,
        notes=table.get("notes", ""),
        seconds=table.get("seconds") or _whole_length(cues, playback) + hold,
        loop=table.get("loop", False),
        cues=tuple(cues),
        carries_on=cues == left,
        # Any place will do here: it has the layout keep room for a parked vehicle's legend.
        look=replace(_look(table, runs), playback=max(playback), place=place and (0.0, 0.0)),
        playback=playback,
        zoom=table.get("zoom"),
        place=place,
        speed=speed,
    )
    for (each, run), cue in zip(runs, shot.cues_at(shot.seconds), strict=True):
        with each.blaming(*filter(each.__contains__, ("start", "seconds", "playback", "duration"))):
            run.check_until(cue.time)
        overruns = cue.time > run.source.setup.duration * (1 + 1e-9)
        if overruns and any(playback) and not hold:
            log.warning(
                "%s: The run ends before the shot does, and its last frame holds.", each.where
            )
    return shot


def _check_panels(table: Table, count: int, key: str) -> None:
    if count > MAX_PANELS:
        with table.blaming(key):
            raise InputError(f"A shot shows up to {MAX_PANELS} panels, not {count}.")


def _parking(
    table: Table, runs: Sequence[tuple[Table, Checked]]
) -> tuple[tuple[Eased, Eased] | None, Eased | None]:
    """The place of a parked vehicle, and the targets' speed if all panels have the same."""
    parked = ["place" in each for each, _ in runs]
    if not any(parked):
        return None, None
    with table.blaming("place"):
        if not all(parked):
            raise InputError("It parks the vehicle in every panel, so none may have a policy.")
        x, y = runs[0][0].get("place")
        for scenario in (run.source.setup.scenario for _, run in runs):
            for point in zip(x, y, strict=True):
                if not scenario.admits(*point):
                    raise InputError(f"{list(point)} is not a point in {scenario.arena}.")
    speeds = {each.get("speed") for each, _ in runs}
    if len(speeds) > 1 and any(speed and speed.first != speed.last for speed in speeds):
        with table.blaming("speed"):
            raise InputError("A speed that eases must be that of every panel.")
    return (x, y), speeds.pop() if len(speeds) == 1 else None


def _at_speed_of(run: Checked, left: Sequence[Cue]) -> Checked:
    """An earlier run that differs only in speed, so that the targets stay where they stood."""
    setup = run.source.setup
    for source in (cue.take.source for cue in left):
        theirs = {**vars(source.setup.scenario), "speed": setup.scenario.speed}
        rest = replace(source.setup, scenario=setup.scenario, warmup=setup.warmup)
        if theirs == vars(setup.scenario) and rest == setup:
            return run._replace(source=source)
    return run


def _cue(table: Table, run: Checked, spare: list[Cue]) -> Cue:
    """Carry on from one of the `spare` cues, which is then used up, or else begin a take."""
    if table.is_default("start"):
        for cue in spare:
            if cue.take.source == run.source:
                spare.remove(cue)
                return cue
    setup = run.source.setup
    timeline = Timeline(setup, table.get("start"), run.earliest)
    if not run.earliest <= timeline.first <= setup.duration:
        with table.blaming("start"):
            raise InputError(
                f"The start time must be from {run.earliest:.12g} to {setup.duration:.12g}, "
                f"not {timeline.first:.12g}."
            )
    return Cue(Take(run.source, timeline))


def _whole_length(cues: Sequence[Cue], playback: Eased) -> float:
    """Seconds until the last of the runs ends, as for a recording. Endless ones get the default."""
    lengths = [
        (cue.take.timeline.played(end) - cue.played) / (cue.later(pace).played - cue.played)
        for cue in cues
        if (end := cue.take.source.setup.duration) < math.inf and (pace := playback.integral(1))
        if cue.time < end
    ]
    return max(lengths, default=DEFAULT_SECONDS)


def _look(table: Table, runs: Sequence[tuple[Table, Checked]]) -> Look:
    keywords = table.values(LOOK_OPTIONS.keys() - {"zoom", "playback", "name"})
    if table.is_default("hide") and not table.is_default("show"):
        keywords["hide"] = [x for x in keywords.get("hide", ()) if x not in keywords["show"]]
    hidden = keywords.pop("hide") if table.is_default("show") and "hide" in table.own else ()
    with table.blaming():
        look = Look.of(**keywords, name=_names(table, runs))
    with table.blaming("name"):
        look.check_names(sum(run.panels for _, run in runs))
    with table.blaming("background"):
        look.check_opaque()
    return replace(look, hide=hidden) if hidden else look


def _names(table: Table, runs: Sequence[tuple[Table, Checked]]) -> list[str]:
    """The shot's list, in which each panel may write its own."""
    names, place = list(table.get("name", ())), 0
    for panel, run in runs:
        if panel is not table and "name" in panel.own:
            own = panel.get("name")
            with panel.blaming("name"):
                Look.of(name=own).check_names(run.panels)
            names += [""] * (place + len(own) - len(names))
            names[place : place + len(own)] = own
        place += run.panels
    return names


def _steadied(shots: Sequence[Shot]) -> tuple[Shot, ...]:
    """With one layout for each chain of shots that carry on, so that no field jumps."""
    chains: list[list[Shot]] = []
    for shot in shots:
        chains += [] if shot.carries_on else [[]]
        chains[-1].append(shot)
    looks = (look for chain in chains for look in steadied([shot.look for shot in chain]))
    return tuple(replace(shot, look=look) for shot, look in zip(shots, looks, strict=True))


def _check_length(story: Story) -> None:
    frames = 0.0
    for shot in story.shots:
        frames += shot.seconds * (story.fps or _USUAL_FPS)
        if frames > MAX_FRAMES:
            raise InputError(
                f"{story.path}, shot {shot.number}, key seconds: By its end the story has "
                f"{frames:.3g} frames and the limit is {MAX_FRAMES:,}: shorten it."
            )

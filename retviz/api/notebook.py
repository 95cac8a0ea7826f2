"""A run as a piece of a web page: a short embedded clip, and the scores."""

import base64
import io
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from retviz.api.filming import Recording
from retviz.api.scores import run_text, score_rows
from retviz.limits import MAX_PANELS
from retviz.render.frame.wording import time_text
from retviz.render.scene import Scene
from retviz.render.timeline import Timeline
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race
from retviz.sim.result import Result

_DEFAULTS: dict[str, Any] = {"size": (960, 540), "fps": 25}
_SECONDS = 8.0
_VIDEO_BYTES = 2_500_000
_PATIENCE_SECONDS = 3.5
_LONGEST_FRAME_SECONDS = 0.25  # Any longer and kernels were compiling, which happens only once.
# MathJax would otherwise typeset a name that has two dollar signs.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


@dataclass(frozen=True, repr=False)
class Preview:
    """Shows as a clip and a table when it is the last value of a notebook's cell."""

    html: str
    """Complete in itself, for any web page."""
    png: bytes = b""
    """The clip's first frame."""

    def _repr_png_(self) -> bytes:
        return self.png

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return "<Preview of a run, which a notebook shows>"


def preview(traces: Sequence[Trace], results: Sequence[Result], options: dict[str, Any]) -> Preview:
    race = Race([trace.copy() for trace in traces[:MAX_PANELS]])
    clip, patient = _clip(race, options)
    notes = [run_text(results[0])] if results else []
    if race.setup.warmup:
        notes.append("The table's counts include the warm-up, and its fractions do not.")
    notes.append(f"The clip starts at t = {time_text(clip.start or 0.0)}.")
    if len(traces) > MAX_PANELS:
        notes[-1] += f" It shows the first {MAX_PANELS} policies."
    notes += [trace.failure for trace in traces if trace.failure]
    notes += dict.fromkeys(caution for result in results for caution in result.cautions)
    label = clip.look.title or ", ".join(trace.policy for trace in race.traces)
    video = _video(race, clip, patient)
    still, name = _still(traces, clip), _text(label)
    image, fit = _address("image/png", still), "max-width:100%;height:auto"
    # A viewer that drops the video's tags shows the image, and one that blocks it, the poster.
    html = (
        f'<div class="{_NO_MATHS}">'
        f"<video controls autoplay muted{' loop' * clip.loop} playsinline "
        f'width="{clip.format.size[0]}" '
        f'style="{fit}" aria-label="{name}" poster="{image}" src="{_address("video/mp4", video)}">'
        f'<img style="{fit}" alt="{name}" src="{image}"></video>'
        f"{_table(score_rows(results))}"
        f"<p>{'<br>'.join(map(_text, notes))}</p></div>"
    )
    return Preview(html, still)


def _clip(race: Race, options: dict[str, Any]) -> tuple[Recording, bool]:
    """By default the run's last seconds, so that it ends on the scores in the table."""
    clip = Recording.of(Path("clip.mp4"), **_DEFAULTS | options)
    pace, seconds, start = clip.pace(race.setup, race.traces), clip.seconds or _SECONDS, clip.start
    timeline = Timeline(race.setup, start, race.earliest)
    spare = timeline.played(race.reach) - seconds * pace
    # With no length a clip goes on to the run's end.
    to_the_end = start is None or spare <= 0
    start = timeline.time(max(spare, 0.0)) if start is None else start
    format = replace(clip.format, max_bitrate=round(8 * _VIDEO_BYTES / (seconds + 2)))
    chosen = replace(clip, format=format, start=start, seconds=None if to_the_end else seconds)
    return chosen, clip.seconds is not None


class _OutOfTimeError(Exception):
    pass


def _video(race: Race, clip: Recording, patient: bool) -> bytes:
    """Unless its length was asked for, a clip that is slow to draw is cut short."""
    spent, last = 0.0, time.monotonic()

    def hurry(share: float) -> None:
        nonlocal spent, last
        before, last = last, time.monotonic()
        spent += min(last - before, _LONGEST_FRAME_SECONDS)
        if spent > _PATIENCE_SECONDS and share > 0 and not patient:
            raise _OutOfTimeError

    with TemporaryDirectory(prefix="retviz-") as folder:
        path = Path(folder, "clip.mp4")
        with suppress(_OutOfTimeError):
            clip.take(path, race, progress=hurry)
        return path.read_bytes()


def _still(traces: Sequence[Trace], clip: Recording) -> bytes:
    """In 256 colours, since a notebook stores it three times."""
    from PIL import Image

    frame = Scene(clip.format.size).draw(traces[:MAX_PANELS], clip.start or 0.0, clip.look).frame()
    picture = Image.fromarray(frame[..., 2::-1]).quantize(method=Image.Quantize.MAXCOVERAGE)
    picture.save(file := io.BytesIO(), "png")
    return file.getvalue()


def _address(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode('ascii')}"


def _table(rows: list[list[str]]) -> str:
    def row(tag: str, cells: list[str]) -> str:
        sides = ["left"] + ["right"] * (len(cells) - 1)
        return "".join(
            f'<{tag} style="text-align:{side};padding:0.2em 0.7em">{_text(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in rows[1:])
    return f"<table><thead><tr>{row('th', rows[0])}</tr></thead><tbody>{body}</tbody></table>"


def _text(text: str) -> str:
    """A file name can hold what no page's encoding can."""
    return escape(text.encode(errors="replace").decode())

"""Writing a run, or a round against it, as a web page."""

from collections.abc import Sequence
from pathlib import Path

from retviz.errors import InputError, log
from retviz.files.output import claiming, prepare_output
from retviz.page.round import SharedRound
from retviz.page.writer import write_page
from retviz.render.look import Look
from retviz.sim.history.trace import Trace
from retviz.sim.race import check_panels
from retviz.world.presets import PLAY_PACE


def check_page_path(path: Path, *, force: bool) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A page's name must end in .html, and {path.name or path} does not.")
    prepare_output(path, force=force)


def share(
    path: Path,
    traces: Sequence[Trace],
    look: Look,
    *,
    play: bool,
    force: bool,
    unit: float | None = None,
) -> Path:
    """`unit` is the length that sets a round's pace, if that is not D."""
    check_page_path(path, force=force)
    check_panels(len(traces))
    shared = None
    if play:
        unit = unit or traces[0].setup.scenario.radius
        shared = SharedRound.of(traces, PLAY_PACE * unit * look.playback)
    with claiming(path, force=force) as claim:
        write_page(path, traces, look, shared)
    log.info("Wrote %s.", claim.written or path)
    return claim.written or path

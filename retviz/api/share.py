"""Writing a run, or a round against it, as a web page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from retviz.errors import InputError, log
from retviz.files.output import claiming, prepare_output
from retviz.page.round import BestRoute, SharedRound
from retviz.page.writer import write_page
from retviz.plugins.loading import load_policy
from retviz.render.look import Look
from retviz.sim.engine import Engine
from retviz.sim.history.trace import Trace
from retviz.sim.race import check_panels
from retviz.world.presets import PLAY_PACE

_FORESEER = "hindsight"
_MOST_PLANNED = 5000
"""Targets. Planning a route through more would keep the user waiting for minutes."""


def check_page(path: Path, look: Look, panels: int, *, play: bool, force: bool) -> None:
    """Refuse now what `share` would, since running the policies can take a while."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A page's name must end in .html, and {path.name or path} does not.")
    check_panels(panels)
    look.check_names(panels)
    look.check_opaque()
    if play and look.bare:
        raise InputError("A round needs its clock and its scores, so it cannot be bare.")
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
    check_page(path, look, len(traces), play=play, force=force)
    shared = None
    if play:
        unit = unit or traces[0].setup.scenario.radius
        shared = SharedRound.of(traces, PLAY_PACE * unit * look.playback)
        shared = replace(shared, best=best_route(shared))
    with claiming(path, force=force) as claim:
        write_page(path, traces, look, shared)
    log.info("Wrote %s.", claim.written or path)
    return claim.written or path


def best_route(shared: SharedRound) -> BestRoute | None:
    for trace in shared.opponents:
        if trace.policy == _FORESEER and not trace.failure:
            return BestRoute(trace.tally(trace.end).captured, bool(trace.optimal))
    if shared.targets.shape[1] > _MOST_PLANNED:
        log.info(f"With over {_MOST_PLANNED:,} targets, the round will not name a best route.")
        return None
    result = Engine(shared.setup, _FORESEER, load_policy(_FORESEER)).run()
    return BestRoute(result.captured, bool(result.optimal))

"""Writes some traces, or a round, as one HTML file."""

import base64
import html
import math
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from retviz.errors import InputError
from retviz.files.output import replacing
from retviz.limits import MAX_PAGE_BYTES
from retviz.page import attempt
from retviz.page.appearance import appearance_of, fonts_for
from retviz.page.bundle import script
from retviz.page.marks import css
from retviz.page.moves import GRID
from retviz.page.round import ELEMENT, SharedRound, pack_round
from retviz.page.tables import Tables
from retviz.page.traces import lines_of, trace_of
from retviz.page.world import world_of
from retviz.render.look import Look
from retviz.render.rounds import best_route_text, pace_of, verdict_at
from retviz.render.timeline import Timeline
from retviz.sim.history.trace import Trace

_FOLDER = Path(__file__).parent
_LEAST_TARGET_BYTES = 24
_LEAST_SHARE_KEPT = 0.08
"""Of the memory that legs, shapes and turns take in a trace."""


def write_page(
    path: Path, traces: Sequence[Trace], look: Look, shared: SharedRound | None = None
) -> None:
    """With `shared`, the traces are that round's opponents."""
    check_page_room(traces)
    scene, tables = _scene(traces, look, shared)
    stored = ""
    if shared is not None:
        stored = f'<script type="application/json" id="{ELEMENT}">{pack_round(shared)}</script>'
    page = Template((_FOLDER / "page.html").read_text(encoding="utf-8")).substitute(
        title=html.escape(scene["title"] or "retviz"),
        paper=css(look.colours.page),
        style=(_FOLDER / "page.css").read_text(encoding="utf-8"),
        scene=base64.b64encode(tables.packed(scene)).decode(),
        round=stored,
        script=script(),
    )
    # Plain ASCII, so that no host or editor can mistake its encoding.
    content = page.encode("ascii", "xmlcharrefreplace")
    _check_size(len(content), "")
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def check_page_room(traces: Sequence[Trace]) -> None:
    """Refuse a run, before or while it is traced, whose page would surely be too large."""
    setup = traces[0].setup
    targets = (setup.duration - traces[0].start) * setup.scenario.rate + setup.scenario.population
    if setup.births is not None:
        targets = int(np.searchsorted(setup.births, setup.duration, side="right"))
    turns = sum(pool.turns.rows.nbytes for trace in traces for pool, _ in list(trace.pools))
    drawn = sum(trace.drawing_bytes for trace in traces) + turns
    _check_size(_LEAST_TARGET_BYTES * targets + _LEAST_SHARE_KEPT * drawn, "at least ")


def _check_size(size: float, qualifier: str) -> None:
    if size > MAX_PAGE_BYTES:
        raise InputError(
            f"The page would take {qualifier}{math.ceil(size / 1e6):,} MB and the limit is "
            f"{MAX_PAGE_BYTES / 1e6:,.0f} MB: shorten the run, or lower the rate."
        )


def _scene(
    traces: Sequence[Trace], look: Look, shared: SharedRound | None
) -> tuple[dict[str, Any], Tables]:
    """A `Scene` of script/types.js."""
    setup, tables, playable = traces[0].setup, Tables(), shared is not None
    scenario, end = setup.scenario, max(trace.end for trace in traces)
    timeline = Timeline(setup, earliest=max(trace.start for trace in traces))
    pace = pace_of(traces) if shared is None else shared.pace
    scene = {
        **appearance_of(traces, look, timeline.first, end, playable=playable),
        "world": world_of(scenario, tables, playable=playable),
        "timeline": {"first": timeline.first, "end": end, "cuts": timeline.cuts, "pace": pace},
        "traces": [trace_of(trace, end, tables, exact=playable) for trace in traces],
        "verdict": None if playable else verdict_at(traces, end),
        "round": shared and _round(shared, tables),
    }
    scene["fonts"] = [tables.add_bytes(font) for font in fonts_for(scene)]
    return scene, tables


def _round(shared: SharedRound, tables: Tables) -> dict[str, Any]:
    return {
        "identity": shared.identity,
        "lines": lines_of(shared.targets, tables, 0.0, shared.setup.scenario),
        "dt": shared.setup.dt,
        "firstTick": shared.first_tick,
        "ticks": shared.ticks,
        "grid": GRID,
        "mark": f"{attempt.MARK}{attempt.VERSION}",
        "longestName": attempt.LONGEST_NAME,
        "best": shared.best and best_route_text(*shared.best),
    }

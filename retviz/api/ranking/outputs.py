"""What a ranking leaves behind: its table, a replay of the best, and the class's race."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from retviz.api.ranking.standings import Standing
from retviz.errors import log
from retviz.files.output import replacing, spreadsheet_text
from retviz.files.replay.archive import write_replay
from retviz.limits import MAX_RACERS
from retviz.page.round import SharedRound
from retviz.plugins.naming import distinct
from retviz.sim.race import Race

if TYPE_CHECKING:
    from retviz.api.filming import Recording


def write_table(path: Path, shared: SharedRound, standings: Sequence[Standing]) -> None:
    rows = [standing.to_dict(shared) for standing in standings]
    # Without the byte order mark, Excel garbles every name that is not ASCII.
    encoding = "utf-8" if all(row["name"].isascii() for row in rows) else "utf-8-sig"
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding=encoding, errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(rows[0])
        writer.writerows(map(_cell, row.values()) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    value = "; ".join(value) if isinstance(value, list) else value
    return spreadsheet_text(value) if isinstance(value, str) else value


def save_best(path: Path, shared: SharedRound, standings: Sequence[Standing]) -> None:
    """The best player, then the round's policies."""
    best = next(standing for standing in standings if standing.tries)
    traces = [best.trace(shared), *(trace.copy() for trace in shared.opponents)]
    for trace, name in zip(traces[::-1], distinct(t.policy for t in traces[::-1]), strict=True):
        trace.policy = name
    write_replay(path, traces, shared.setup.duration)


def record_race(
    path: Path,
    shared: SharedRound,
    standings: Sequence[Standing],
    recording: "Recording",
    progress: Callable[[float], None],
) -> None:
    """Every vehicle on one field, whose own targets nobody catches."""
    from retviz.render.frame.wording import names_of
    from retviz.render.look import Guest

    players = [standing for standing in standings if standing.tries]
    if len(players) > MAX_RACERS:
        log.warning("The picture shows the first %d of the %d players.", MAX_RACERS, len(players))
    shown = {id(standing) for standing in players[:MAX_RACERS]}
    traces = [s.trace(shared) for s in standings if s.policy is not None or id(s) in shown]
    guests = tuple(
        Guest(trace, names_of([trace])[0].short + " (knows the future)" * trace.knows_future)
        for trace in traces
    )
    recording = replace(recording, look=replace(recording.look, guests=guests))
    recording.take(path, Race.start(shared.setup, []), force=True, progress=progress)

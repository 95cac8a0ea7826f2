import json as json_format
import os
import sys
import unicodedata
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retviz.cli.flags import Force, Json, changed, flag, warn_unused
from retviz.cli.look import LookFlags
from retviz.cli.report import print_table, progress_bar, say, scenario_text, tell
from retviz.errors import InputError
from retviz.files.output import check_distinct
from retviz.limits import MAX_RESULT_FILE_BYTES

if TYPE_CHECKING:
    from retviz.api.ranking.sources import Entry, Pasted
    from retviz.api.ranking.standings import Standing
    from retviz.page.round import SharedRound

_RESULTS = "Files, folders, replays from `retviz play`, a result's text in quotes, or - to paste."
_END_OF_INPUT = "Ctrl-Z, then Enter" if os.name == "nt" else "Ctrl-D"


def rank(
    *,
    page: Annotated[Path, typer.Argument(metavar="ROUND", help="From `retviz share --play`.")],
    results: Annotated[list[str], typer.Argument(metavar="RESULT", help=_RESULTS)],
    json: Json = False,
    out: Annotated[Path | None, flag("FILE.csv", "Write the ranking as a table.")] = None,
    save: Annotated[
        Path | None, flag("FILE.retviz", "Store the best player beside the policies.")
    ] = None,
    picture: Annotated[
        Path | None, flag("FILE", "Everyone on one field: an .mp4, .gif, .png, .svg or .pdf.")
    ] = None,
    seconds: Annotated[float | None, flag("NUMBER", "The clip's length. Default all.")] = None,
    start: Annotated[float | None, flag("TIME", "Simulated time of the first frame.")] = None,
    fps: Annotated[float | None, flag("NUMBER", "Default 60, or 25 for a GIF.")] = None,
    size: Annotated[str | None, flag("WxH", "Or 720p (default), 1080p, 4K or square.")] = None,
    look: LookFlags,
    force: Force = False,
) -> None:
    """Rank the people who played a round, by driving their moves through the engine."""
    from retviz.api.ranking import outputs
    from retviz.api.ranking.sources import entries_in
    from retviz.api.ranking.standings import ranking
    from retviz.files.output import claiming
    from retviz.page.round import read_round

    shared, sources = read_round(page), [_source(result) for result in results]
    named = {"--out": out, "--save": save, "--picture": picture}
    files = {name: path for name, path in named.items() if path}
    _check_files(files, [page, *(source for source in sources if isinstance(source, Path))])
    clip: dict[str, Any] = {"seconds": seconds, "start": start, "fps": fps}
    if picture:
        from retviz.api.filming import Recording

        recording = Recording.of(picture, **clip, size=size or "720p", **look.keywords())
    else:
        warn_unused("There is no --picture", **clip, size=size, **changed(look))
    if not files:
        warn_unused("No file is written", force=force)
    with ExitStack() as claims:
        for path in files.values():
            claims.enter_context(claiming(path, force=force))
        standings = ranking(shared, entries_in(sources, [page, *files.values()]), _tell_left_out)
        if not any(standing.tries for standing in standings):
            raise InputError(f"There is no result of {page} to rank.")
        try:
            _print_ranking(shared, standings, as_json=json)
        finally:  # A closed pipe must not cost the user their files.
            if out:
                outputs.write_table(out, shared, standings)
            if save:
                outputs.save_best(save, shared, standings)
            if picture:
                with progress_bar(picture.name) as show:
                    outputs.record_race(picture, shared, standings, recording, show)


def _source(argument: str) -> "Path | Pasted":
    from retviz.api.ranking.sources import Pasted, text_in
    from retviz.page.attempt import find_attempts

    if argument == "-":
        return Pasted(text_in(_read_input()))
    is_text = not os.path.lexists(argument) and any(find_attempts(argument))
    return Pasted(argument) if is_text or not argument else Path(argument)


def _read_input() -> bytes:
    if sys.stdin is None:
        return b""
    if sys.stdin.isatty():
        tell(f"Paste the results, then press Enter and {_END_OF_INPUT}.")
    content = sys.stdin.buffer.read(MAX_RESULT_FILE_BYTES + 1)
    if len(content) > MAX_RESULT_FILE_BYTES:
        raise InputError(f"The pasted text is over the limit of {MAX_RESULT_FILE_BYTES:,} bytes.")
    return content


def _check_files(outputs: dict[str, Path], inputs: list[Path]) -> None:
    """Not even --force lets an output replace an input or another output."""
    if "--out" in outputs and outputs["--out"].suffix.lower() != ".csv":
        raise InputError("--out writes a .csv file. For a picture or a clip, use --picture.")
    check_distinct(outputs, {})
    places = {name: os.path.realpath(path) for name, path in outputs.items()}
    read = set(map(os.path.realpath, inputs))
    for name, place in places.items():
        if place in read:
            raise InputError(f"{name} must not name the round or one of its results.")


def _tell_left_out(entry: "Entry") -> None:
    from retviz.sim.policy.shapes import printable

    whose = f" ({_isolated(entry.name)})" if entry.name else ""
    tell(f"Left out {printable(entry.source)}{whose}: {printable(entry.problem)}.")


def _print_ranking(shared: "SharedRound", standings: list["Standing"], *, as_json: bool) -> None:
    if as_json:
        for standing in standings:
            say(json_format.dumps(standing.to_dict(shared)))
        return
    from retviz.render.rounds import best_route_text

    setup, rows = shared.setup, [["rank", "name", "captured", "notes"]]
    for one in standings:
        notes = "; ".join([*["policy"] * (one.policy is not None), *one.marks()])
        rows.append([str(one.rank), _isolated(one.name), f"{one.captured:,}", notes])
    arrivals = "listed arrivals" if setup.listed else f"seed {setup.seed}"
    say(f"{scenario_text(setup.scenario)}, {arrivals}, {shared.targets.shape[1]:,} targets")
    print_table(rows, left=(1, 3))
    if shared.best is not None:
        say(best_route_text(*shared.best))


def _isolated(name: str) -> str:
    """A name that runs from right to left must not pull the next column's figure in front of it."""
    leftward = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    return f"\u200e{name}\u200e" if leftward and is_unicode else name

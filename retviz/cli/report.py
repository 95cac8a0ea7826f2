"""What the commands print: data on stdout, everything else on stderr."""

import json
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from retviz.api.scores import problem_text, run_text, score_rows
from retviz.cli.spelling import as_printed
from retviz.errors import log
from retviz.plugins.isolating.streams import data_output

if TYPE_CHECKING:
    from retviz.sim.result import Result
    from retviz.world.scenario import Scenario


def say(line: str = "") -> None:
    print(line, file=data_output())


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_table(rows: Sequence[Sequence[str]], *, left: Sequence[int] = (0,)) -> None:
    """Align columns, to the right unless listed in `left`. Never wraps, so it pipes well."""
    rows = [[as_printed(cell, data_output()) for cell in row] for row in rows]
    widths = [max(map(_columns, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        gaps = (" " * (width - _columns(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (
            cell + gap if column in left else gap + cell
            for column, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        )
        say("  ".join(cells).rstrip())


def _columns(text: str) -> int:
    """In a terminal, where a Chinese letter takes two and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def print_results(results: Sequence["Result"], *, as_json: bool, advice: bool = True) -> None:
    from retviz.sim.result import warn_about

    if as_json:
        for result in results:
            say(json.dumps(result.to_dict()))
    elif results:
        say(run_text(results[0]))
        print_table(score_rows(results))
    data_output().flush()
    warn_about(results)
    if not advice:
        return
    if any(result.capture_fraction is None for result in results):
        tell("The run is too short: no outcome came after the warm-up. Raise --duration.")
    elif any(result.ci95 is None for result in results):
        tell(
            "The run is too short, or its captures and escapes are too few, too bunched in time "
            "or too regular, for a 95% interval."
        )


def scenario_text(scenario: "Scenario") -> str:
    numbers = (scenario.rate, scenario.speed, scenario.radius, scenario.capture_radius)
    return problem_text(*numbers, scenario.world_summary)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the share done. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(file=sys.stderr)
    with (
        Progress(console=console, transient=True, redirect_stdout=False) as progress,
        ExitStack() as undo,
    ):
        # For now sys.stderr prints above the bar, where a notice is not erased with it.
        for handler in log.handlers:
            if isinstance(handler, logging.StreamHandler) and handler.stream is console.file:
                undo.callback(handler.setStream, handler.setStream(sys.stderr) or handler.stream)
        task = progress.add_task(escape(label), total=1.0)
        yield lambda done: progress.update(task, completed=done)

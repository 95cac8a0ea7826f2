"""What the commands print: data on stdout, everything else on stderr."""

import json
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from retviz.cli.spelling import as_printed
from retviz.plugins.streams import data_output

if TYPE_CHECKING:
    from retviz.sim.result import Result


def say(line: str = "") -> None:
    print(line, file=data_output())


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def stdout_kept_clean() -> AbstractContextManager[Any]:
    """Send a policy's own `print` calls to stderr, so that they cannot corrupt the data."""
    return redirect_stdout(sys.stderr)


def print_table(rows: Sequence[Sequence[str]], *, left: Sequence[int] = (0,)) -> None:
    """Align columns, to the right unless listed in `left`. Never wraps, so it pipes well."""
    rows = [[as_printed(cell, data_output()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(width) if column in left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        say("  ".join(cells).rstrip())


def print_results(results: Sequence["Result"], *, as_json: bool, advice: bool = True) -> None:
    if as_json:
        for result in results:
            say(json.dumps(result.to_dict()))
    elif results:
        first = results[0]
        reach = f", capture radius {first.capture_radius:g}" if first.capture_radius else ""
        say(
            f"λ = {first.rate:g}, v = {first.speed:g}, D = {first.radius:g}{reach}, "
            f"seed {first.seed}, duration {first.duration:g}, warm-up {first.warmup:g}"
        )
        counts = ("arrived", "captured", "escaped", "outstanding")
        rows = [["policy", *counts, "capture fraction", "95% interval"]]
        for result in results:
            rows.append(
                [
                    result.policy,
                    *(f"{getattr(result, count):,}" for count in counts),
                    "none" if result.capture_fraction is None else f"{result.capture_fraction:.4g}",
                    interval_text(result.ci95),
                ]
            )
        print_table(rows)
    data_output().flush()
    if not advice:
        return
    if any(result.capture_fraction is None for result in results):
        tell("The run is too short: no outcome came after the warm-up. Raise --duration.")
    elif any(result.ci95 is None for result in results):
        tell("The run is too short, or has too few captures or escapes, for a 95% interval.")


def interval_text(interval: tuple[float, float] | None) -> str:
    return "too short" if interval is None else f"{interval[0]:.4g} to {interval[1]:.4g}"


@contextmanager
def progress_bar(label: str, total: float = 1.0) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the amount done. The bar shows only on a terminal."""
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
        for handler in logging.getLogger("retviz").handlers:
            if isinstance(handler, logging.StreamHandler) and handler.stream is console.file:
                undo.callback(handler.setStream, handler.setStream(sys.stderr) or handler.stream)
        task = progress.add_task(escape(label), total=total)
        yield lambda done: progress.update(task, completed=done)

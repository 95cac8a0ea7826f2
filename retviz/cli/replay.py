from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from retviz.cli.flags import changed, warn_unused
from retviz.cli.look import LookFlags
from retviz.cli.report import print_results, tell
from retviz.cli.windows import WindowFlags, open_window


def replay(
    *,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A saved .retviz run.")],
    json: Annotated[
        bool, typer.Option("--json", help="Print its results, with no window.")
    ] = False,
    look: LookFlags,
    window: WindowFlags,
) -> None:
    """Show a saved run."""
    from retviz.files.replay.archive import read_replay

    saved = read_replay(file)
    if json:
        warn_unused("With --json there is no window", **changed(look), **changed(window))
        print_results(saved.results, as_json=True, advice=False)
        for trace in saved.traces:
            if trace.failure:
                tell(f"retviz: {trace.failure}")
        return

    from retviz.app.session import Session
    from retviz.sim.race import Race

    open_window(
        partial(Session, partial(Race, saved.traces)), look, window, panels=len(saved.traces)
    )

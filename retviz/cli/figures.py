from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from retviz.cli.flags import Force, ScenarioFlags, flag, one_of
from retviz.cli.report import tell
from retviz.cli.sweep import Jobs
from retviz.errors import InputError
from retviz.study.figures import FIGURES


def figures(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the figures.")],
    *,
    only: Annotated[
        list[str] | None, flag("NAME", f"Make just this one: {', '.join(FIGURES)}. May repeat.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="A rough preview, from far fewer runs.")
    ] = False,
    seed: Annotated[int | None, flag("N", "Chooses every replication's seed. Default 0.")] = None,
    jobs: Jobs = None,
    force: Force = False,
) -> None:
    """Draw the paper's figures, and those it lacks, as PNG and PDF with their data as CSV."""
    from retviz.study.sweep.local import job_count

    asked = [name for names in only or FIGURES for name in names.split(",")]
    names = [one_of("figure", name, FIGURES) for name in dict.fromkeys(asked)]
    jobs = job_count(jobs)
    seed = ScenarioFlags(seed=seed).setup().seed
    if folder.is_file():
        raise InputError(f"{folder} is a file: give a folder.")

    from retviz.files.output import claiming
    from retviz.study.figures.lab import Lab
    from retviz.study.figures.sheet import paths_of, write_sheet
    from retviz.study.style import journal_style

    with ExitStack() as held:
        claims = {
            name: [
                held.enter_context(claiming(path, force=force)) for path in paths_of(folder, name)
            ]
            for name in names
        }
        for name in names:
            make = import_module(f"retviz.study.figures.{name}").make
            with journal_style():
                write_sheet(make(Lab(name, jobs, seed, quick)), folder, name)
            tell(f"Wrote {', '.join(str(claim.written) for claim in claims[name])}.")

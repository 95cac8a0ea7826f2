"""The command line. Each command imports what it needs only when it runs, to keep --help quick."""

import errno
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from retviz import __version__
from retviz.cli import (
    bounds,
    check,
    explore,
    figures,
    play,
    policies,
    rank,
    record,
    replay,
    run,
    share,
    sweep,
    talk,
    watch,
)
from retviz.cli.flags import with_groups_spread
from retviz.cli.sections import SectionedCommand
from retviz.cli.spelling import spell_out_on
from retviz.errors import InputError, PolicyError, log
from retviz.files.output import as_command
from retviz.plugins.isolating.streams import data_output, reserved_streams
from retviz.study.sweep.tasks import WorkersLost

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    watch.watch,
    play.play,
    run.run,
    replay.replay,
    record.record,
    talk.talk,
    explore.explore,
    share.share,
    rank.rank,
    bounds.bounds,
    policies.policies,
    check.check,
    sweep.sweep,
    figures.figures,
):
    app.command(cls=SectionedCommand)(with_groups_spread(_command))


@app.callback(invoke_without_command=True)
def _default(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Simulate the Radially Escaping Targets problem. With no command, open the default scene."""
    if version:
        print(f"retviz {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        watch.default_scene()


def main() -> None:
    if sys.stdout is None or sys.stderr is None:  # Closed by the caller, or under pythonw.
        nowhere = Path(os.devnull).open("w")  # noqa: SIM115
        sys.stdout, sys.stderr = sys.stdout or nowhere, sys.stderr or nowhere
    spell_out_on(sys.stdout)
    spell_out_on(sys.stderr)
    log.addHandler(logging.StreamHandler(sys.stderr))
    log.setLevel(logging.INFO)
    log.propagate = False
    with reserved_streams():
        try:
            status = _dispatch()
            data_output().flush()
        except OSError as error:
            place = f" ({error.filename})" if error.filename else ""
            problem = f"Cannot read or write: {error.strerror or error}{place}."
            status = 0 if _is_closed_pipe(error) else _fail(problem, 1)
            _discard_stdout()
    sys.exit(status)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as EINVAL. The same error from a file comes with the file's name."""
    return isinstance(error, BrokenPipeError) or (
        error.errno == errno.EINVAL and not error.filename
    )


def _discard_stdout() -> None:
    """Otherwise Python complains again when it flushes at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), data_output().fileno())


def _dispatch() -> int:
    command = typer.main.get_command(app)
    try:
        with as_command(), command.make_context("retviz", sys.argv[1:]) as context:
            command.invoke(context)
    except typer.Exit as done:
        return done.exit_code
    except InputError as error:
        return _fail(str(error), 2)
    except (PolicyError, WorkersLost) as error:
        return _fail(str(error), 1)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except MemoryError:
        return _fail("Out of memory: try a lower rate, a shorter run or a smaller frame.", 1)
    except Exception as error:
        # By shape, since typer's releases disagree on where these classes live.
        if hasattr(error, "format_message"):
            return _fail(_usage_sentence(error), 2)
        if type(error).__name__ == "Exit":
            return int(getattr(error, "exit_code", 0))
        raise
    return 0


def _usage_sentence(error: Any) -> str:
    message = " ".join(error.format_message().split())
    command = getattr(getattr(error, "ctx", None), "command", None)
    if command is not None and message.startswith("No such option"):
        allowed = [name for p in command.params for name in p.opts if name.startswith("--")]
        if hasattr(command, "commands"):
            return f"{error.option_name} needs a command first: {', '.join(command.commands)}."
        return f"There is no option {error.option_name}: use {', '.join([*allowed, '--help'])}."
    if command is not None and message.startswith("No such command"):
        return f"{message.split('. ')[0].rstrip('.')}: use {', '.join(command.commands)}."
    return message if message.endswith((".", "?")) else f"{message}."


def _fail(message: str, status: int) -> int:
    print(f"retviz: {message}", file=sys.stderr)
    return status

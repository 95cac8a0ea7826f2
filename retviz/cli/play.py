import json as json_format
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from retviz.cli.flags import Force, Json, Policies, Save, ScenarioFlags
from retviz.cli.look import LookFlags
from retviz.cli.report import print_results, say
from retviz.cli.rounds import round_from
from retviz.cli.windows import WindowFlags, open_window
from retviz.errors import InputError, log
from retviz.files.output import check_distinct

if TYPE_CHECKING:
    from retviz.sim.result import Result


def play(
    *,
    page: Annotated[
        Path | None,
        typer.Argument(metavar="ROUND", help="Play the round of a `retviz share --play` page."),
    ] = None,
    policy: Policies = None,
    flags: ScenarioFlags,
    look: LookFlags,
    window: WindowFlags,
    json: Json = False,
    save: Save = None,
    force: Force = False,
) -> None:
    """Race one to three policies by keyboard or mouse. The first --name is yours.

    In place of the defaults below, a round is against sw at λD = 25 and v = 0.25, with a capture
    radius of 0.03 D, a duration of 18 D and no warm-up. In any other world it is against rival,
    which hesitates as a person does.
    """
    from retviz.app.game.page_round import PageRound
    from retviz.app.game.round import Round
    from retviz.page.round import read_round

    name, look = _take_name(look)
    flags.check_outputs({"--save": save})
    make: Callable[..., Round]
    if page is None:
        make = partial(Round, *round_from(flags, policy))
    elif policy or flags != ScenarioFlags():
        raise InputError("A page fixes its own scenario and opponents: leave those flags out.")
    else:
        check_distinct({"--save": save}, {"the round": page})
        make = partial(PageRound, read_round(page))
    start = partial(make, name=name, report=partial(_print_rounds, as_json=json))
    open_window(start, look, window, hidden=("chart",), save=save, force=force)


def _take_name(look: LookFlags) -> tuple[str, LookFlags]:
    """The person's name goes in their trace, so that results and replays have it too."""
    from retviz.page.attempt import LONGEST_NAME, clean_name
    from retviz.sim.history.person import YOU

    if not look.name:
        return YOU, look
    typed, *others = look.name
    name = clean_name(typed)
    if len(typed.strip()) > LONGEST_NAME:
        log.warning("A name has at most %d characters, so yours is %s.", LONGEST_NAME, name)
    return name or YOU, replace(look, name=[name, *others])


def _print_rounds(rounds: list[list["Result"]], *, as_json: bool) -> None:
    """A lone round is printed just as `retviz replay` would give it. Several are numbered."""
    for number, results in enumerate(rounds, 1):
        if len(rounds) > 1 and as_json:
            for result in results:
                say(json_format.dumps(result.to_dict() | {"round": number}))
            continue
        if len(rounds) > 1:
            say("\n" * (number > 1) + f"Round {number}")
        print_results(results, as_json=as_json, advice=False)

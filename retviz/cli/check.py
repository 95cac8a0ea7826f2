from typing import Annotated

import typer

from retviz.cli.flags import Json, ScenarioFlags
from retviz.cli.report import say, tell
from retviz.cli.run import run
from retviz.plugins.isolating.streams import data_output


def check(
    *,
    policy: Annotated[
        str,
        typer.Argument(
            metavar="POLICY", help="NAME, file.py:Class or module:Class, then ,key=value options."
        ),
    ],
    flags: ScenarioFlags,
    json: Json = False,
) -> None:
    """Test a policy against the contract, then score it against the built-in ones."""
    from retviz.plugins.checking.rules import check_policy
    from retviz.plugins.fitting import fitting_built_ins

    report = tell if json else say
    for rule, problem in check_policy(policy, flags.setup()):
        report(f"{'FAIL' if problem else 'ok  '}  {rule}")
        data_output().flush()
        if problem:
            tell(f"retviz: {problem}")
            raise typer.Exit(1)
    report("")
    rivals = [name for name in fitting_built_ins(flags.scenario) if name != policy]
    run(policy=[policy, *rivals], flags=flags, json=json)

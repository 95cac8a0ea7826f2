import sys
from typing import Annotated

import typer

from retviz.cli.flags import Json, ScenarioFlags, spreads_flag_groups
from retviz.cli.report import stdout_kept_clean, tell
from retviz.cli.run import run_headless


@spreads_flag_groups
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
    from retviz.plugins.checking import check_policy
    from retviz.plugins.loading import built_in_policies

    setup = flags.setup()
    (choice,) = flags.policies([policy])
    with stdout_kept_clean():
        verdicts = list(check_policy(choice, setup))
    say = tell if json else print
    for rule, problem in verdicts:
        say(f"{'FAIL' if problem else 'ok  '}  {rule}")
        if problem:
            sys.stdout.flush()
            tell(f"retviz: {problem}")
            raise typer.Exit(1)
    say("")
    rivals = [name for name in built_in_policies() if name != policy]
    run_headless(flags, [policy, *rivals], json=json)

import inspect

from retviz.cli.report import print_table
from retviz.errors import InputError


def policies() -> None:
    """List the installed policies and their options."""
    from retviz.plugins.loading import installed_policies, policy_class
    from retviz.plugins.options import option_parameters

    rows = []
    for name in sorted(installed_policies()):
        try:
            found = policy_class(name)
        except InputError as error:  # One broken plug-in must not hide the rest.
            rows.append([name, str(error)])
            continue
        options = [
            f"{option.name}={'(needed)' if option.default is option.empty else option.default}"
            for option in option_parameters(found)
        ]
        summary = (inspect.getdoc(found) or "").partition("\n")[0]
        rows.append([name, summary])
        if options:
            listed = ", ".join(options)
            for word in ("None", "True", "False"):
                listed = listed.replace(f"={word}", f"={word.lower()}")
            rows.append(["", f"  options: {listed}"])
    print_table(rows, left=(0, 1))

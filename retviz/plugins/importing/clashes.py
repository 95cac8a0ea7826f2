"""Decides what an import means when a file of the user's has the name of somebody else's module."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from importlib.util import find_spec

from retviz.errors import InputError
from retviz.plugins.importing.places import OUR_NAMES, place_of, place_of_spec
from retviz.plugins.importing.syntax import Import, names_defined

ALIAS = "_own_"
"""Starts the name under which the user's namesake is loaded."""


def means_own(statement: Import, own: ModuleSpec, read: Callable[[str], bytes]) -> bool:
    """An import means whichever module has the names that it takes. If both do, it is refused."""
    defined = {each.name for each in pkgutil.iter_modules(own.submodule_search_locations or [])}
    if own.origin and own.origin.endswith(".py"):
        defined |= names_defined(read(own.origin), statement.module)
    shared = statement.names & (defined | {"*"})
    if not shared and "." not in statement.module:
        return False
    try:
        other = importlib.import_module(statement.module)
    except ImportError:
        return True
    place = place_of_spec(own)
    if not shared or place_of(other) == place:
        return False
    if any(name != "*" and not _offers(statement.module, name) for name in statement.names):
        return True
    raise InputError(clash(statement.module, place))


def clash(module: str, place: str | None) -> str:
    owner = owner_of(module)
    return f"The name `{module}` belongs to {owner}, and clashes with your {place}: rename yours."


def owner_of(module: str) -> str:
    top = module.partition(".")[0]
    if top in OUR_NAMES:
        return "retviz"
    return "Python" if top in sys.stdlib_module_names else "an installed package"


def _offers(module: str, name: str) -> bool:
    found = importlib.import_module(module)
    return hasattr(found, name) or (
        hasattr(found, "__path__") and find_spec(f"{module}.{name}") is not None
    )

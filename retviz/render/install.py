"""Catches the old pygame, which installs into the same folder as pygame-ce and breaks it."""

from importlib import import_module

from retviz.errors import InputError

_REMEDY = "run `pip uninstall -y pygame pygame-ce` and then `pip install pygame-ce`"


def require_pygame_ce() -> None:
    try:
        pygame = import_module("pygame")
    except (ImportError, AttributeError) as error:
        raise InputError(f"pygame-ce cannot be loaded ({error}): {_REMEDY}.") from error
    if not getattr(pygame, "IS_CE", False):
        raise InputError(f"The old pygame is installed over pygame-ce: {_REMEDY}.")

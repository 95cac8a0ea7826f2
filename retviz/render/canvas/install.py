"""Imports pygame, catching the old one, which installs over pygame-ce and breaks it."""

from retviz.errors import InputError

__all__ = ["Rect", "pygame"]

_REMEDY = "run `pip uninstall -y pygame pygame-ce` and then `pip install pygame-ce`"

try:
    import pygame
except (ImportError, AttributeError) as error:
    raise InputError(f"pygame-ce cannot be loaded ({error}): {_REMEDY}.") from error
if not getattr(pygame, "IS_CE", False):
    raise InputError(f"The old pygame is installed over pygame-ce: {_REMEDY}.")

Rect = pygame.Rect

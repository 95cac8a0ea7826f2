"""How retviz tells of trouble that is not its own: errors that end a run, and notices."""

import logging

log = logging.getLogger("retviz")
"""Takes every notice. The commands print them on stderr."""


class InputError(ValueError):
    """A value, file or option that cannot be used. The message is one plain sentence."""


class PolicyError(RuntimeError):
    """A policy raised or broke the contract. The message names it, the time and the line."""

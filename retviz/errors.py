"""The two ways a run can fail through no fault of retviz."""


class InputError(ValueError):
    """A value, file or option that cannot be used. The message is one plain sentence."""


class PolicyError(RuntimeError):
    """A policy raised or broke the contract. The message names it, the time and the line."""

"""Short messages for the person at the window."""

import time

from retviz.errors import log

_LEAST_SECONDS = 4.0
_LETTERS_A_SECOND = 15
_MOST_SHOWN = 2


class Notices:
    """Any thread may post."""

    def __init__(self) -> None:
        self._posted: list[tuple[str, float]] = []

    def post(self, message: str, *, keep: bool = False) -> None:
        """With `keep`, it also goes to the terminal, where it outlives the window."""
        others = [notice for notice in self._posted if notice[0] != message]
        until = time.monotonic() + max(_LEAST_SECONDS, len(message) / _LETTERS_A_SECOND)
        self._posted = [*others, (message, until)][-_MOST_SHOWN:]
        if keep:
            log.warning("%s", message)

    def current(self) -> list[str]:
        return [message for message, until in self._posted if until > time.monotonic()]

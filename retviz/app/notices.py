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

    def post(self, message: str, *, keep: bool = False, seconds: float | None = None) -> None:
        """With `keep`, it also goes to the terminal, where it outlives the window."""
        until = time.monotonic() + (
            seconds or max(_LEAST_SECONDS, len(message) / _LETTERS_A_SECOND)
        )
        self.withdraw(message)
        self._posted = [*self._posted, (message, until)][-_MOST_SHOWN:]
        if keep:
            log.warning("%s", message)

    def withdraw(self, message: str) -> None:
        self._posted = [notice for notice in self._posted if notice[0] != message]

    def clear(self) -> None:
        self._posted = []

    def current(self) -> list[str]:
        return [message for message, until in self._posted if until > time.monotonic()]

"""Short messages for the person at the window."""

import logging
import time

_SHOWN_SECONDS = 4.0
_MOST_SHOWN = 2

log = logging.getLogger("retviz")


class Notices:
    """Any thread may post."""

    def __init__(self) -> None:
        self._posted: list[tuple[str, float]] = []

    def post(self, message: str, *, keep: bool = False) -> None:
        """With `keep`, it also goes to the terminal, where it outlives the window."""
        others = [notice for notice in self._posted if notice[0] != message]
        self._posted = [*others, (message, time.monotonic() + _SHOWN_SECONDS)][-_MOST_SHOWN:]
        if keep:
            log.warning("%s", message)

    def current(self) -> list[str]:
        return [message for message, until in self._posted if until > time.monotonic()]

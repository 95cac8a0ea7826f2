"""Progress with the time remaining, on stderr."""

import sys
import time
from datetime import timedelta
from typing import Any, Self


class RunCounter:
    """A bar on a terminal, and a line every few seconds in a log."""

    def __init__(self, label: str, total: int, done: int = 0) -> None:
        self._label, self._total, self._done = label, total, done
        self._first: tuple[int, float] | None = None
        self._bar: Any = None
        self._interval = 0.1 if sys.stderr.isatty() else 5.0
        self._shown_at = time.monotonic()

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, Progress

            self._bar = Progress(
                BarColumn(bar_width=24),
                "{task.description}",
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
                refresh_per_second=4,
            )
            self._task = self._bar.add_task(self._text(0), total=self._total, completed=self._done)
            self._bar.start()
        return self

    def __exit__(self, *_error: object) -> None:
        if self._bar:
            self._bar.stop()

    def count(self) -> None:
        self._done += 1
        now = time.monotonic()
        # Timed from the first result, since starting the workers says nothing about the pace.
        self._first = self._first or (self._done, now)
        if now - self._shown_at >= self._interval:
            self._shown_at = now
            if self._bar:
                self._bar.update(self._task, completed=self._done, description=self._text(now))
            else:
                print(self._text(now), file=sys.stderr)

    def _text(self, now: float) -> str:
        text = f"{self._label}: {self._done:,} of {self._total:,} runs"
        if self._first is None or self._done == self._first[0]:
            return text
        pace = (now - self._first[1]) / (self._done - self._first[0])
        return f"{text}, {timedelta(seconds=round(pace * (self._total - self._done)))} remaining"

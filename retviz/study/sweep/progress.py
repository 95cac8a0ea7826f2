"""Progress with the time remaining."""

import html
import sys
import time
from datetime import timedelta
from typing import Any, Self


class RunCounter:
    """A bar on a terminal or in a notebook, and a line on stderr every few seconds in a log."""

    def __init__(self, label: str, total: int, done: int = 0, *, shown: bool = True) -> None:
        self._label, self._total, self._done = label, total, done
        self._first: tuple[int, float] | None = None
        self._display = _display_here() if shown else _Nowhere
        self._shown_at = time.monotonic()

    def __enter__(self) -> Self:
        self._bar = self._display(self._text(0), self._done, self._total)
        return self

    def __exit__(self, *_error: object) -> None:
        self._bar.close()

    def count(self) -> None:
        self._done += 1
        now = time.monotonic()
        # Timed from the first result, since starting the workers says nothing about the pace.
        self._first = self._first or (self._done, now)
        if now - self._shown_at >= self._bar.interval:
            self._shown_at = now
            self._bar.show(self._text(now), self._done)

    def _text(self, now: float) -> str:
        text = f"{self._label}: {self._done:,} of {self._total:,} runs"
        if self._first is None or self._done == self._first[0]:
            return text
        pace = (now - self._first[1]) / (self._done - self._first[0])
        return f"{text}, {timedelta(seconds=round(pace * (self._total - self._done)))} remaining"


class _Nowhere:
    interval = 5.0

    def __init__(self, text: str, done: int, total: int) -> None:
        pass

    def show(self, text: str, done: int) -> None:
        pass

    def close(self) -> None:
        pass


class _Log(_Nowhere):
    def show(self, text: str, done: int) -> None:
        print(text, file=sys.stderr)


class _Terminal(_Nowhere):
    interval = 0.1

    def __init__(self, text: str, done: int, total: int) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress

        self._bar = Progress(
            BarColumn(bar_width=24),
            "{task.description}",
            console=Console(file=sys.stderr),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._task = self._bar.add_task(text, total=total, completed=done)
        self._bar.start()

    def show(self, text: str, done: int) -> None:
        self._bar.update(self._task, completed=done, description=text)

    def close(self) -> None:
        self._bar.stop()


class _Notebook(_Nowhere):
    """Plain HTML, which needs no widget extension."""

    interval = 0.25

    def __init__(self, text: str, done: int, total: int) -> None:
        from IPython.display import display

        self._total = total
        self._output = display(self._forms(text, done), raw=True, display_id=True)

    def show(self, text: str, done: int) -> None:
        self._output.update(self._forms(text, done), raw=True)

    def close(self) -> None:
        self._output.update({"text/plain": "", "text/html": ""}, raw=True)

    def _forms(self, text: str, done: int) -> dict[str, str]:
        bar = f'<progress value="{done}" max="{self._total}"></progress>'
        return {"text/plain": text, "text/html": f"{bar} {html.escape(text)}"}


def _display_here() -> type[_Nowhere]:
    ipython: Any = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return _Notebook
    if sys.stderr is None:
        return _Nowhere
    return _Terminal if sys.stderr.isatty() else _Log

"""Temporary changes to settings that the whole process shares.

Python's and matplotlib's own context managers put back a snapshot, which also undoes whatever the
calling program did meanwhile, on another thread or in a callback. These take back only our change.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def ignored_warnings(message: str = "") -> Iterator[None]:
    """Ignore the warnings whose text starts with this regular expression."""
    filters: Any = warnings.filters
    # Added by hand, since `filterwarnings` would remove an equal filter of the program's. The
    # comment in the pattern keeps ours from being equal to any.
    ours = ("ignore", re.compile(f"(?#retviz){message}", re.I), Warning, None, 0)
    filters.insert(0, ours)
    try:
        yield
    finally:
        with suppress(ValueError):  # The program has reset the filters.
            filters.remove(ours)


@contextmanager
def matplotlib_style(settings: Mapping[str, Any]) -> Iterator[None]:
    """Matplotlib's default style with these settings, whatever the program's own."""
    import matplotlib.style

    def current() -> dict[Any, Any]:
        params = matplotlib.rcParams
        return {key: params[key] for key in params if key != "backend"}  # Asking would choose one.

    before = current()
    matplotlib.style.use(["default", dict(settings)])
    ours = {key: value for key, value in current().items() if value != before[key]}
    try:
        yield
    finally:
        now = current()
        matplotlib.rcParams.update({key: before[key] for key in ours if now[key] == ours[key]})

"""A file that a key writes, named for the time of the press."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from retviz.errors import InputError
from retviz.files.output import claiming, prepare_output

_MOST_IN_A_SECOND = 100


class NewFile:
    """Raises InputError at once if nothing can be written in the folder."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self.path = folder / f"{time.strftime('retviz-%Y%m%d-%H%M%S')}{suffix}"
        prepare_output(self.path, force=True)

    def write(self, job: Callable[[Path], str]) -> str:
        """Do a job on the first free name. Returns what it says, or else why it failed."""
        try:
            with ExitStack() as stack:
                return job(self._claim(stack))
        except (InputError, MemoryError) as error:
            return str(error) or f"Not enough memory to write {self.path}."
        except Exception as error:  # Its thread would swallow it, and the key seem dead.
            return f"Cannot write {self.path}: {error!r}"

    def _claim(self, stack: ExitStack, number: int = 1) -> Path:
        """The first name that neither a file nor another writer, such as a window, has."""
        path = self.path.with_stem(self.path.stem + f"-{number}" * (number > 1))
        try:
            stack.enter_context(claiming(path, force=False))
        except InputError:
            if number == _MOST_IN_A_SECOND:
                raise
            return self._claim(stack, number + 1)
        return path

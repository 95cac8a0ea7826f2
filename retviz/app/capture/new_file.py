"""A file that a key writes, named for the time of the press."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from retviz.errors import InputError
from retviz.files.output import claiming, prepare_output

_MOST_IN_A_SECOND = 100


class NewFile:
    """Raises InputError at once if nothing can be written in the folder."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self.path = folder / f"{time.strftime('retviz-%Y%m%d-%H%M%S')}{suffix}"
        prepare_output(self.path, force=True)

    @contextmanager
    def claimed(self) -> Iterator[Path]:
        """Yield the first name that neither a file nor another writer, such as a window, has."""
        with ExitStack() as stack:
            for number in range(1, _MOST_IN_A_SECOND + 1):
                path = self.path.with_stem(self.path.stem + f"-{number}" * (number > 1))
                try:
                    stack.enter_context(claiming(path, force=False))
                    break
                except InputError:
                    if number == _MOST_IN_A_SECOND:
                        raise
            yield path

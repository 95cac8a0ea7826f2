"""The numbers and words of a scene as one compressed block, which script/unpack.js opens."""

import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class Tables:
    """Columns of numbers. One that several panels share is stored once."""

    def __init__(self) -> None:
        self._places: dict[bytes, int] = {}
        self._size = 0

    def add(self, values: ArrayLike, tolerance: float = 0.0) -> dict[str, list[int]]:
        """What stands for a column in the JSON. It has 32 bits if that errs within `tolerance`."""
        exact = np.ascontiguousarray(values, "<f8").ravel()
        with np.errstate(over="ignore", invalid="ignore"):
            short = exact.astype("<f4")
            column = exact if (abs(short - exact) > tolerance).any() else short
        return self._store(column)

    def add_bytes(self, content: bytes) -> dict[str, list[int]]:
        return self._store(np.frombuffer(content, np.uint8))

    def _store(self, column: np.ndarray) -> dict[str, list[int]]:
        # Like bytes of neighbouring numbers compress far better side by side.
        content = column.view(np.uint8).reshape(-1, column.itemsize).T.tobytes()
        if content not in self._places:
            self._places[content] = self._size
            self._size += len(content)
        return {"$": [self._places[content], len(column), column.itemsize]}

    def packed(self, scene: dict[str, Any]) -> bytes:
        """The JSON's length in four bytes, the JSON, and then the columns."""
        words = json.dumps(scene, allow_nan=False, separators=(",", ":")).encode()
        return zlib.compress(b"".join([len(words).to_bytes(4, "little"), words, *self._places]))

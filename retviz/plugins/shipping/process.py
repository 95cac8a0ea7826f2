"""An arrival process in a form that can be sent to a sweep's workers."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from retviz.errors import InputError
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.world.arrivals import ArrivalProcess, Arrivals, drawn


class PortableProcess:
    """It travels, and its code is digested, as a policy that was given in Python is."""

    def __init__(self, process: ArrivalProcess, outputs: Collection[Path] = ()) -> None:
        self._process: ArrivalProcess | None = process
        self._last: tuple[int, Arrivals] | None = None
        self._portable = PortablePolicy.of(process, "arrivals", outputs)  # type: ignore[arg-type]
        try:
            self.facts = self._portable.facts({})
            """Digests of its code and values, and of the files that those name."""
        except InputError as error:
            raise InputError(
                f"The arrivals function cannot be sent to the workers ({error.__cause__}): make "
                "open files, locks and the like inside it."
            ) from error

    def check(self, seed: int) -> None:
        """Policies are paired, and rows are repeatable, only if the seed decides the list."""
        one, other = (vars(drawn(self._process, seed)).values() for _ in range(2))
        if not all(map(np.array_equal, one, other)):
            raise InputError(
                "The arrivals function gave two different lists for one seed: draw every random "
                "number from the generator that it is given."
            )

    def draw(self, seed: int) -> Arrivals:
        """The last is kept, since a replication's rows follow one another."""
        if self._last is None or self._last[0] != seed:
            arrivals = drawn(self._process or self._unpacked(), seed)
            assert arrivals is not None
            self._last = seed, arrivals
        return self._last[1]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_process": None, "_last": None}

    def _unpacked(self) -> ArrivalProcess:
        def process(rng: np.random.Generator) -> Arrivals:
            choice = self._portable.load()
            assert choice.isolation is not None
            return choice.isolation.call(partial(choice.factory, rng))

        return process

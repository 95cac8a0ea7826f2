"""A sweep: every policy on every combination of values, replicated."""

import hashlib
import itertools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from retviz.errors import InputError, PolicyError
from retviz.plugins.portable import PortablePolicy
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.scenario import Scenario

AXES = ("rate", "speed", "radius", "capture_radius", "duration", "warmup", "dt")

Axes = Mapping[str, tuple[float | None, ...]]
"""The values of each of `AXES`, in that order. None stands for the default."""

_MOST_PROBES = 200


def replication_seed(seed: int, run: int) -> int:
    """The seed of one replication, in 11 digits: spreadsheets show and save no more by default.

    The generator hashes its seed, so consecutive ones give independent streams, and never repeat.
    """
    digest = hashlib.sha256(f"retviz sweep {seed}".encode()).digest()
    return 10**10 + int.from_bytes(digest[:8], "big") % (8 * 10**10) + run


@dataclass(frozen=True, eq=False)
class Sweep:
    """Rows are numbered by replication, then point, then policy.

    So more replications only add rows, and an unfinished sweep covers every point evenly.
    """

    policies: tuple[PortablePolicy, ...]
    axes: Axes
    runs: int
    seed: int = 0
    arrivals: Arrivals | None = None

    def __len__(self) -> int:
        return self.runs * self.cases

    @cached_property
    def points(self) -> int:
        return math.prod(map(len, self.axes.values()))

    @property
    def cases(self) -> int:
        """The rows in one replication."""
        return self.points * len(self.policies)

    @property
    def varied(self) -> list[str]:
        return [name for name, values in self.axes.items() if len(values) > 1]

    def task(self, row: int) -> tuple[PortablePolicy, Setup]:
        run, case = divmod(row, self.cases)
        point, policy = divmod(case, len(self.policies))
        return self.policies[policy], self.setup(point).with_seed(replication_seed(self.seed, run))

    def values(self, point: int) -> dict[str, Any]:
        values = {}
        for name in reversed(AXES):
            point, position = divmod(point, len(self.axes[name]))
            values[name] = self.axes[name][position]
        return values

    def setup(self, point: int) -> Setup:
        return self._setup_of(self.values(point))

    def check(self) -> None:
        """Refuse a bad value, or a policy option that suits no point, before any run starts."""
        # Every limit is monotonic in each value, so the grid's corners stand for all of it.
        ends = [{min(axis, key=_number), max(axis, key=_number)} for axis in self.axes.values()]
        for corner in itertools.product(*ends):
            self._setup_of(dict(zip(AXES, corner, strict=True)))
        for policy in self.policies:
            self._check_options(policy)

    @cached_property
    def identity(self) -> str:
        """A digest of all that decides a row. It is stored in files, so it must never change."""
        arrivals = self.arrivals
        columns = [] if arrivals is None else [arrivals.time, arrivals.r, arrivals.theta]
        facts = {
            "policies": [[policy.spec, *map(_digest, policy.code())] for policy in self.policies],
            "axes": [self.axes[name] for name in AXES],
            "seed": self.seed,
            "arrivals": [_digest(column.astype("<f8").tobytes()) for column in columns],
        }
        return _digest(json.dumps(facts).encode())[:12]

    def _setup_of(self, values: dict[str, Any]) -> Setup:
        scenario = Scenario(*(values.pop(field.name) for field in fields(Scenario)))
        return Setup.of(scenario, seed=self.seed, arrivals=self.arrivals, **values)

    def _check_options(self, policy: PortablePolicy) -> None:
        from retviz.sim.driver import Driver

        refusals = []
        for point in range(self.points - 1, -1, -math.ceil(self.points / _MOST_PROBES)):
            try:
                Driver(policy.spec, policy.load(), self.setup(point).scenario)
            except InputError as refusal:
                refusals.append(refusal)
                continue
            except PolicyError:
                pass  # Its runs will report it.
            return
        raise refusals[0]


def _number(value: float | None) -> float:
    return value or 0.0


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()

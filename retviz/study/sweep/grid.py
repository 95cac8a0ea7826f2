"""A sweep: every policy on every combination of values, replicated."""

import hashlib
import itertools
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from retviz.errors import InputError, PolicyError
from retviz.plugins.shipping.first_release import counted_code
from retviz.plugins.shipping.named_files import digest_of
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.plugins.shipping.process import PortableProcess
from retviz.sim.policy.driver import Driver
from retviz.sim.setup import Setup
from retviz.study.sweep.values import AXES
from retviz.study.sweep.variants import Variant
from retviz.world.arrivals import Arrivals
from retviz.world.options import OPTIONS, RUN, WORLD
from retviz.world.scenario import Scenario

RUN_AXES = tuple(option.name for option in RUN if option.name in AXES)
WORLD_AXES = tuple(option.name for option in WORLD if option.name in AXES)
PAPERS_AXES = tuple(name for name in AXES if name not in WORLD_AXES)

Axes = Mapping[str, tuple[Any, ...]]
"""The values of each of `AXES`: numbers, or words for a heading. None stands for the default."""

_HASHED_BY_PLACE = (
    ("rate", "speed", "radius", "capture_radius", "duration", "warmup", "dt"),
    ("inner_radius", "heading", "speed_spread", "evade", "reaction"),
)
"""Stored identities cover these, set or not. Any other axis counts by name, and only once set."""
_MOST_PROBES = 200
_MOST_KEPT_SETUPS = 4096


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
    worlds: Mapping[float | None, Mapping[str, Any]] = field(default_factory=dict)
    """The `Scenario` keywords that no axis gives, by radius, since a preset scales with that."""
    pins: Mapping[str, str] = field(default_factory=dict)
    """For the named files that a policy writes itself, their digests when the sweep first began."""
    vary: tuple[str, ...] = ()
    """The policies' options that vary."""
    variants: Mapping[str, Variant] = field(default_factory=dict)
    """By name, those of its policies that are one setting of a policy that was given."""
    earlier: tuple[str, ...] = ()
    """The identities of the sweeps that it extends."""
    process: PortableProcess | None = None
    """What draws each replication's arrivals. `arrivals` is then a sample, and no run's."""
    _setups: dict[int, Setup] = field(default_factory=dict, init=False, repr=False)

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
        return [name for name in AXES if len(self.axes[name]) > 1]

    @cached_property
    def corners(self) -> list[Setup]:
        """Every limit is monotonic in each number, so these stand for the whole grid."""
        ends = [_ends(self.axes[name]) for name in AXES]
        return [self._setup_of(dict(zip(AXES, c, strict=True))) for c in itertools.product(*ends)]

    @cached_property
    def departures(self) -> list[str]:
        """The keywords by which any point leaves the paper's problem."""
        found = {name for corner in self.corners for name in corner.scenario.world_summary}
        return [
            option.name for option in WORLD if option.name in found or option.name in self.varied
        ]

    @cached_property
    def rival_settings(self) -> dict[str, str]:
        """The policies that are one of several settings, each with the policy that was given."""
        counts = Counter(each.family for each in self.variants.values())
        return {
            name: each.family for name, each in self.variants.items() if counts[each.family] > 1
        }

    def variant(self, spec: str) -> Variant:
        return self.variants.get(spec) or Variant(spec, {})

    def task(self, row: int) -> tuple[PortablePolicy, Setup]:
        run, case = divmod(row, self.cases)
        point, policy = divmod(case, len(self.policies))
        if self.process is not None:
            return self.policies[policy], self._setup_of(self.values(point), self.seed_of(run))
        return self.policies[policy], self.setup(point).with_seed(self.seed_of(run))

    def seed_of(self, run: int) -> int:
        return replication_seed(self.seed, run)

    def values(self, point: int) -> dict[str, Any]:
        values = {}
        for name in reversed(AXES):
            point, position = divmod(point, len(self.axes[name]))
            values[name] = self.axes[name][position]
        return values

    def setup(self, point: int) -> Setup:
        setup = self._setups.get(point) or self._setup_of(self.values(point))
        if len(self._setups) < _MOST_KEPT_SETUPS:  # Making one goes through every listed arrival.
            self._setups[point] = setup
        return setup

    def check(self) -> None:
        """Refuse a bad value, or a policy or option that suits no point, before any run starts."""
        headings = [corner.scenario.heading for corner in self.corners]
        if "file" in headings and "speed" in self.varied:
            raise InputError("With the heading file each speed is in the file, so it cannot vary.")
        for policy in self.policies:
            # Building an object here could change the caller's own, and so the sweep's identity.
            if policy.text is not None:
                self._check_options(policy)

    @cached_property
    def identity(self) -> str:
        """A digest of all that decides a row. It is stored in files, so it must never change."""
        return self._identity([policy.facts(self.pins) for policy in self.policies])

    def identities(self) -> Iterator[str]:
        """Those that its plots and tables may bear."""
        yield self.identity
        yield from self.earlier
        yield self.first_identity

    def bears(self, identity: str | None) -> bool:
        """Whether rows with this identity are its own."""
        return identity == self.identity or identity == self.first_identity

    @cached_property
    def first_identity(self) -> str:
        """What release 0.1.0 made it, which overlooked named files and code imported late."""
        is_named = any(policy.text != policy.spec for policy in self.policies)
        if is_named or self.departures or self.vary or self.process:
            return self.identity
        choices = [policy.load() for policy in self.policies]
        return self._identity([[*map(digest_of, counted_code(c, choices))] for c in choices])

    def _identity(self, code: Sequence[list[str]]) -> str:
        arrivals = self.arrivals
        columns = [] if arrivals is None else [arrivals.time, arrivals.r, arrivals.theta]
        if arrivals is not None and arrivals.vx is not None and "file" in self.axes["heading"]:
            columns += [arrivals.vx, arrivals.vy]  # type: ignore[list-item]
        papers, world = _HASHED_BY_PLACE
        facts: dict[str, Any] = {
            "policies": [[p.spec, *own] for p, own in zip(self.policies, code, strict=True)],
            "axes": [self.axes[name] for name in papers],
            "seed": self.seed,
            "arrivals": [digest_of(column.astype("<f8").tobytes()) for column in columns],
        }
        if self.departures:
            worlds = [sorted(keywords.items()) for keywords in self.worlds.values()]
            facts["world"] = [[self.axes[name] for name in world], worlds]
        for name in sorted({*AXES} - {*papers, *world}):
            if self.axes[name] not in ((None,), (OPTIONS[name].default,)):
                facts[f"axis {name}"] = self.axes[name]
        if self.vary:
            facts["vary"] = [self.vary, self.variants]
        if self.process:
            facts["process"] = self.process.facts
        return digest_of(json.dumps(facts, default=str).encode())[:12]

    def _setup_of(self, values: dict[str, Any], seed: int | None = None) -> Setup:
        """With a replication's `seed`, it has the arrivals that the process draws for that."""
        timing = {name: values.pop(name) for name in RUN_AXES}
        given = {name: value for name, value in values.items() if value is not None}
        scenario = Scenario(**{**self.worlds.get(values["radius"], {}), **given})
        if self.process is not None and seed is not None:
            return Setup.of(scenario, seed=seed, arrivals=self.process.draw(seed), **timing)
        return Setup.of(scenario, seed=self.seed, arrivals=self.arrivals, **timing)

    def _check_options(self, policy: PortablePolicy) -> None:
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


def _ends(axis: tuple[Any, ...]) -> list[Any]:
    numbers = [value for value in axis if isinstance(value, int | float)]
    others = [value for value in axis if not isinstance(value, int | float)]
    return [*dict.fromkeys([min(numbers), max(numbers)] if numbers else []), *others]

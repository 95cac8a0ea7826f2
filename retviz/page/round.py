"""A round that many people play: its targets, opponents and clock, and how a page keeps it."""

import base64
import hashlib
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from retviz.errors import InputError
from retviz.files.replay.archive import read_replay, write_replay
from retviz.files.replay.fields import count, number, require, table_bytes
from retviz.files.text import read_text
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_PAGE_BYTES, MAX_PANELS, MAX_ROUND_TICKS
from retviz.sim.history.tables import targets_of
from retviz.sim.history.trace import Trace
from retviz.sim.setup import Setup
from retviz.world.lines import ALONG, ANGLE, BIRTH, CAUGHT, ROWS
from retviz.world.streams import Stream

VERSION = 1
IDENTITY_BYTES = 8
ELEMENT = "retviz-round"
"""The id of the page's element that holds the round."""


class BestRoute(NamedTuple):
    """What a vehicle that knew every arrival could catch."""

    captured: int
    optimal: bool


@dataclass(frozen=True)
class FixedSetup(Setup):
    """Its engine meets exactly the `targets`, whatever the seed or the machine would give."""

    targets: Floats = field(default_factory=lambda: np.empty((ROWS, 0)), compare=False, repr=False)

    def stream(self) -> Stream:
        return _AllAtOnce(self.targets)


class _AllAtOnce:
    def __init__(self, table: Floats) -> None:
        self._left = table

    def take(self, count: int) -> tuple[Floats, float]:
        table, self._left = self._left.copy(), self._left[:, :0]
        return table, math.inf


@dataclass(frozen=True, eq=False)
class SharedRound:
    """Make one with `SharedRound.of`, or read one from a page with `read_round`."""

    setup: FixedSetup
    opponents: list[Trace]
    pace: float
    """Simulated time in a second of play."""
    identity: str
    """It follows from the targets and the rules, and not from the opponents, pace or look."""
    best: BestRoute | None = None

    @classmethod
    def of(
        cls, opponents: Sequence[Trace], pace: float, best: BestRoute | None = None
    ) -> "SharedRound":
        longest = max(opponents, key=lambda trace: trace.end)
        check_playable(longest.setup, len(opponents), longest.end)
        if any(trace.start > 0 for trace in opponents):
            raise InputError("This run has forgotten its beginning, so it cannot be played.")
        targets = np.ascontiguousarray(targets_of(longest, longest.end)[0])
        targets[CAUGHT] = math.inf
        values = {each.name: getattr(longest.setup, each.name) for each in fields(Setup)}
        setup = replace(FixedSetup(**values), duration=longest.end, targets=targets)
        return cls(setup, list(opponents), pace, _identity(setup), best)

    @property
    def targets(self) -> Floats:
        """A table of lines, in which a target's column is its id."""
        return self.setup.targets

    @cached_property
    def first_tick(self) -> int:
        return math.ceil(min(self.setup.begin, self.setup.duration) / self.setup.dt)

    @property
    def ticks(self) -> int:
        return math.ceil(self.setup.duration / self.setup.dt) - self.first_tick

    def time_of(self, tick: int) -> float:
        return (self.first_tick + tick) * self.setup.dt


def check_playable(setup: Setup, opponents: int, end: float) -> None:
    if setup.scenario.evade:
        raise InputError(
            "Evaders cannot be played on a page, since their paths depend on the player: "
            "use `retviz play`."
        )
    if setup.scenario.vehicles > 1 or setup.scenario.sensing is not None:
        raise InputError("A team or a sensing range cannot be played on a page: use `retviz play`.")
    if opponents >= MAX_PANELS:
        raise InputError(f"A round has room for {MAX_PANELS - 1} opponents, not {opponents}.")
    if end <= setup.begin:
        raise InputError("This round would end before its first target: raise the duration.")
    if (ticks := (end - setup.begin) / setup.dt) > MAX_ROUND_TICKS:
        raise InputError(
            f"This round would last {ticks:,.0f} ticks and the limit is {MAX_ROUND_TICKS:,}: "
            f"give a shorter duration, or raise dt from {setup.dt:g}."
        )


def pack_round(shared: SharedRound) -> str:
    """As JSON that has no markup in it. The run itself is an ordinary replay."""
    with TemporaryDirectory() as folder:
        write_replay(file := Path(folder, "round.retviz"), shared.opponents, shared.setup.duration)
        replay = base64.b64encode(file.read_bytes()).decode()
    best = shared.best and shared.best._asdict()
    stored = {"version": VERSION, "identity": shared.identity, "pace": shared.pace, "best": best}
    return json.dumps(stored | {"replay": replay})


def read_round(path: Path) -> SharedRound:
    """From a page that `retviz share --play` wrote, in whatever encoding it was saved since."""
    advice = "make one with `retviz share round.html --play`"
    try:
        page = read_text(path, 2 * MAX_PAGE_BYTES)
    except InputError as error:
        if str(error).endswith("as CSV."):
            raise InputError(f"{path} is not a round's page: {advice}.") from None
        raise
    found = re.search(rf"<script[^<>]{{0,99}}\bid=[\"']?{ELEMENT}[^<>]{{0,99}}>([^<]*)", page)
    if found is None:
        kind = "shows a run, and is no round" if "retviz-scene" in page else "is not a round's page"
        raise InputError(f"{path} {kind}: {advice}.")
    try:
        stored = json.loads("".join(found[1].split()))
        if (version := count(stored["version"])) <= VERSION:
            return _unpack(stored)
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is a damaged round: use the page as it was written.") from error
    raise InputError(
        f"{path} is a version {version} round and this retviz reads up to version {VERSION}: "
        "upgrade retviz."
    )


def _unpack(stored: dict) -> SharedRound:
    with TemporaryDirectory() as folder:
        (file := Path(folder, "round.retviz")).write_bytes(base64.b64decode(stored["replay"]))
        opponents = read_replay(file).traces
    pace, best = number(stored["pace"]), stored["best"]
    require(pace > 0, "its pace is out of range")
    best = best and BestRoute(count(best["captured"]), best["optimal"] is True)
    shared = SharedRound.of(opponents, pace, best)
    require(shared.identity == stored["identity"], "its targets are not its own")
    return shared


def _identity(setup: FixedSetup) -> str:
    """Only of numbers that a replay stores as they are, so every machine finds the same."""
    scenario, digest = setup.scenario, hashlib.sha256()
    size = scenario.radius if scenario.boundary is None else 0.0
    rules = [scenario.speed, scenario.speed_spread, size, scenario.inner_radius or 0.0]
    rules += [scenario.capture_radius, setup.dt, setup.duration]
    corners = np.empty(0) if scenario.boundary is None else scenario.boundary.corners
    for numbers in (np.array(rules), corners, setup.targets[[BIRTH, ALONG, ANGLE]]):
        digest.update(table_bytes(numbers))
    return digest.digest()[:IDENTITY_BYTES].hex()

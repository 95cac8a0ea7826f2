"""What became of one target, and the last moment at which it could have been caught."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from retviz.sim.history import tables
from retviz.sim.history.trace import Trace
from retviz.sim.policy.command import NO_TARGET
from retviz.sim.targets import turns
from retviz.sim.targets.motion import tolerance
from retviz.world.lines import ALONG, AX, AY, BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY

Outcome = Literal["captured", "escaped", "outstanding"]


@dataclass(frozen=True)
class Fate:
    """As far as the trace goes. An evader is judged on the line that it had at each moment."""

    id: int
    birth: float
    deadline: float
    """On its last line."""
    outcome: Outcome
    time: float
    """Of the outcome, or else the trace's end."""
    known_from: float
    """Its birth, or the trace's start if that is later."""
    evades: bool
    in_a_team: bool
    last_chance: float | None = None
    """None if it was never in reach, or still is."""
    in_reach: bool = False
    """Whether it is outstanding and can still be caught."""
    vehicle: int = 0
    """The one that had the last chance. The fields below say what it was doing then."""
    caption: str = ""
    chasing: int = NO_TARGET
    moving: bool = False
    seen: bool = True
    """Whether it was within sensing range then."""

    def lines(self) -> list[str]:
        """A few short sentences, ready to show."""
        due = "no deadline" if self.deadline == math.inf else f"deadline {self._at(self.deadline)}"
        outcome = {
            "captured": "Captured at",
            "escaped": "Escaped at",
            "outstanding": "Still at large at",
        }[self.outcome]
        return [
            f"Target {self.id}",
            f"Born at {self._at(self.birth)}, {due}.",
            f"{outcome} {self._at(self.time)}.",
            *self._chance(),
        ]

    def _chance(self) -> list[str]:
        straight = " if it kept straight" if self.evades else ""
        if self.in_reach:
            return [f"It could still be caught then{straight}."]
        if self.last_chance is None:
            if self.known_from > self.birth:
                return [f"It was already out of reach at {self._at(self.known_from)}."]
            return ["It was born out of reach."]
        doing = "moving" if self.moving else "standing still"
        if self.chasing != NO_TARGET:
            doing = "chasing it" if self.chasing == self.id else f"chasing target {self.chasing}"
        who = f"Vehicle {self.vehicle}" if self.in_a_team else "The vehicle"
        doing += "" if self.seen else ", and could not see it"
        activity = f"{who} was {doing}{f' ({self.caption})' if self.caption else ''}."
        if self.outcome == "captured":
            return [activity]
        return [f"It could be caught until {self._at(self.last_chance)}{straight}.", activity]

    def _at(self, time: float) -> str:
        """To a thousandth or so of its stay, however late the clock."""
        stay = max(self.time - self.birth, 1e-9 * abs(time)) or 1.0
        return f"t = {time:.{max(2 - math.floor(math.log10(stay)), 0)}f}"


class _Line(NamedTuple):
    start: float
    place: complex
    velocity: complex
    deadline: float

    def at(self, time: float) -> complex:
        return self.place + self.velocity * (time - self.start)


def fate_of(trace: Trace, target: int) -> Fate | None:
    """None if the trace does not hold that target."""
    trace = trace.copy()  # The engine may be writing it.
    lines, caught, captor = _lines_of(trace, target)
    if not lines or lines[0].start > trace.end:
        return None
    birth, deadline = lines[0].start, lines[-1].deadline
    time = min(caught, deadline, trace.end)
    outcome: Outcome = (
        "captured" if time == caught else "escaped" if time == deadline else "outstanding"
    )
    first = min(max(birth, trace.start), time)
    fate = Fate(
        target, birth, deadline, outcome, time, first, len(lines) > 1, len(trace.tracks) > 1
    )
    if outcome == "captured":
        return _at_the_time(trace, fate, lines[-1], time, captor)
    vehicles = range(len(trace.tracks))
    if outcome == "outstanding" and any(_spare(trace, lines[-1], k, time) >= 0 for k in vehicles):
        return replace(fate, in_reach=True)
    until = time
    for line in reversed(lines):
        since = max(line.start, first)
        able = [k for k in vehicles if since <= until and _spare(trace, line, k, since) >= 0]
        if chances := {k: _last_chance(trace, line, k, since, until) for k in able}:
            vehicle = max(able, key=chances.__getitem__)
            return _at_the_time(trace, fate, line, chances[vehicle], vehicle)
        until = line.start
    return fate


def _lines_of(trace: Trace, target: int) -> tuple[list[_Line], float, int]:
    """Each line that it has followed, and when and by whom it was caught."""
    lines: list[_Line] = []
    caught, captor = math.inf, 0
    for pool, _ in trace.pools:
        column = int(np.searchsorted(pool.table[ID], target))
        if column == pool.table.shape[1] or pool.table[ID, column] != target:
            continue
        row, caught = pool.opening[:, column].tolist(), float(pool.table[CAUGHT, column])
        captor = int(pool.captors[column]) if pool.earlier_by else 0
        if not lines:
            way = complex(row[UX], row[UY])
            place = complex(row[AX], row[AY]) + row[ALONG] * way
            lines.append(_Line(row[BIRTH], place, row[SPEED] * way, row[DEADLINE]))
        made = pool.turns.between(-math.inf, trace.end)
        for time, _, x, y, ux, uy, deadline in made[made[:, turns.COLUMN] == column].tolist():
            lines.append(_Line(time, complex(x, y), row[SPEED] * complex(ux, uy), deadline))
    return lines, caught, captor


def _spare(trace: Trace, line: _Line, vehicle: int, time: float) -> float:
    """How much sooner than the target a vehicle could be at its exit. It can only shrink."""
    if line.deadline == math.inf:
        return math.inf
    scenario, ((x, y),) = trace.setup.scenario, trace.positions(np.array([time]), vehicle).tolist()
    reach = scenario.capture_radius + tolerance(scenario.region.scale, time)
    return line.deadline - time + reach - abs(line.at(line.deadline) - complex(x, y))


def _last_chance(trace: Trace, line: _Line, vehicle: int, early: float, late: float) -> float:
    if _spare(trace, line, vehicle, late) >= 0:
        return late
    for _ in range(50):
        middle = (early + late) / 2
        early, late = (
            (middle, late) if _spare(trace, line, vehicle, middle) >= 0 else (early, middle)
        )
    return early


def _at_the_time(trace: Trace, fate: Fate, line: _Line, time: float, vehicle: int) -> Fate:
    track, given = trace.tracks[vehicle], tables.commands(trace, vehicle)
    latest = int(np.searchsorted(given["time"], time, side="left" if time else "right")) - 1
    scenario = trace.setup.scenario
    gap = min(abs(line.at(time) - complex(*pose.position)) for pose in trace.poses(time, 0.0))
    return replace(
        fate,
        seen=gap <= scenario.sight + tolerance(scenario.region.scale, time),
        last_chance=time,
        vehicle=vehicle,
        caption=track.caption(time),
        chasing=int(given["target"][latest]) if latest >= 0 else NO_TARGET,
        moving=bool(track.legs_between(time, time)[-1, 3:5].any()),
    )

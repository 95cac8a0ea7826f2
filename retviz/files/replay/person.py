"""The record of a person's round, as a panel's entry in the header holds it."""

from typing import Any

from retviz.files.replay.fields import count, number, require
from retviz.sim.history.person import Person
from retviz.sim.setup import Setup


def pack_person(person: Person | None) -> dict[str, Any]:
    return {} if person is None else {"person": person._asdict()}


def unpack_person(panel: dict[str, Any], setup: Setup) -> Person | None:
    if (stored := panel.get("person")) is None:
        return None
    pace, finish = number(stored["pace"]), number(stored["finish"])
    seconds = number(stored["paused_seconds"]), number(stored["played_seconds"])
    require(1e-9 <= pace / setup.scenario.radius <= 1e9, "a round's pace is out of range")
    require(min(finish, *seconds) >= 0, "a round's times are out of range")
    return Person(pace, finish, count(stored["tries"]), count(stored["pauses"]), *seconds)

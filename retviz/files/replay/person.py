"""The record of a person's round, as a panel's entry in the header holds it."""

from typing import Any

from retviz.files.replay.fields import count, number, require
from retviz.sim.history.person import YOU, Person
from retviz.sim.setup import Setup
from retviz.world.presets import PLAY_PACE, PLAY_SECONDS


def pack_person(person: Person | None) -> dict[str, Any]:
    return {} if person is None else {"person": person._asdict()}


def unpack_person(panel: dict[str, Any], setup: Setup) -> Person | None:
    if (stored := panel.get("person")) is None:
        # The first releases stored only this name, so the round is taken for the usual one.
        pace = PLAY_PACE * setup.scenario.radius
        finish = max(setup.duration, setup.begin + PLAY_SECONDS * pace)
        return Person(pace, finish) if panel["policy"] == YOU else None
    pace, finish = number(stored["pace"]), number(stored["finish"])
    seconds = number(stored["paused_seconds"]), number(stored["played_seconds"])
    require(1e-9 <= pace / setup.scenario.radius <= 1e9, "a round's pace is out of range")
    require(min(finish, *seconds) >= 0, "a round's times are out of range")
    return Person(pace, finish, count(stored["tries"]), count(stored["pauses"]), *seconds)

"""The run that a shot or a panel asks for, proved able to start."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from retviz.api.scenes import default_policy, setup_from
from retviz.errors import InputError
from retviz.files.replay.archive import read_replay
from retviz.render.rounds import is_decided, pace_of
from retviz.sim.policy.foresight import check_foreseeable, with_an_end
from retviz.sim.policy.team import Team
from retviz.sim.race import Race
from retviz.sim.setup import Setup
from retviz.story.settings import Table
from retviz.story.shots import Source
from retviz.world.options import OPTIONS


class Checked(NamedTuple):
    source: Source
    panels: int
    earliest: float = 0.0
    """A replay may lack its beginning."""
    has_verdict: bool = False
    """Whether it is a round that a person played to its end."""

    def check_until(self, time: float) -> None:
        """Refuse a run that could not get so far."""
        setup, seer = self.source.setup, self.source.seer
        if seer is not None:
            setup = with_an_end(setup, time) if setup.duration == math.inf else setup
            check_foreseeable(setup, seer)
        setup.check_span(min(time, setup.duration))


class Sources:
    """Reads each file once, and tries each run once. It keeps no trace."""

    def __init__(self) -> None:
        self._setups: dict[str, Setup] = {}
        self._replays: dict[Path, Checked] = {}
        self._tried: list[Checked] = []

    def of(self, table: Table) -> Checked:
        if "replay" in table:
            with table.blaming("replay"):
                return self._replay(table.get("replay"))
        setup = self._setup(table)
        policies = table.get("policy", () if "place" in table else None)
        if policies is None:
            fitting = default_policy(table.get("preset"), setup.scenario)
            policies = ((fitting, fitting),)
        source = Source(setup, policies)
        if known := next((run for run in self._tried if run.source == source), None):
            return known
        with table.blaming("policy"):
            teams = {name: Team(name, build, setup.scenario) for name, build in source.entrants()}
        seer = next((name for name, team in teams.items() if team.foresees), None)
        self._tried.append(run := Checked(replace(source, seer=seer), max(len(policies), 1)))
        return run

    def _replay(self, path: Path) -> Checked:
        if path not in self._replays:
            race = Race(read_replay(path).traces)
            setup = replace(race.setup, duration=race.finish)
            source = Source(setup, replay=path, pace=pace_of(race.traces))
            has_verdict = is_decided(race.traces, race.finish)
            self._replays[path] = Checked(source, len(race.traces), race.earliest, has_verdict)
        return self._replays[path]

    def _setup(self, table: Table) -> Setup:
        keywords: dict[str, Any] = table.values(["preset", *OPTIONS])
        if speed := keywords.get("speed"):
            keywords["speed"] = speed.first
        with table.blaming(*keywords):
            if (key := repr(keywords)) not in self._setups:
                self._setups[key] = setup_from(**keywords, endless=True)
        setup = self._setups[key]
        if speed and speed.last != speed.first:
            with table.blaming("speed"):
                if "place" not in table:
                    raise InputError("A run has one speed: it can ease only beside a place.")
                replace(setup.scenario, speed=speed.last)
        return setup

"""The run that a shot or a panel asks for, proved able to start."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from retviz.api.scenes import default_policy, setup_from
from retviz.errors import InputError
from retviz.files.replay.archive import read_replay
from retviz.sim.engine import Engine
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


class Sources:
    """Reads each file once, and tries each run once. It keeps no trace."""

    def __init__(self) -> None:
        self._setups: dict[str, Setup] = {}
        self._replays: dict[Path, Checked] = {}
        self._tried: list[Source] = []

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
        if policies and source not in self._tried:
            with table.blaming("policy"):
                for name, build in source.entrants():
                    Engine(setup, name, build).close()
            self._tried.append(source)
        return Checked(source, max(len(policies), 1))

    def _replay(self, path: Path) -> Checked:
        if path not in self._replays:
            race = Race(read_replay(path).traces)
            source = Source(replace(race.setup, duration=race.finish), replay=path)
            self._replays[path] = Checked(source, len(race.traces), race.earliest)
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

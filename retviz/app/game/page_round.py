"""The round of a shared page, played in the window."""

from dataclasses import dataclass, field
from typing import Any

from retviz.app.experiment import Experiment, Shelf
from retviz.app.game.records import Record
from retviz.app.game.round import Round
from retviz.errors import InputError
from retviz.page.round import SharedRound
from retviz.sim.history.trace import Trace
from retviz.sim.race import Entrant, Race
from retviz.sim.setup import Setup


@dataclass(frozen=True)
class _Fixed(Experiment):
    shared: SharedRound = field(kw_only=True)

    def setup(self) -> Setup:
        return self.shared.setup


class PageRound(Round):
    """Its opponents were run beforehand, so the page's own policies need not be installed."""

    fixed = True

    def __init__(self, shared: SharedRound, playback: float = 1.0, **person: Any) -> None:
        self._shared, setup = shared, shared.setup
        opponents, shelf = tuple(trace.policy for trace in shared.opponents), Shelf([])
        shelf.offer(opponents)
        experiment = _Fixed(setup.scenario, opponents, setup.seed, warmup=0.0, shared=shared)
        super().__init__(experiment, shelf, playback, **person)

    @property
    def pace(self) -> float:
        return self._shared.pace

    @property
    def outcome(self) -> tuple[list[Trace], float] | None:
        """What is saved is to be handed in, so it is the best try and not the last."""
        if (last := super().outcome) is None or self.record is None or not self.record.ghosts:
            return last
        (own, *opponents), end = last
        if own.tally(end).captured > self.record.best_score:
            return last
        best = self.record.ghosts[0].trace.copy()
        best.person = best.person and own.person and best.person._replace(tries=own.person.tries)
        return [best, *opponents], best.end

    def change(self, experiment: Experiment) -> None:
        raise InputError("This round comes from a page, so its targets and opponents are fixed.")

    def choose_preset(self, name: str) -> None:
        self.change(self.experiment)

    def next_policy(self) -> None:
        self.change(self.experiment)

    def _opponents(self, setup: Setup) -> list[Entrant]:
        return []

    def _new_record(self, setup: Setup) -> Record:
        return Record(setup, self._shared.best)

    def _show(self, race: Race) -> None:
        opponents = [trace.copy() for trace in self._shared.opponents]
        for trace in opponents:
            trace.setup = race.setup
        race.traces = [*race.traces, *opponents]
        super()._show(race)

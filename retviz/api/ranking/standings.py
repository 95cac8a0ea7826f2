"""The ranking itself: one row for each player and each policy, and what to know about it."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from retviz.api.ranking.scoring import Try, score
from retviz.api.ranking.sources import Entry
from retviz.errors import InputError
from retviz.page.round import SharedRound
from retviz.sim.history.trace import Trace
from retviz.sim.result import foresight_text

SLOW = 0.9
"""Play under this share of the round's pace is marked. A few dropped frames cost less."""


@dataclass(frozen=True)
class Standing:
    name: str
    captured: int
    tries: tuple[Try, ...] = ()
    """A player's, with the best first."""
    policy: Trace | None = None
    rank: int = 0

    def trace(self, shared: SharedRound) -> Trace:
        return self.tries[0].trace(shared) if self.policy is None else self.policy.copy()

    @property
    def started(self) -> int:
        """How often the player is known to have started the round."""
        return max([len(self.tries), *(one.person.tries for one in self.tries)])

    def marks(self) -> Iterator[str]:
        if self.policy is not None:
            if self.policy.knows_future:
                yield foresight_text(self.policy.optimal)
            if self.policy.failure:
                yield "failed before the end"
            return
        best, *others = self.tries
        person = best.person
        if person.pauses:
            times = "once" if person.pauses == 1 else f"{person.pauses:,} times"
            yield f"paused {times} ({person.paused_seconds:,.1f} s)"
        if best.speed < SLOW:
            yield f"slow play ({best.speed:.0%} speed)"
        if not person.played_seconds:
            yield "not timed"
        if self.started > 1:
            scores = ", ".join(f"{other.captured:,}" for other in others[:5])
            also = f" (also handed in {scores}{', …' * (len(others) > 5)})" if others else ""
            yield f"{self.started:,} tries{also}"
        if best.end < person.finish:
            yield f"left after {best.full_seconds:,.1f} s"
        if best.stated != best.captured:
            yield f"stated {best.stated:,}"

    def to_dict(self, shared: SharedRound) -> dict[str, Any]:
        """The object that `retviz rank --json` prints. Every row has the same keys."""
        best, route = self.tries[0] if self.tries else None, shared.best
        return {
            "rank": self.rank,
            "name": self.name,
            "captured": self.captured,
            "kind": "player" if best else "policy",
            "marks": list(self.marks()),
            "tries": best and self.started,
            "pauses": best and best.person.pauses,
            "paused_seconds": best and round(best.person.paused_seconds, 3),
            "speed": round(best.speed, 3) if best and best.person.played_seconds else None,
            "source": best and best.source,
            "knows_future": self.policy is not None and self.policy.knows_future,
            "hindsight_captured": route and route.captured,
            "hindsight_optimal": route and route.optimal,
        }


def ranking(
    shared: SharedRound, entries: Iterable[Entry], left_out: Callable[[Entry], None]
) -> list[Standing]:
    """Best first. Equal scores share a rank, and `left_out` hears of all that cannot be ranked."""
    by_player: dict[str, list[Try]] = {}
    for entry in entries:
        if entry.play is None:
            left_out(entry)
            continue
        try:
            one = score(shared, entry.play, entry.name, entry.source)
        except InputError as error:
            left_out(entry._replace(problem=str(error)))
            continue
        tries = by_player.setdefault(_player(one.name), [])
        if not any(map(one.is_copy_of, tries)):
            tries.append(one)
    rows = [_best_of(tries) for tries in by_player.values()]
    rows.sort(key=lambda row: _player(row.name))
    rows += [Standing(t.policy, t.tally(t.end).captured, policy=t) for t in shared.opponents]
    rows.sort(key=lambda row: -row.captured)
    ranks: dict[int, int] = {}
    return [replace(r, rank=ranks.setdefault(r.captured, k)) for k, r in enumerate(rows, 1)]


def _player(name: str) -> str:
    """Names that differ only in case, or in how an accent is encoded, are one person's."""
    return unicodedata.normalize("NFKC", name).casefold()


def _best_of(tries: Iterable[Try]) -> Standing:
    ordered = sorted(tries, key=lambda one: (-one.captured, one.person.pauses, one.person.tries))
    return Standing(ordered[0].name, ordered[0].captured, tuple(ordered))

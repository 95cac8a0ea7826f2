"""How a run that a person steered is shown: at the pace it was played, and ending on its result."""

from collections.abc import Sequence

from retviz.sim.history.person import YOU
from retviz.sim.history.trace import Trace
from retviz.world.presets import natural_pace

RESULT_SECONDS = 3.0
"""How long a clip holds the result."""


def pace_of(traces: Sequence[Trace]) -> float:
    """Simulated time in a second, at playback speed 1."""
    scenario, people = traces[0].setup.scenario, [t.person for t in traces if t.person]
    return people[0].pace if people else natural_pace(scenario.rate, scenario.radius)


def colour_name(trace: Trace) -> str:
    """What its colour is chosen by. A player who is called "sw" does not get SW's."""
    return trace.policy if trace.person is None else f"{YOU} ({trace.policy})"


def is_decided(traces: Sequence[Trace], time: float) -> bool:
    """Whether the first panel is a person's, whose round is over by `time`."""
    first = traces[0]
    return first.person is not None and min(time, first.end) >= first.person.finish


def verdict_at(traces: Sequence[Trace], time: float) -> str | None:
    if not is_decided(traces, time):
        return None
    scores = [trace.tally(time).captured for trace in traces if not trace.failure]
    return verdict(scores, traces[0].policy)


def verdict(scores: Sequence[int], name: str = YOU) -> str:
    """For the first score against the best of the rest."""
    if len(scores) < 2:
        return "No opponent left"
    if not (margin := scores[0] - max(scores[1:])):
        return "A draw"
    who, verb = "You" if name == YOU else name, "win" if margin > 0 else "lose"
    return f"{who} {verb}{'s' * (name != YOU)} by {abs(margin)}"


def best_route_text(captured: int, optimal: bool) -> str:
    route = "the optimal route" if optimal else "the best route found"
    return f"Knowing the future, {route} catches {captured:,}."

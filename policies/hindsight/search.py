"""Finds the route with most captures, a layer of labels at a time. See docs/policies.md."""

from collections.abc import Callable

from policies.hindsight.ancestry import Ancestry
from policies.hindsight.budget import Beam, Budget, Proof
from policies.hindsight.growth import Grower
from policies.hindsight.layers import TIME, Layer
from policies.hindsight.prospects import LEVEL, Prospects, prospects_of
from policies.hindsight.targets import DUE, Lengths
from policies.lookahead.legs import Floats
from retviz import Scenario

Progress = Callable[[float], None]
"""Takes the share of some work that is done."""

# A proof may fail at any point, so the beam that would follow it is left some of the progress.
_PROVING = 0.75


def best_route(
    scenario: Scenario, targets: Floats, effort: float, progress: Progress
) -> tuple[Floats, bool]:
    """A row (x, y, time, target) for each capture, and whether no route has more, by proof."""
    crossing, done = Lengths.of(scenario).crossing, 0.0

    def proving(share: float) -> None:
        nonlocal done
        progress(done := _PROVING * share)

    if not scenario.capture_radius or not len(targets):
        route, is_whole = _search(scenario, targets, Proof(effort, crossing), LEVEL, proving)
        if is_whole:
            return route, True
    beam, prospects = Beam(effort, crossing), prospects_of(scenario, targets)
    route, _ = _search(
        scenario, targets, beam, prospects, lambda share: progress(done + (1 - done) * share)
    )
    return route, False


def _search(
    scenario: Scenario, targets: Floats, budget: Budget, prospects: Prospects, progress: Progress
) -> tuple[Floats, bool]:
    """A route, and whether the budget lasted to the end of the run."""
    lengths, end = Lengths.of(scenario), float(targets[:, DUE].max(initial=0.0)) or 1.0
    grower, ancestry = Grower(targets, lengths, budget, prospects), Ancestry()
    layer, time = Layer.before_the_run(scenario.center, lengths.crossing), 0.0
    while True:
        layer, steps = grower.next_layer(layer)
        if not len(layer.labels):
            return ancestry.route(), True
        ancestry.add(layer.labels)
        before, time = time, float(layer.labels[:, TIME].min())
        if not budget.affords(steps, len(layer.labels), time - before):
            return ancestry.route(), False
        progress(time / end)

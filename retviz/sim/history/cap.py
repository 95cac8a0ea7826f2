"""The cap on the history that a window, a recording or the environment keeps."""

from collections.abc import Sequence

from retviz.limits import HISTORY_BYTES
from retviz.sim.history.trace import Trace

_CUTS = 10


def is_full(traces: Sequence[Trace]) -> bool:
    """A vast crowd's present may fill the cap by itself, and still needs a little past to draw."""
    if (total := sum(trace.nbytes for trace in traces)) <= HISTORY_BYTES:
        return False
    return total - sum(trace.present_bytes for trace in traces) > HISTORY_BYTES / 8


def trim(traces: Sequence[Trace], needed: float) -> None:
    """While they are full, forget the oldest tenth, but never the time `needed` or any later."""
    first = max(trace.start for trace in traces)
    last = min(needed, max(trace.end for trace in traces))
    for tenths_kept in reversed(range(_CUTS)):
        if not is_full(traces):
            return
        for trace in traces:
            trace.forget_before(last - max(last - first, 0.0) * tenths_kept / _CUTS)

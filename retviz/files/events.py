"""The CSV of every capture and escape."""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from retviz.files.output import replacing, spreadsheet_text
from retviz.kernels.arrays import Floats
from retviz.sim.engine import OutcomeSink


@contextmanager
def event_log(path: Path) -> Iterator[Callable[[str], OutcomeSink]]:
    """Yield a function that gives, for a policy's name, the sink for its outcomes."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["policy", "id", "outcome", "time", "x", "y"])

        def sink_for(policy: str) -> OutcomeSink:
            name = spreadsheet_text(policy)

            def write(outcomes: Floats) -> None:
                writer.writerows(
                    (name, int(target), "captured" if captured else "escaped", time, x, y)
                    for target, captured, time, x, y in outcomes.tolist()
                )

            return write

        yield sink_for

"""Every capture and escape, as a CSV file or as columns."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.files.output import replacing, spreadsheet_text
from retviz.kernels.arrays import Floats
from retviz.sim.engine import OutcomeSink

_COLUMNS = ("policy", "id", "outcome", "time", "x", "y", "vehicle")
"""The last is there only for a team."""
_OUTCOMES = np.array(["escaped", "captured"], dtype=object)


def event_columns(outcomes: Sequence[tuple[str, Floats]]) -> dict[str, NDArray[Any]]:
    """From each policy's name and outcomes. Text is held as objects, to store a name once."""
    names = np.array([name for name, _ in outcomes], dtype=object)
    policy = names.repeat([len(rows) for _, rows in outcomes])
    ids, captured, time, x, y, *captors = np.concatenate([rows for _, rows in outcomes]).T.copy()
    columns = (policy, ids.astype(np.int64), _OUTCOMES[captured.astype(np.intp)], time, x, y)
    return dict(
        zip(_COLUMNS, (*columns, *(each.astype(np.int64) for each in captors)), strict=False)
    )


@contextmanager
def event_log(path: Path) -> Iterator[Callable[[str], OutcomeSink]]:
    """Yield a function that gives, for a policy's name, the sink for its outcomes."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        headed = False

        def sink_for(policy: str) -> OutcomeSink:
            name = spreadsheet_text(policy)

            def write(outcomes: Floats) -> None:
                nonlocal headed
                columns = event_columns([(name, outcomes)])
                if not headed:
                    headed = True
                    writer.writerow(columns)
                if (captors := columns.get("vehicle")) is not None:
                    columns["vehicle"] = np.where(captors < 0, "", captors.astype(str))
                writer.writerows(zip(*(each.tolist() for each in columns.values()), strict=True))

            return write

        yield sink_for

"""Which labels a legend lists, as a policy's shapes come and go."""

from collections.abc import Iterable

MOST_ROWS = 8

Row = tuple[str, str]
"""A kind of shape, and its label."""


def updated(rows: tuple[Row, ...], shown: Iterable[Row]) -> tuple[Row, ...]:
    """The rows once these shapes are on show.

    No row is ever removed or moved, so the legend holds still. A new label takes over the row of
    one of its kind that is no longer shown, and only failing that does it add a row.
    """
    labelled = dict.fromkeys(row for row in shown if row[1])
    changed = list(rows)
    for kind, label in [row for row in labelled if row not in rows]:
        free = [k for k, row in enumerate(changed) if row[0] == kind and row not in labelled]
        if free:
            changed[free[0]] = kind, label
        elif len(changed) < MOST_ROWS:
            changed.append((kind, label))
    return tuple(changed)

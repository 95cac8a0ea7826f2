"""Which panels a sweep's plot has."""

from collections import defaultdict
from typing import Any, NamedTuple

from retviz.errors import InputError
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.report import describe_values, shown_axes
from retviz.study.sweep.values import option_text

_MOST_PANELS = 24


class Panel(NamedTuple):
    title: str
    points: list[int]
    along: tuple[str, ...]
    """What it is drawn against: at most one axis or, if it has `settings`, one or two options."""
    settings: tuple[str, ...] = ()
    """The policies whose settings it compares, at its one point."""


def panels_of(sweep: Sweep) -> list[Panel]:
    """Options that vary are the axes of the panels, unless that would make too many."""
    groups = _groups_of_settings(sweep)
    if 0 < len(groups) * sweep.points <= _MOST_PANELS:
        return [
            Panel(", ".join([*fixed, _where(sweep, point)]), [point], along, tuple(specs))
            for point in range(sweep.points)
            for (along, fixed), specs in groups.items()
        ]
    numeric = (name for name in sweep.varied if str not in map(type, sweep.axes[name]))
    axis = max(numeric, key=lambda name: len(sweep.axes[name]), default=None)
    if (count := sweep.points // (len(sweep.axes[axis]) if axis else 1)) > _MOST_PANELS:
        raise InputError(
            f"The plot would have {count:,} panels and the limit is {_MOST_PANELS}: "
            "vary fewer values, or leave out the plot."
        )
    members = defaultdict(list)
    for point in range(sweep.points):
        members[_where(sweep, point, axis)].append(point)
    return [Panel(title, points, (axis,) if axis else ()) for title, points in members.items()]


def _where(sweep: Sweep, point: int, but: str | None = None) -> str:
    return describe_values(sweep.setup(point), [name for name in shown_axes(sweep) if name != but])


def _groups_of_settings(sweep: Sweep) -> dict[tuple[tuple[str, ...], tuple[str, ...]], list[str]]:
    """By the options to draw against, and the words for what the group has in common.

    Curves share a panel. A policy with more than two options has a map for each value of the rest.
    """
    values: dict[str, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    for family, setting in sweep.variants.values():
        for option, value in setting.items():
            values[family][option].add(value)
    groups = defaultdict(list)
    for spec in sweep.rival_settings:
        family, setting = sweep.variants[spec]
        counts = {option: len(own) for option, own in values[family].items() if len(own) > 1}
        longest = sorted(counts, key=counts.__getitem__, reverse=True)[:2]
        along = tuple(option for option in counts if option in longest)
        rest = [f"{name} = {option_text(v)}" for name, v in setting.items() if name not in along]
        groups[along, (*[family] * (len(along) == 2), *rest)].append(spec)
    return groups

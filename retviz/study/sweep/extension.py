"""Finds the smaller sweep that a results file holds, so that a larger one can take over its rows.

The rows only suggest what that sweep was. It is built again from today's code and inputs, and must
have the identity that they bear, so extending overlooks no change that resuming would notice.
"""

import csv
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from retviz.errors import InputError
from retviz.files.output import spreadsheet_text
from retviz.sim.setup import Setup
from retviz.study.sweep.grid import Axes, Sweep
from retviz.study.sweep.ledger import Ledger
from retviz.study.sweep.report import axis_values, shortest
from retviz.study.sweep.rows import COLUMNS, KEY, MARKS, PREFIX, plain_text
from retviz.study.sweep.values import AXES, axis_of, spelled
from retviz.study.sweep.variants import Lineup, Variant
from retviz.world.options import OPTIONS, PAPERS


class Recipe(NamedTuple):
    """A sweep, and the way to make one that differs only in its axes and policies."""

    sweep: Sweep
    typed: Axes
    """The axes that were given."""
    lineup: Lineup
    make: Callable[[Axes, Sequence[Variant]], Sweep]
    note: str = ""
    """How it differs from what its command means today, if it is an earlier release's reading."""


class Extension(NamedTuple):
    earlier: Ledger
    later: Ledger
    cases: dict[int, int]
    """For each case of the later sweep that has been run, its number in the earlier one."""


def extension_of(path: Path, recipes: Sequence[Recipe]) -> tuple[Recipe, Extension]:
    """By the first of the recipes that only adds to the file's sweep."""
    survey, refusals = _Survey(path, recipes[0].lineup), []
    for recipe in recipes:
        for sweep in survey.guesses(recipe):
            if (earlier := Ledger(sweep, path)).sweep.bears(survey.identity):
                try:
                    cases = _shared_cases(path, sweep, recipe)
                except InputError as refusal:
                    refusals.append(refusal)
                    break
                return recipe, Extension(earlier, earlier.extended(recipe.sweep), cases)
    if refusals:
        raise refusals[-1]
    raise InputError(
        f"{path} cannot be extended to this sweep: a policy's code or files, the seed, the outline "
        "or the arrivals differ, an earlier option is left out, or some policy or value has no row "
        f"yet. Finish it as it began, or choose another {spelled('out')}."
    )


def stored_identity(path: Path) -> str | None:
    """That of a file's first row."""
    return next((key[1].decode() for key, _ in _keyed_rows(path)), None)


class _Survey:
    """Each distinct policy and value in a file, with the number of one row that has it."""

    def __init__(self, path: Path, lineup: Lineup) -> None:
        self.identity = stored_identity(path)
        self._values: dict[str, dict[str, int]] = {name: {} for name in AXES}
        policies: dict[tuple[Any, ...], int] = {}
        options: dict[str, str] | None = None
        for key, cells in _keyed_rows(path):
            options = _option_columns(path, [*cells], lineup) if options is None else options
            setting = ((name, cells[column]) for column, name in options.items() if cells[column])
            policies.setdefault((cells["policy"], *setting), int(key[2]))
            for name in cells.keys() & self._values.keys() - options.keys():
                self._values[name].setdefault(cells[name], int(key[2]))
        families = {spreadsheet_text(name): family for name, family in lineup.families.items()}
        self._variants = []
        for name, *texts in sorted(policies, key=lambda each: policies[each] % len(policies)):
            if name not in families:
                raise _left_out(path, f"of {plain_text(name)}")
            self._variants.append(families[name].at({k: plain_text(v) for k, v in texts}))

    def guesses(self, recipe: Recipe) -> Iterator[Sweep]:
        """A row does not say whether a value was given or was the default, so both are tried."""
        for axes in itertools.product(*(self._candidates(name, recipe) for name in AXES)):
            typed, stride = {}, len(self._variants)
            for name, rows in reversed([*zip(AXES, axes, strict=True)]):
                if rows:
                    places = {value: row // stride % len(rows) for value, row in rows.items()}
                    typed[name] = tuple(sorted(places, key=places.__getitem__))
                    stride *= len(rows)
            with suppress(InputError):
                sweep = recipe.make(typed, self._variants)
                if sweep.corners:
                    yield sweep

    def _candidates(self, name: str, recipe: Recipe) -> list[Mapping[Any, int]]:
        """What an axis may have been: its values with a row of each, or none if not given."""
        seen: dict[Any, int] = {}
        with suppress(InputError):
            seen = {axis_of(name, cell)[0]: row for cell, row in self._values[name].items()}
        is_always_set = OPTIONS[name] in PAPERS and recipe.sweep.axes[name] != (None,)
        if name not in recipe.typed:
            return [seen if is_always_set and (*seen,) != recipe.sweep.axes[name] else {}]
        if is_always_set:
            return [seen]
        # With no column, it had one value that made no difference.
        idle = {OPTIONS[name].default, recipe.typed[name][0]} - {None}
        return [seen, {}] if seen else [{}, *({value: 0} for value in idle)]


def _keyed_rows(path: Path) -> Iterator[tuple[Any, dict[str, str]]]:
    """Whatever looks like a row. `SweepFile` is what checks them."""
    with (
        suppress(OSError, csv.Error),
        path.open(encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        rows = csv.reader(file)
        if tuple((header := next(rows, []))[: len(COLUMNS)]) == COLUMNS:
            for row in rows:
                if len(row) == len(header) and (key := KEY.fullmatch(row[-1].strip().encode())):
                    yield key, dict(zip(header, row, strict=True))


def _option_columns(path: Path, header: list[str], lineup: Lineup) -> dict[str, str]:
    """The policies' options, by column."""
    options = {}
    for column in header[len(COLUMNS) : -1]:
        if column in lineup.vary and PREFIX + column not in header:
            options[column] = column
        elif column.startswith(PREFIX) and column.removeprefix(PREFIX) in lineup.vary:
            options[column] = column.removeprefix(PREFIX)
        elif column not in (*OPTIONS, *MARKS):
            raise _left_out(path, f"that vary {column}")
    return options


def _shared_cases(path: Path, earlier: Sweep, recipe: Recipe) -> dict[int, int]:
    later = recipe.sweep
    variants = [later.variant(policy.spec) for policy in later.policies]
    policies: dict[int, int] = {}
    for number, policy in enumerate(earlier.policies):
        old = earlier.variant(policy.spec)
        alike = [n for n, new in enumerate(variants) if recipe.lineup.are_alike(old, new)]
        if not alike:
            varied = {name for new in variants if new.family == old.family for name in new.setting}
            unset = " and ".join(sorted(varied - old.setting.keys()))
            raise _left_out(path, f"of {policy.spec}" + f" at its default {unset}" * bool(unset))
        policies |= dict.fromkeys(alike, number)

    known = {_point_of(earlier.setup(point)): point for point in range(earlier.points)}
    wanted = [_point_of(later.setup(point)) for point in range(later.points)]
    if lost := [known[point] for point in known.keys() - set(wanted)]:
        raise _left_out(path, f"with {_missing_values(earlier.setup(min(lost)), later)}")
    return {
        point * len(later.policies) + new: known[each] * len(earlier.policies) + old
        for point, each in enumerate(wanted)
        if each in known
        for new, old in policies.items()
    }


def _point_of(setup: Setup) -> tuple[Any, ...]:
    return setup.scenario, setup.duration, setup.warmup, setup.dt


def _missing_values(setup: Setup, sweep: Sweep) -> str:
    values = {name: value for name, value in axis_values(setup).items() if value is not None}
    given = [name for name in values if sweep.axes[name] != (None,)]
    names = [name for name in given if values[name] not in sweep.axes[name]] or given
    return " ".join(f"{spelled(name)} {shortest(values[name], None)}" for name in names)


def _left_out(path: Path, rows: str) -> InputError:
    return InputError(
        f"{path} has rows {rows}, which this sweep leaves out: with {spelled('extend')}, give "
        "every earlier policy and value as well as the new ones."
    )

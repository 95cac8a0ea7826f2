from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from retviz import InputError
from retviz.limits import MAX_SWEEP_RUNS
from retviz.study.sweep.values import axis_of, check_size, parse_values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2", (2,)),
        ("10, 2", (10, 2)),
        ("0.1:0.9:0.1", (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)),
        ("1:6:2", (1, 3, 5)),
        ("1e3,1:2:1,2,1000", (1000, 1, 2)),
    ],
)
def test_lists_and_ranges_give_the_numbers_as_typed_once_each(text, values):
    assert parse_values("--rate", text) == values


@pytest.mark.parametrize(
    "text",
    ["", "1,,2", "two", "nan", "1e999", "1:2", "1:2:3:4", "2:1:1", "1:2:0", "0:1e300:1e-300"],
)
def test_a_bad_list_is_refused_by_the_name_of_its_flag(text):
    with pytest.raises(InputError, match="--rate"):
        parse_values("--rate", text)


def test_the_size_limit_counts_every_axis_policy_and_run():
    axes = [range(10), range(5)]
    check_size(axes, 2, MAX_SWEEP_RUNS // 100)
    with pytest.raises(InputError, match=f"{MAX_SWEEP_RUNS + 100:,} runs"):
        check_size(axes, 2, MAX_SWEEP_RUNS // 100 + 1)


@pytest.mark.parametrize(
    "given",
    [
        range(1, 3),
        np.arange(1, 3),
        pd.Series([1, 2], index=["unit", "b"], dtype="Int64"),
        pd.Index([1.0, 2.0]),
        [Decimal(1), Fraction(2)],
        [np.array(1.0), np.str_("2")],
        {"low": 1, "high": 2}.values(),
    ],
    ids=lambda given: type(given).__name__,
)
def test_an_axis_is_any_ordinary_list_of_numbers(given):
    assert axis_of("rate", given) == (1, 2)
    assert axis_of("rate", np.array(2)) == axis_of("rate", Decimal(2)) == (2,)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (np.array([1, 2], "m8[s]"), "has a unit"),
        ([pd.Timedelta(1)], "has a unit"),
        (pd.DataFrame([[5, 6]]), "not a DataFrame"),
        ({1: 5}, "not a dict"),
        ([True], "not True"),
    ],
)
def test_an_axis_is_never_misread(given, cause):
    with pytest.raises(InputError, match=cause):
        axis_of("duration", given)

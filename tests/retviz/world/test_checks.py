import math
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from retviz import InputError
from retviz.world.checks import checked, positive, whole


class Metres(float):
    units = "m"


@pytest.mark.parametrize(
    "form", [Decimal, Fraction, np.float32, np.uint8, np.array, np.atleast_1d, pd.Series]
)
def test_a_number_is_taken_in_any_ordinary_form(form):
    number, count = positive("rate", form(3)), whole("count", form(3), 1, 5)
    assert (number, type(number), count, type(count)) == (3, float, 3, int)


@pytest.mark.parametrize(
    "value",
    [
        timedelta(seconds=3),
        np.timedelta64(3, "ns"),
        np.array(3, "m8[ns]"),
        pd.Timedelta(3),
        pd.Series([pd.Timedelta(3)]),
        Metres(3),
    ],
)
def test_a_unit_is_never_dropped(value):
    with pytest.raises(InputError, match="The duration has a unit"):
        positive("duration", value)


@pytest.mark.parametrize(
    "value",
    [True, np.True_, "3", None, 3j, [3], np.ones(2), np.ma.masked, pd.NA, Decimal("sNaN"), 9**9999],
    ids=lambda value: type(value).__name__,
)
def test_what_is_no_usable_number_is_refused(value):
    with pytest.raises(InputError, match="must be"):
        checked("range", value, "0 or more", lambda number: number >= 0)
    with pytest.raises(InputError, match="whole number from 0 to 5"):
        whole("count", value, 0, 5)


def test_infinity_is_refused_for_being_infinite():
    with pytest.raises(InputError, match="finite and 0 or more, not inf"):
        checked("range", np.float64(math.inf), "0 or more", lambda number: number >= 0)

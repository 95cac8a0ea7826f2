import pytest

from retviz import InputError
from retviz.limits import MAX_SWEEP_RUNS
from retviz.study.sweep.values import check_size, parse_values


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

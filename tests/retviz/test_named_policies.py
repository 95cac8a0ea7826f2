"""`run` and `record` take a dict of named policies, as `sweep` does."""

import pytest

import retviz

SCENARIO = retviz.Scenario(5, 0.3)


def test_a_run_and_its_replay_bear_the_names(tmp_path):
    run = retviz.run(SCENARIO, {"the paper's": "sw", 0.5: "nearest"}, duration=5)
    assert run.policies == retviz.load(run.save(tmp_path / "a.retviz")).policies
    assert run.policies == ["the paper's", "0.5"]
    plain = retviz.run(SCENARIO, ["sw", "nearest"], duration=5)
    assert [one.captured for one in run.results] == [one.captured for one in plain.results]


def test_a_picture_bears_the_names(tmp_path):
    named = {"Baseline": "sw", "Greedy one": "nearest"}
    text = retviz.record(tmp_path / "a.svg", SCENARIO, named, seconds=1).read_text("utf-8")
    assert all(name in text for name in named)


@pytest.mark.parametrize(
    ("given", "cause"), [({}, "at least one"), ({" ": "sw"}, "printable"), ({"a": 3}, "not 3")]
)
def test_a_wrong_dict_is_refused(given, cause):
    with pytest.raises(retviz.InputError, match=cause):
        retviz.run(SCENARIO, given)

"""Each built-in says what it is doing."""

import pytest
from core_runs import Run, listed

from retviz import Scenario

SECTOR = "waiting for a target in the sector"
BAND = "waiting for a target in the band"
STEPS = {
    "sac": ["waiting at the station", "intercepting", "returning", "waiting at the station"],
    "sw": [SECTOR, "catching the first in the sector", "returning to the ring", "resting", SECTOR],
    "snb": [BAND, "serving 1 of 1", "returning", BAND],
    "lookahead": [
        "waiting at its station",
        "following its plan",
        "returning",
        "waiting at its station",
    ],
    "nearest": [
        "waiting for a target",
        "chasing the soonest target",
        "returning",
        "waiting for a target",
    ],
}


@pytest.mark.parametrize(("policy", "steps"), STEPS.items(), ids=STEPS)
def test_the_captions_follow_one_trip(policy, steps):
    run = Run(Scenario(0.1, 0.1), policy, arrivals=listed((1, 0.5, 0.5)), duration=20)
    assert [text for _, text in run.trace.tracks[0].captions] == steps

"""What all of a replay's panels share: the scenario, and the run's other settings."""

import math
from typing import Any

import numpy as np

from retviz.files.replay.fields import Members, agrees, number, require, table_bytes
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_CLOCK
from retviz.sim.setup import Setup, beginning_of, checked_warmup
from retviz.world.lines import BIRTH, ID
from retviz.world.options import OPTIONS, PAPERS
from retviz.world.scenario import Scenario

_OUTLINE = "outline.f64"


def version_for(scenario: Scenario) -> int:
    return 1 if scenario.is_papers else 2 if scenario.alone is scenario else 3


def pack_setup(setup: Setup) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Its fields in the header, and its members by name."""
    boundary = setup.scenario.boundary
    fields = {
        "scenario": _stated(setup.scenario),
        "seed": setup.seed,
        "warmup": setup.warmup,
        "dt": setup.dt,
        "listed_arrivals": setup.listed,
        **({"begin": setup.begin} if setup.listed else {}),
    }
    return fields, {} if boundary is None else {_OUTLINE: table_bytes(boundary.corners.T)}


def unpack_setup(header: dict[str, Any], members: Members, targets: list[Floats]) -> Setup:
    values = dict(header["scenario"])
    if "boundary" in values:  # Never the header's own text, which would be taken for a path.
        values["boundary"] = members.table(_OUTLINE, 2).T
        del values["radius"]  # It follows from the corners, to the last digit of this machine.
    scenario = Scenario(**values)
    for name, value in _stated(scenario).items():
        require(agrees(header["scenario"][name], value), f"its {name} disagrees with the rest")
    require(header["version"] == version_for(scenario), "its version does not suit its world")
    end = max(number(panel["end"]) for panel in header["panels"])
    require(0 <= end <= MAX_CLOCK * scenario.radius, "its end time is out of range")
    seed = OPTIONS["seed"].standard(header["seed"])
    warmup = checked_warmup(number(header["warmup"]), scenario)
    dt, listed = number(header["dt"]), header["listed_arrivals"]
    require(0 < dt < math.inf, "its tick length is out of range")
    require(
        listed is True or (listed is False and scenario.heading != "file"),
        "its arrivals are of no known kind",
    )
    if not listed:
        return Setup(scenario, seed, end, warmup, dt)
    fullest = max(targets, key=np.size)
    births = fullest[BIRTH].copy()
    is_whole = not any(number(panel["earlier"]["time"]) for panel in header["panels"])
    begin = number(header.get("begin", beginning_of(births, scenario) if is_whole else 0.0))
    fits = begin == 0 or (births[fullest[ID] == 0] == begin).all()
    earliest = min(table[BIRTH].min(initial=math.inf) for table in targets)
    require(fits and 0 <= begin <= earliest, "its first arrival is not where its data begin")
    return Setup(scenario, seed, end, warmup, dt, listed=True, births=births, begin=begin)


def _stated(scenario: Scenario) -> dict[str, Any]:
    return {o.name: getattr(scenario, o.name) for o in PAPERS} | scenario.world_summary

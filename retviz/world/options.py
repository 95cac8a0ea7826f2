"""The table of scenario options. docs/architecture.md says how to add one.

Checks, flags, sweep axes and columns, JSON, replays and presets all follow from it. `--help` reads
it, so it imports nothing heavy.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from retviz.errors import InputError
from retviz.limits import MAX_VEHICLES
from retviz.world.kinds import (
    Boundary,
    Count,
    File,
    Heading,
    Hotspots,
    Number,
    Option,
    Word,
    number_in,
)

SLOWEST, FASTEST = 1e-6, 0.999999
LEAST_RATE = 1e-12

_WORLDS, _EVASION, _TEAMS = "Other worlds", "Targets that dodge", "Teams and sensing"

PAPERS: tuple[Option, ...] = (
    Number(
        "rate",
        "NUMBER",
        "Arrival rate λ, above 0.",
        limits={"at least": LEAST_RATE},
        reason=", which is just above 0",
        symbol="λ",
        of_births=True,
    ),
    Number(
        "speed",
        "NUMBER",
        "Target speed v, between 0 and 1.",
        limits={"at least": SLOWEST, "at most": FASTEST},
        reason=", which is above 0 and below the vehicle's speed of 1",
        symbol="v",
    ),
    Number(
        "radius",
        "NUMBER",
        "Disk radius D. Default 1.",
        default=1.0,
        limits={"at least": 1e-9, "at most": 1e9},
        symbol="D",
    ),
    Number(
        "capture_radius",
        "NUMBER",
        "How near counts as a capture. The paper's is 0.",
        default=0.0,
        limits={"at least": 0, "below": 1},
        scales=True,
        of_vehicle=True,
    ),
)
"""The keywords of `Scenario` that every result states."""

RUN: tuple[Option, ...] = (
    Count("seed", "N", "Chooses the arrivals. Default 0.", default=0, least=0, most=2**64 - 1),
    Number("duration", "TIME", "Simulated time to run for.", limits={"above": 0}),
    Number(
        "warmup",
        "TIME",
        "Time left out of the capture fraction. Default the longest stay, D/v.",
        limits={"at least": 0},
        label="warm-up",
        symbol="warm-up",
    ),
    Number(
        "dt", "TIME", "Tick length. Default D/100.", limits={"above": 0}, label="tick length dt"
    ),
    File("arrivals", "FILE", "Take the arrivals from a CSV file."),
)
"""The keywords of `Setup.of`, which supplies their defaults."""

WORLD: tuple[Option, ...] = (
    Number(
        "inner_radius",
        "R",
        "Targets come inward, and escape at this inner circle.",
        section=_WORLDS,
        limits={"above": 0, "below": 1 - 1e-6},
        scales=True,
        displaces=("boundary", "heading"),
    ),
    Boundary(
        "boundary",
        "FILE",
        "The region is the polygon in a CSV (x, y) or GeoJSON file.",
        section=_WORLDS,
        displaces=("inner_radius",),
    ),
    Heading(
        "heading",
        "WAY",
        "outward (default), inward, random, degrees counterclockwise from the x axis, or file: "
        "the columns vx, vy of --arrivals.",
        section=_WORLDS,
        default="outward",
        choices=("outward", "inward", "random", "file"),
    ),
    Number(
        "speed_spread",
        "S",
        "Speeds are uniform on v plus or minus this.",
        section=_WORLDS,
        default=0.0,
        limits={"at least": 0},
        wording="",
    ),
    Word(
        "births",
        "WHERE",
        "uniform (default), or edge: along the outer edge.",
        section=_WORLDS,
        default="uniform",
        choices=("uniform", "edge"),
        wording="births on the {}",
        displaces=("hotspots",),
        of_births=True,
    ),
    Hotspots(
        "hotspots",
        "X,Y,SIGMA",
        "Births gather round this spot. Repeat for more.",
        flag="--hotspot",
        section=_WORLDS,
        default=(),
        displaces=("births",),
        of_births=True,
    ),
    Number(
        "evade",
        "RANGE",
        "Targets within this range dodge the vehicle.",
        section=_EVASION,
        default=0.0,
        limits={"at least": 0},
        scales=True,
        label="evasion range",
        wording="evading within {:g}",
    ),
    Number(
        "reaction",
        "TIME",
        "Time between their turns. Default 0.05 D.",
        section=_EVASION,
        usual=0.05,
        limits={"at least": 1e-4},
        scales=True,
        label="reaction time",
        needs="evade",
    ),
    Count(
        "vehicles",
        "M",
        f"A team of up to {MAX_VEHICLES}, with one score. Default 1.",
        section=_TEAMS,
        default=1,
        least=1,
        most=MAX_VEHICLES,
        label="number of vehicles",
        wording="{} vehicles",
        of_vehicle=True,
    ),
    Number(
        "sensing",
        "RANGE",
        "Policies see only the targets within this range of a vehicle.",
        section=_TEAMS,
        limits={"above": 0},
        scales=True,
        label="sensing range",
        of_vehicle=True,
    ),
)
"""The keywords of `Scenario` that leave the paper's problem. Results state them only if they do.

Stored sweeps have their columns in this order.
"""

SCENARIO = (*PAPERS, *WORLD)
OF_VEHICLE = tuple(option for option in SCENARIO if option.of_vehicle)
OPTIONS = {option.name: option for option in (*PAPERS, *RUN, *WORLD)}


def keyword_value(name: str, raw: Any, folder: Path | None = None) -> Any:
    """The keyword's value for a text as it is typed, or for a value from a TOML or JSON file.

    A path is taken from `folder`. What rests on D or on another option is left to `Scenario`.
    """
    if (option := OPTIONS.get(name)) is None:
        raise InputError(f"There is no option {name!r}: use {', '.join(OPTIONS)}.")
    if isinstance(option, File) and isinstance(raw, str | os.PathLike):
        return Path(folder or "", Path(raw).expanduser())
    if isinstance(option, File) and not isinstance(raw, list | Mapping):
        raise InputError(f"The {option.label} must be a file's path or its values, not {raw!r}.")
    is_spelt = isinstance(raw, str) and isinstance(option, Number | Count)
    return option.standard(number_in(raw) if is_spelt else raw)


def lacking(keywords: Mapping[str, Any]) -> list[tuple[Option, Option]]:
    """Each option that is given without another that it needs, and that other."""
    given = {name for name, value in keywords.items() if value is not None}
    needy = (option for option in WORLD if option.name in given and option.needs not in given)
    return [(option, OPTIONS[option.needs]) for option in needy if option.needs]

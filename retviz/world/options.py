"""Checks a scenario's values, alone and together, and puts each in one standard form."""

import os
from contextlib import suppress
from numbers import Real
from typing import Any

import retviz
from retviz.errors import InputError
from retviz.limits import MAX_HOTSPOTS
from retviz.world.births import Hotspot
from retviz.world.checks import checked
from retviz.world.outline import Outline
from retviz.world.source import region_of

HEADINGS = ("outward", "inward", "random", "file")
BIRTHS = ("uniform", "edge")
SLOWEST, FASTEST = 1e-6, 0.999999
USUAL_REACTION, SHORTEST_REACTION = 0.05, 1e-4
"""In units of D."""

_NOMINAL_SPEED = 0.3  # Stands in for a file's speeds until the file is known.


def standard_values(given: dict[str, Any]) -> dict[str, Any]:
    shape = _shape(given["radius"], given["inner_radius"], given["boundary"])
    radius, heading = shape["radius"], _heading(given["heading"], shape["inner_radius"])
    return {
        **shape,
        "rate": checked(
            "rate", given["rate"], "a finite number above 0 (1e-12 or more)", lambda r: r >= 1e-12
        ),
        **_speeds(given["speed"], given["speed_spread"], heading),
        "capture_radius": checked(
            "capture radius",
            given["capture_radius"],
            f"at least 0 and below the radius of {radius:g}",
            lambda reach: 0 <= reach < radius,
        ),
        "heading": heading,
        **_births(given["births"], given["hotspots"]),
        **_evasion(given["evade"], given["reaction"], radius),
    }


class DefaultRadius(float):
    """The radius of 1 that nobody asked for, which a boundary may therefore replace."""


def _shape(radius: Any, inner: Any, boundary: Any) -> dict[str, Any]:
    if boundary is None:
        radius = checked("radius", radius, "from 1e-9 to 1e9", lambda d: 1e-9 <= d <= 1e9)
        if inner is not None:
            allowed = f"above 0 and below the radius of {radius:g}"
            inner = checked("inner radius", inner, allowed, lambda r: 0 < r < radius * (1 - 1e-6))
        return {"radius": radius, "inner_radius": inner, "boundary": None}
    if inner is not None:
        raise InputError("A boundary is the whole region, so leave out the inner radius.")
    if isinstance(boundary, str | os.PathLike):
        boundary = retviz.read_outline(boundary)  # The package root supplies the reader of files.
    outline = boundary if isinstance(boundary, Outline) else Outline(boundary)
    region = region_of(0.0, None, outline)
    # A copy of a scenario, as dataclasses.replace makes, passes the boundary's own radius back.
    if not isinstance(radius, DefaultRadius) and radius != region.radius:
        raise InputError(f"A boundary sets its own radius ({region.radius:g}), so leave that out.")
    if not 1e-9 <= region.radius <= 1e9 or region.scale > 100 * region.radius:
        raise InputError(
            f"The boundary's radius is {region.radius:g}, and must be from 1e-9 to 1e9 and above "
            "4e-8 of its distance from (0, 0): change its units or its origin."
        )
    return {"radius": region.radius, "inner_radius": None, "boundary": outline}


def _heading(heading: Any, inner_radius: float | None) -> str | float:
    if heading is None:
        return "outward" if inner_radius is None else "inward"
    if isinstance(heading, str):
        heading = heading.strip().lower()
        with suppress(ValueError):
            heading = float(heading)
    if not (isinstance(heading, str) and heading in HEADINGS):
        allowed = f"{', '.join(HEADINGS)} or an angle in degrees"
        heading = checked("heading", heading, allowed, lambda _angle: True)
    if inner_radius is not None and heading != "inward":
        raise InputError(
            f"With an inner radius targets head inward, so leave out the heading {heading}."
        )
    return heading


def _speeds(speed: Any, spread: Any, heading: str | float) -> dict[str, float]:
    speed = checked(
        "speed",
        _NOMINAL_SPEED if speed is None and heading == "file" else speed,
        "above 0 and below the vehicle's speed of 1 (from 1e-6 to 0.999999)",
        lambda v: SLOWEST <= v <= FASTEST,
    )
    spread = checked("speed spread", spread, "0 or more", lambda s: s >= 0)
    if spread and heading == "file":
        raise InputError(
            "With the heading file each speed is in the file, so leave out the speed spread."
        )
    if not SLOWEST <= speed - spread <= speed + spread <= FASTEST:
        raise InputError(
            f"A speed of {speed:g} ± {spread:g} must stay strictly between 0 and 1: "
            f"give a speed spread below {min(speed, 1 - speed):g}."
        )
    return {"speed": speed, "speed_spread": spread}


def _births(births: Any, hotspots: Any) -> dict[str, Any]:
    if not (isinstance(births, str) and births in BIRTHS):
        raise InputError(f"The births must be {' or '.join(BIRTHS)}, not {births!r}.")
    try:
        listed = [] if hotspots is None else list(hotspots)
        spots = [
            tuple(spot) for spot in ([listed] if listed and isinstance(listed[0], Real) else listed)
        ]
    except TypeError:
        spots = [()]
    if any(len(spot) != 3 for spot in spots):
        raise InputError("Each hotspot must be three numbers: x, y and sigma.")
    if len(spots) > MAX_HOTSPOTS:
        raise InputError(f"There are {len(spots):,} hotspots and the limit is {MAX_HOTSPOTS}.")
    if spots and births == "edge":
        raise InputError("Births are either on the edge or around hotspots, so leave one out.")
    return {"births": births, "hotspots": tuple(_hotspot(*spot) for spot in spots)}


def _hotspot(x: Any, y: Any, sigma: Any) -> Hotspot:
    x, y = (checked("place of a hotspot", v, "below 1e15", lambda c: abs(c) < 1e15) for v in (x, y))
    return (
        x,
        y,
        checked("sigma of a hotspot", sigma, "above 0 and below 1e15", lambda s: 0 < s < 1e15),
    )


def _evasion(evade: Any, reaction: Any, radius: float) -> dict[str, float | None]:
    evade = checked("evasion range", 0 if evade is None else evade, "0 or more", lambda r: r >= 0)
    if reaction is not None:
        least = SHORTEST_REACTION * radius
        allowed = f"at least 0.0001 D, which is {least:g}"
        reaction = checked("reaction time", reaction, allowed, lambda t: t >= least * (1 - 1e-5))
    return {"evade": evade, "reaction": None if reaction == USUAL_REACTION * radius else reaction}

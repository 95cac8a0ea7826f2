"""Checks a scenario's values, alone and together, and puts each in one standard form."""

from collections.abc import Mapping
from typing import Any

from retviz.errors import InputError, log
from retviz.world.checks import figure, positive
from retviz.world.options import FASTEST, OPTIONS, SCENARIO, SLOWEST, lacking
from retviz.world.outline import Outline
from retviz.world.source import region_of

_NOMINAL_SPEED = 0.3  # Stands in for a file's speeds until the file is known.


def standard_values(given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for each keyword of `Scenario`. None is "not given"."""
    values = {option.name: given[option.name] for option in SCENARIO}
    for option, needed in lacking(values):
        log.warning(f"{option.name} has no effect without {needed.name}.")
    if values["boundary"] is not None:
        values |= _outline_and_radius(values["boundary"], values["radius"])
    if values["heading"] is None and values["inner_radius"] is not None:
        values["heading"] = "inward"
    # The radius comes before each option whose limits grow with it.
    radius = None
    for option in SCENARIO:
        value = values[option.name]
        is_default = value is None and option.name != "rate"
        values[option.name] = option.default if is_default else option.standard(value, radius)
        radius = values["radius"] if option.name == "radius" else radius
    if values["speed"] is None:
        nominal = _NOMINAL_SPEED if values["heading"] == "file" else None
        values["speed"] = OPTIONS["speed"].standard(nominal)
    _check_together(**values)
    return values


def _outline_and_radius(boundary: Any, radius: Any) -> dict[str, Any]:
    outline = boundary if isinstance(boundary, Outline) else Outline(boundary)
    region = region_of(0.0, None, outline)
    # A copy of a scenario, as dataclasses.replace makes, passes the boundary's own radius back.
    if radius is not None and positive("radius", radius) != region.radius:
        raise InputError(f"A boundary sets its own radius ({region.radius:g}), so leave that out.")
    if not 1e-9 <= region.radius <= 1e9:
        raise InputError(
            f"The boundary's radius is {figure(region.radius)}, and must be from 1e-9 to 1e9: "
            "change its units."
        )
    if region.scale > 100 * region.radius:
        raise InputError(
            f"The boundary's radius of {region.radius:g} is under 4e-8 of its distance from "
            "(0, 0): move its origin nearer."
        )
    return {"boundary": outline, "radius": region.radius}


def _check_together(speed: float, speed_spread: float, heading: Any, **others: Any) -> None:
    if others["inner_radius"] and others["boundary"]:
        raise InputError("A boundary is the whole region, so leave out the inner radius.")
    if others["inner_radius"] and heading != "inward":
        raise InputError(
            f"With an inner radius targets head inward, so leave out the heading {heading}."
        )
    if others["hotspots"] and others["births"] == "edge":
        raise InputError("Births are either on the edge or around hotspots, so leave one out.")
    if others["sensing"] is not None and others["sensing"] <= others["capture_radius"]:
        raise InputError(
            f"The sensing range must be above the capture radius of "
            f"{figure(others['capture_radius'])}, not {figure(others['sensing'])}."
        )
    if speed_spread and heading == "file":
        raise InputError(
            "With the heading file each speed is in the file, so leave out the speed spread."
        )
    widest = round(min(speed - SLOWEST, FASTEST - speed), 12)
    if speed_spread > widest + 1e-12:
        raise InputError(
            f"A speed of {figure(speed)} ± {figure(speed_spread)} must stay from {figure(SLOWEST)} "
            f"to {FASTEST}: change the speed, or give a speed spread of at most {figure(widest)}."
        )

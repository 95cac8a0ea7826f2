"""What a page knows of the scenario: its edges, and what the capturable and sure sets rest on."""

import math
from typing import Any

import numpy as np

from retviz.page.tables import Tables
from retviz.render.field.reach import has_set
from retviz.theory import rings
from retviz.theory.clearance import clearance_grid
from retviz.theory.lanes import stretches_of
from retviz.world.scenario import Scenario

_FINE = 1e-6


def world_of(scenario: Scenario, tables: Tables, *, playable: bool) -> dict[str, Any]:
    """A `World` of script/types.js."""
    region, has_outline = scenario.region, scenario.boundary is not None
    return {
        "centre": region.center,
        "radius": region.radius,
        "scale": region.scale,
        "box": region.box,
        "hole": region.hole or 0,
        "speed": scenario.speed,
        "reach": scenario.capture_radius,
        "evade": scenario.evade,
        "sensing": 0 if scenario.sees_all else scenario.sensing,
        "area": region.area,
        "isRound": not has_outline,
        "hasSet": has_set(scenario),
        "hull": tables.add(region.hull) if has_outline and playable else None,
        "lanes": _lanes(scenario, tables) if has_set(scenario) and not scenario.evade else None,
        "grid": _grid(scenario, tables) if has_outline and scenario.evade else None,
    }


def _lanes(scenario: Scenario, tables: Tables) -> dict[str, Any]:
    """In units of D, about the centre."""
    heading = (
        scenario.heading if isinstance(scenario.heading, str) else math.radians(scenario.heading)
    )
    lanes = stretches_of(rings.of_region(scenario), heading)
    (x, y), (ux, uy) = lanes.backs.T, lanes.headings.T
    # Sheets that lie side by side end on one line. The set's edge may jump along it.
    sides = np.flatnonzero(~(np.append(False, lanes.joins) & np.append(lanes.joins, False)))
    lines = np.column_stack([ux, uy, x * uy - y * ux])[sides]
    alike = abs(lines[:, None] - lines).max(axis=2) < 10 * _FINE
    seams = {tuple(sides[row].tolist()) for row in alike if row.sum() > 1}
    columns = {"x": x, "y": y, "ux": ux, "uy": uy, "length": lanes.lengths}
    columns |= {"distance": lanes.distances, "joins": np.append(lanes.joins, False)}
    return {name: tables.add(column, _FINE) for name, column in columns.items()} | {
        "seams": sorted(seams),
        "outlinesExit": scenario.is_radial,
    }


def _grid(scenario: Scenario, tables: Tables) -> dict[str, Any]:
    grid = clearance_grid(scenario.region)  # type: ignore[arg-type]
    return {name: tables.add(column, _FINE) for name, column in grid._asdict().items()}

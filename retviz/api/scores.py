"""Results in words and rows, the same for a terminal and a notebook. Imports nothing heavy."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from retviz.sim.result import Result

_COUNTS = ("arrived", "captured", "escaped", "outstanding")


def problem_text(
    rate: float, speed: float, radius: float, capture_radius: float, world: Mapping[str, Any]
) -> str:
    """`world` is a scenario's departures from the paper's problem, as `Result.world` has them."""
    spread = f" ± {world['speed_spread']:g}" if "speed_spread" in world else ""
    mean = "mean " if world.get("heading") == "file" else ""
    parts = [f"λ = {rate:g}", f"{mean}v = {speed:g}{spread}", f"D = {radius:g}"]
    parts += [text for name, value in world.items() if (text := _departure(name, value))]
    if capture_radius:
        parts.append(f"capture radius {capture_radius:g}")
    return ", ".join(parts)


def run_text(result: "Result") -> str:
    numbers = (result.rate, result.speed, result.radius, result.capture_radius)
    return (
        f"{problem_text(*numbers, result.world)}, "
        f"seed {result.seed}, duration {result.duration:g}, warm-up {result.warmup:g}"
    )


def score_rows(results: Sequence["Result"]) -> list[list[str]]:
    """A header, then a row for each result."""
    return [
        ["policy", *_COUNTS, "capture fraction", "95% interval"],
        *(
            [
                result.policy,
                *(f"{getattr(result, count):,}" for count in _COUNTS),
                "none" if result.capture_fraction is None else f"{result.capture_fraction:.4g}",
                interval_text(result.ci95),
            ]
            for result in results
        ),
    ]


def interval_text(interval: tuple[float, float] | None) -> str:
    return "too short" if interval is None else f"{interval[0]:.4g} to {interval[1]:.4g}"


def _departure(name: str, value: Any) -> str | None:
    match name, value:
        case "inner_radius", _:
            return f"inner radius {value:g}"
        case "boundary", _:
            return f"an outline of {str(value).split()[0]} corners"
        case "heading", "file":
            return "velocities from the file"
        case "heading", "random":
            return "random headings"
        case "heading", _:
            return f"heading {value}" if isinstance(value, str) else f"heading {value:g}°"
        case "births", _:
            return f"births on the {value}"
        case "hotspots", _:
            return f"{len(value)} hotspot{'s' * (len(value) > 1)}"
        case "evade", _:
            return f"evading within {value:g}"
        case "reaction", _:
            return f"reaction time {value:g}"
    return None

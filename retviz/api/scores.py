"""Results in words and rows, the same for a terminal and a notebook. Imports nothing heavy."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from retviz.world.options import OPTIONS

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
    parts += [text for name, value in world.items() if (text := OPTIONS[name].words(value))]
    if capture_radius:
        parts.append(OPTIONS["capture_radius"].words(capture_radius))
    return ", ".join(parts)


def run_text(result: "Result") -> str:
    numbers = (result.rate, result.speed, result.radius, result.capture_radius)
    duration, warmup = (f"{t:.{12 if t >= 1e6 else 6}g}" for t in (result.duration, result.warmup))
    return (
        f"{problem_text(*numbers, result.world)}, "
        f"seed {result.seed}, duration {duration}, warm-up {warmup}"
    )


def score_rows(results: Sequence["Result"]) -> list[list[str]]:
    """A header, then a row for each result."""
    from retviz.sim.result import foresight_text

    rows = [["policy", *_COUNTS, "capture fraction", "95% interval"]]
    if any(result.captured_by for result in results):
        rows[0].append("by vehicle")
    for result in results:
        mark = f" ({foresight_text(result.optimal)})" if result.knows_future else ""
        fraction = "none" if result.capture_fraction is None else f"{result.capture_fraction:.4g}"
        counts = (f"{getattr(result, count):,}" for count in _COUNTS)
        rows.append([result.policy + mark, *counts, fraction, interval_text(result.ci95)])
        if result.captured_by:
            rows[-1].append(" + ".join(f"{count:,}" for count in result.captured_by))
    return rows


def interval_text(interval: tuple[float, float] | None) -> str:
    return "none" if interval is None else f"{interval[0]:.4g} to {interval[1]:.4g}"

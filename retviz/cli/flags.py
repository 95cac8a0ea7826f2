"""The flags that mean the same on every command."""

import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from retviz.errors import InputError
from retviz.limits import MAX_POPULATION
from retviz.world.presets import DEFAULT_PRESET, PRESETS, Preset

if TYPE_CHECKING:
    from retviz.plugins.loading import PolicyChoice
    from retviz.sim.setup import Setup
    from retviz.world.arrivals import Arrivals

Value = TypeVar("Value")


def flag(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


Policies = Annotated[
    list[str] | None,
    flag(
        "POLICY",
        "NAME, file.py:Class or module:Class, then ,key=value options. Repeat to compare.",
        "--policy",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an existing output file.")]
Save = Annotated[Path | None, flag("FILE.retviz", "Store the run, for `retviz replay`.")]


@dataclass(frozen=True)
class ScenarioFlags:
    preset: Annotated[
        str | None, flag("NAME", "light, moderate (default) or heavy: a rate, speed and policy.")
    ] = None
    rate: Annotated[float | None, flag("NUMBER", "Arrival rate λ, above 0.")] = None
    speed: Annotated[float | None, flag("NUMBER", "Target speed v, between 0 and 1.")] = None
    radius: Annotated[float | None, flag("NUMBER", "Disk radius D. Default 1.")] = None
    capture_radius: Annotated[
        float | None, flag("NUMBER", "How near counts as a capture. The paper's is 0.")
    ] = None
    seed: Annotated[int | None, flag("N", "Chooses the arrivals. Default 0.")] = None
    duration: Annotated[float | None, flag("TIME", "Simulated time to run for.")] = None
    warmup: Annotated[
        float | None, flag("TIME", "Time left out of the capture fraction. Default D/v.")
    ] = None
    dt: Annotated[float | None, flag("TIME", "Tick length. Default D/100.")] = None
    arrivals: Annotated[Path | None, flag("FILE", "Take the arrivals from a CSV file.")] = None

    @property
    def scene(self) -> Preset:
        return PRESETS[one_of("preset", given(self.preset, DEFAULT_PRESET), PRESETS)]

    def setup(self, *, endless: bool = False) -> "Setup":
        from retviz.sim.setup import Setup
        from retviz.world.scenario import Scenario

        scene = self.scene
        speed, radius = given(self.speed, scene.speed), given(self.radius, 1.0)
        reach = given(self.capture_radius, 0.0)
        rate, arrivals = given(self.rate, scene.rate), None
        if self.arrivals is not None:
            from retviz.files.arrivals import read_arrivals

            disk = Scenario(1e-12, speed, radius, reach)  # Bad flags come before a slow file.
            arrivals = read_arrivals(self.arrivals, radius)
            rate = given(self.rate, _estimated_rate(arrivals, disk.crossing_time))
        return Setup.of(
            Scenario(rate, speed, radius, reach),
            seed=given(self.seed, 0),
            duration=self.duration,
            warmup=self.warmup,
            dt=self.dt,
            arrivals=arrivals,
            endless=endless,
        )

    def policies(self, specs: list[str] | None) -> list["PolicyChoice"]:
        """Load the `--policy` flags, or the preset's policy if there are none."""
        from retviz.cli.report import stdout_kept_clean
        from retviz.plugins.loading import load_policy

        with stdout_kept_clean():
            return [load_policy(spec) for spec in specs or [self.scene.policy]]


def spreads_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass among a command's parameters into one option a field."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[parameter.name] = group
            parameters.extend(inspect.signature(group).parameters.values())
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def gather(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    gather.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gather


def given(value: Value | None, default: Value) -> Value:
    return default if value is None else value


def one_of(name: str, value: str, allowed: Collection[str]) -> str:
    if value not in allowed:
        raise InputError(f"The {name} must be one of {', '.join(allowed)}, not {value!r}.")
    return value


def _estimated_rate(arrivals: "Arrivals", crossing_time: float) -> float:
    """Arrivals per unit time up to the last. A single burst is spread over one crossing."""
    span = float(arrivals.time[-1])
    if len(arrivals) * crossing_time / 3 > MAX_POPULATION * span:
        span = crossing_time
    return max(len(arrivals) / span, 1e-12)

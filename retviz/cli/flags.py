"""The flags that mean the same on every command."""

import functools
import inspect
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields, is_dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from retviz.errors import InputError
from retviz.world.presets import DEFAULT_PRESET, PRESETS, Preset

if TYPE_CHECKING:
    from retviz.plugins.loading import PolicyChoice
    from retviz.sim.setup import Setup
    from retviz.world.scenario import Scenario

Value = TypeVar("Value")


def flag(metavar: str, help: str, *names: str, section: str | None = None) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=help, show_default=False, rich_help_panel=section
    )


world_flag = functools.partial(flag, section="Other worlds")
evasion_flag = functools.partial(flag, section="Targets that dodge")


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


PresetName = Annotated[
    str | None,
    flag("NAME", f"A ready-made scene: {', '.join(PRESETS)}. Default {DEFAULT_PRESET}."),
]
Boundary = Annotated[
    Path | None, world_flag("FILE", "The region is the polygon in a CSV (x, y) or GeoJSON file.")
]
Heading = Annotated[
    str | None,
    world_flag(
        "WAY",
        "outward (default), inward, random, degrees counterclockwise from the x axis, or file: "
        "the columns vx, vy of --arrivals.",
    ),
]
Births = Annotated[
    str | None, world_flag("WHERE", "uniform (default), or edge: along the outer edge.")
]
Hotspots = Annotated[
    list[str] | None, world_flag("X,Y,SIGMA", "Births gather round this spot. Repeat for more.")
]


@dataclass(frozen=True)
class ScenarioFlags:
    preset: PresetName = None
    rate: Annotated[float | None, flag("NUMBER", "Arrival rate λ, above 0.")] = None
    speed: Annotated[float | None, flag("NUMBER", "Target speed v, between 0 and 1.")] = None
    radius: Annotated[float | None, flag("NUMBER", "Disk radius D. Default 1.")] = None
    capture_radius: Annotated[
        float | None, flag("NUMBER", "How near counts as a capture. The paper's is 0.")
    ] = None
    seed: Annotated[int | None, flag("N", "Chooses the arrivals. Default 0.")] = None
    duration: Annotated[float | None, flag("TIME", "Simulated time to run for.")] = None
    warmup: Annotated[
        float | None,
        flag("TIME", "Time left out of the capture fraction. Default the longest stay, D/v."),
    ] = None
    dt: Annotated[float | None, flag("TIME", "Tick length. Default D/100.")] = None
    arrivals: Annotated[Path | None, flag("FILE", "Take the arrivals from a CSV file.")] = None
    inner_radius: Annotated[
        float | None, world_flag("R", "Targets come inward, and escape at this inner circle.")
    ] = None
    boundary: Boundary = None
    heading: Heading = None
    speed_spread: Annotated[float | None, world_flag("S", "Speeds are uniform on v ± S.")] = None
    births: Births = None
    hotspot: Hotspots = None
    evade: Annotated[
        float | None, evasion_flag("RANGE", "Targets within this range dodge the vehicle.")
    ] = None
    reaction: Annotated[
        float | None, evasion_flag("TIME", "Time between their turns. Default 0.05 D.")
    ] = None

    @property
    def scene(self) -> Preset:
        from retviz.api.scenes import preset_named

        return preset_named(self.preset)

    @property
    def scenario(self) -> "Scenario":
        return self._endless.scenario

    def setup(self, *, endless: bool = False) -> "Setup":
        from retviz.sim.setup import Setup

        setup = self._endless
        if endless or math.isfinite(setup.duration):
            return setup
        return Setup.of(setup.scenario, seed=setup.seed, warmup=self.warmup, dt=self.dt)

    def policies(self, specs: list[str] | None) -> list["PolicyChoice"]:
        """Load the `--policy` flags. With none, the preset's policy, or one that fits the world."""
        from retviz.api.scenes import default_policy
        from retviz.plugins.loading import load_policy

        specs = specs or [default_policy(self.preset, self.scenario)]
        return [load_policy(spec) for spec in specs]

    def check_outputs(self, outputs: dict[str, Path | None]) -> None:
        """Not even --force lets an output, given by its flag, replace an input or another."""
        files = outputs | {"--arrivals": self.arrivals, "--boundary": self.boundary}
        places = [(name, path.resolve()) for name, path in files.items() if path]
        for (first, one), (second, other) in combinations(places, 2):
            if first in outputs and one == other:
                raise InputError(f"{first} and {second} must each name a different file.")

    @functools.cached_property
    def _endless(self) -> "Setup":
        """Kept, so that each file is read once."""
        from retviz.api.scenes import setup_from

        options = {field.name: getattr(self, field.name) for field in fields(ScenarioFlags)}
        options["heading"] = parse_heading(self.heading)
        options["births"] = self.births and self.births.strip().lower()
        options["hotspots"] = parse_hotspots(options.pop("hotspot"))
        if self.reaction is not None and self.evade is None and "evade" not in self.scene.world:
            raise InputError("--reaction is for targets that dodge, so give --evade too.")
        return setup_from(**options, endless=True)


def parse_heading(text: str | None) -> str | float | None:
    """An angle, or else a word for `Scenario` to judge."""
    if text is None:
        return None
    try:
        return _number(text.strip().removesuffix("°"))
    except ValueError:
        return text.strip().lower()


def parse_hotspots(texts: list[str] | None) -> tuple[tuple[float, float, float], ...] | None:
    spots = []
    for text in texts or ():
        try:
            x, y, sigma = map(_number, text.strip("()[] ").split(","))
        except ValueError:
            raise InputError(
                f"A hotspot is three numbers X,Y,SIGMA, such as -0.5,0.2,0.1, not {text!r}."
            ) from None
        spots.append((x, y, sigma))
    return tuple(spots) or None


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


def _number(text: str) -> float:
    return float(text.replace("−", "-"))

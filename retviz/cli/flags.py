"""The flags that mean the same on every command."""

import functools
import inspect
import math
import os
from collections.abc import Callable, Collection, Iterable
from dataclasses import field, fields, is_dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from retviz.errors import InputError, log
from retviz.files.output import check_distinct
from retviz.world.kinds import File, Option
from retviz.world.options import OPTIONS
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


def option_flags(is_list: Callable[[Option], bool] = lambda _option: False) -> Any:
    """A dataclass of `--preset` and a flag for each option. Those chosen take a list of values."""
    scenes = f"A ready-made scene: {', '.join(PRESETS)}. Default {DEFAULT_PRESET}."
    flags: dict[str, Any] = {"preset": Annotated[str | None, flag("NAME", scenes)]}
    for name, option in OPTIONS.items():
        kind, metavar = (str, "VALUES") if is_list(option) else (option.typed_as, option.metavar)
        described = flag(metavar, option.help, option.flag, section=option.section)
        flags[name] = Annotated[kind | None, described]
    members = [(name, annotation, field(default=None)) for name, annotation in flags.items()]
    return make_dataclass("OptionFlags", members, frozen=True)


class ScenarioFlags(option_flags()):  # type: ignore[misc]
    """Each is an attribute with its keyword's name, and None if it was not given."""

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
        """`outputs` are given by their flags."""
        inputs = {o.flag: getattr(self, o.name) for o in OPTIONS.values() if isinstance(o, File)}
        check_distinct(outputs, inputs)

    @functools.cached_property
    def _endless(self) -> "Setup":
        """Kept, so that each file is read once."""
        from retviz.api.scenes import require_needed, setup_from

        require_needed(self.preset, options := changed(self))
        return setup_from(**options, endless=True)


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass among a command's parameters into one option a field.

    The command also gains `--config`, which can give any of them.
    """
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[parameter.name] = group
            parameters.extend(inspect.signature(group).parameters.values())
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def gather(config: list[Path] | None, **values: Any) -> None:
        _check_apart(config or [], values.values())
        for name, group in groups.items():
            values[name] = group(**{each.name: values.pop(each.name) for each in fields(group)})
        command(**values)

    parameters.append(_config_flag(tuple(parameters)))
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    gather.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gather


def _config_flag(others: tuple[inspect.Parameter, ...]) -> inspect.Parameter:
    """It is read before the others, and becomes their defaults."""

    def read(context: typer.Context, paths: list[Path] | None) -> list[Path] | None:
        for path in paths or ():
            from retviz.cli.config import read_config

            commands = reversed(getattr(context.find_root().command, "commands", {}).items())
            homes = {o: name for name, each in commands for p in each.params for o in p.opts}
            found = read_config(path.expanduser(), str(context.info_name), others, homes)
            context.default_map = {**(context.default_map or {}), **found}
        return paths

    about = flag("FILE.toml", "Take flags from this file. A flag given here outranks it.")
    about.callback, about.is_eager = read, True
    annotation = Annotated[list[Path] | None, about]
    return inspect.Parameter(
        "config", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _check_apart(configs: list[Path], values: Iterable[Any]) -> None:
    """Not even --force lets an output replace the file."""
    files = {os.path.realpath(value) for value in values if isinstance(value, Path)}
    for config in configs:
        if os.path.realpath(config.expanduser()) in files:
            raise InputError(f"{config} is the --config file, so no other flag may name it.")


def changed(group: Any) -> dict[str, Any]:
    """Those flags of a group that are not at their defaults."""
    values = ((each, getattr(group, each.name)) for each in fields(group))
    return {each.name: value for each, value in values if value != each.default}


def warn_unused(reason: str, **values: Any) -> None:
    """Say of each flag that was given that it has no effect. `reason` begins the sentence."""
    for name, value in values.items():
        if value is not None and value is not False:
            unused = f"--{name.replace('_', '-')}"
            log.warning(f"{reason}, so {unused} has no effect.")


def given(value: Value | None, default: Value) -> Value:
    return default if value is None else value


def one_of(name: str, value: str, allowed: Collection[str]) -> str:
    if value not in allowed:
        raise InputError(f"The {name} must be one of {', '.join(allowed)}, not {value!r}.")
    return value

"""What the window runs, and the changes that its controls can make to that."""

import secrets
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from retviz.errors import InputError
from retviz.limits import MAX_PANELS
from retviz.plugins.loading import (
    PolicyChoice,
    built_in_policies,
    installed_policies,
    load_policy,
    policy_class,
    side_by_side,
)
from retviz.plugins.naming import distinct
from retviz.sim.policy.contract import Policy, PolicyBuilder
from retviz.sim.race import Entrant
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.options import OF_VEHICLE
from retviz.world.presets import PRESETS, Preset
from retviz.world.scenario import Scenario

RATE_RANGE = (0.1, 100_000.0)
"""Of λD, on the slider and the keys."""
_SPEED_MARGIN = 0.01


@dataclass(frozen=True)
class Experiment:
    """Values left as None follow the scenario when it changes."""

    scenario: Scenario
    policies: tuple[str, ...]
    seed: int = 0
    duration: float | None = None
    warmup: float | None = None
    dt: float | None = None
    arrivals: Arrivals | None = None
    most_policies: int = MAX_PANELS
    unit: float = 1.0
    """The length that presets are scaled by, so that they suit the duration and capture radius."""
    displaced: tuple[tuple[str, Any], ...] = ()
    """The vehicle's options that the present preset sets, with the values to go back to."""

    @property
    def speed_range(self) -> tuple[float, float]:
        """What the controls offer for v: every target's speed must stay between 0 and 1."""
        margin, speed = round(self.scenario.speed_spread + _SPEED_MARGIN, 9), self.scenario.speed
        return (margin, round(1 - margin, 9)) if margin < 0.5 else (speed, speed)

    @property
    def speed_is_listed(self) -> bool:
        return self.scenario.heading == "file"

    def setup(self) -> Setup:
        return Setup.of(
            self.scenario,
            seed=self.seed,
            duration=self.duration,
            warmup=self.warmup,
            dt=self.dt,
            arrivals=self.arrivals,
            endless=True,
        )

    def with_rate(self, rate: float) -> "Experiment":
        self._require_generated()
        return replace(self, scenario=replace(self.scenario, rate=rate))

    def with_speed(self, speed: float) -> "Experiment":
        if self.speed_is_listed:
            raise InputError("The velocities come from a file, so their speed is fixed.")
        return replace(self, scenario=replace(self.scenario, speed=speed))

    def with_new_seed(self) -> "Experiment":
        self._require_generated()
        # Short enough to read off a slide and type again.
        return replace(self, seed=(self.seed + 1 + secrets.randbelow(9999)) % 10_000)

    def with_preset(self, preset: Preset) -> "Experiment":
        """Its whole world and its policy, with the vehicle as the user gave it."""
        self._require_generated()
        world = preset.world_at(self.unit)
        if "boundary" not in world:
            world["radius"] = self.unit
        vehicle = {option.name: getattr(self.scenario, option.name) for option in OF_VEHICLE}
        vehicle |= dict(self.displaced)
        displaced = tuple(item for item in vehicle.items() if item[0] in world)
        scenario = Scenario(preset.rate / self.unit, preset.speed, **vehicle | world)
        return replace(self, scenario=scenario, policies=(preset.policy,), displaced=displaced)

    def with_only(self, policy: str) -> "Experiment":
        return replace(self, policies=(policy,))

    def with_toggled(self, policy: str) -> "Experiment":
        """Add a panel, or remove one unless it is the last."""
        if policy in self.policies:
            others = tuple(other for other in self.policies if other != policy)
            return replace(self, policies=others or (policy,))
        if len(self.policies) >= self.most_policies:
            raise InputError(f"There is room for {MAX_PANELS} panels: remove one first.")
        return replace(self, policies=(*self.policies, policy))

    def with_next(self, offered: list[str]) -> "Experiment":
        """Change the last panel to the next policy that is not on show."""
        after = offered.index(self.policies[-1]) + 1
        free = [p for p in offered[after:] + offered[:after] if p not in self.policies[:-1]]
        return replace(self, policies=(*self.policies[:-1], free[0])) if free else self

    def _require_generated(self) -> None:
        if self.arrivals is not None:
            raise InputError("The arrivals come from a file, so their rate and seed are fixed.")


def foresees(spec: str) -> bool:
    """Whether it is a built-in policy that knows the future. No user's file is read to say."""
    return _is_built_in(spec) and hasattr(policy_class(_bare_name(spec)), "foresee")


def _is_built_in(spec: str) -> bool:
    return _bare_name(spec) in built_in_policies()


def _bare_name(spec: str) -> str:
    return spec.partition(",")[0].strip()


class Shelf:
    """The policies on offer. Each is loaded when a run first needs it, on that run's thread."""

    def __init__(self, chosen: list[PolicyChoice]) -> None:
        specs = [choice.name for choice in chosen]
        self._loaded = dict(zip(distinct(specs), chosen, strict=True))
        self._supplied: dict[str, PolicyBuilder] = {}
        self.offered = list(dict.fromkeys([*specs, *installed_policies()]))
        first = [PRESETS[name].policy for name in ("light", "moderate", "heavy")]
        self.offered.sort(key=lambda name: first.index(name) if name in first else len(first))

    def offer(self, specs: tuple[str, ...]) -> None:
        self.offered += [spec for spec in specs if spec not in self.offered]

    def supply(self, name: str, build: PolicyBuilder) -> None:
        """Offer a policy that is the window's own."""
        self._supplied[name] = build
        self.offer((name,))

    def is_ready_made(self, spec: str) -> bool:
        """As opposed to a user's file, or options that they typed."""
        of_presets = [preset.policy for preset in PRESETS.values()]
        return spec in (*self._supplied, *of_presets, *installed_policies())

    def entrants(self, specs: tuple[str, ...]) -> list[Entrant]:
        of_users = sum(not (spec in self._supplied or _is_built_in(spec)) for spec in specs)
        return [
            (name, self._supplied.get(spec, partial(self._build, name, spec, of_users)))
            for name, spec in zip(distinct(specs), specs, strict=True)
        ]

    def forget(self) -> None:
        """Read policy files afresh at their next use."""
        self._loaded = {}

    def _build(
        self, name: str, spec: str, of_users: int, scenario: Scenario, vehicle: int = 0
    ) -> Policy:
        loaded = self._loaded
        if name not in loaded:
            loaded[name] = load_policy(spec)
        # Its rivals may not be loaded yet, and all that matters of them is their number.
        choice = next(side_by_side([loaded[name]] * max(of_users, 1)))
        return choice(scenario, vehicle=vehicle)

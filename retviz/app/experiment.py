"""What the window runs, and the changes that its controls can make to that."""

import secrets
from dataclasses import dataclass, replace
from functools import partial

from retviz.errors import InputError
from retviz.limits import MAX_PANELS
from retviz.plugins.loading import PolicyChoice, installed_policies, load_policy
from retviz.sim.contract import Policy
from retviz.sim.race import Entrant
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.presets import PRESETS
from retviz.world.scenario import Scenario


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
        return replace(self, scenario=replace(self.scenario, speed=speed))

    def with_new_seed(self) -> "Experiment":
        self._require_generated()
        # Short enough to read off a slide and type again.
        return replace(self, seed=(self.seed + 1 + secrets.randbelow(9999)) % 10_000)

    def with_preset(self, name: str) -> "Experiment":
        """Its rate is taken as λD. A comparison, or a policy of the user's own, is kept."""
        self._require_generated()
        preset = PRESETS[name]
        scenario = replace(
            self.scenario, rate=preset.rate / self.scenario.radius, speed=preset.speed
        )
        kept = len(self.policies) > 1 or self.policies[0] not in installed_policies()
        return replace(
            self, scenario=scenario, policies=self.policies if kept else (preset.policy,)
        )

    def is_preset(self, name: str) -> bool:
        return self.arrivals is None and self.with_preset(name).scenario == self.scenario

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
        after = offered.index(self.policies[-1]) + 1 if self.policies[-1] in offered else 0
        free = [p for p in offered[after:] + offered[:after] if p not in self.policies[:-1]]
        return replace(self, policies=(*self.policies[:-1], free[0])) if free else self

    def _require_generated(self) -> None:
        if self.arrivals is not None:
            raise InputError("The arrivals come from a file, so their rate and seed are fixed.")


class Shelf:
    """The policies on offer. Each is loaded when a run first needs it, on that run's thread."""

    def __init__(self, chosen: list[PolicyChoice]) -> None:
        self._loaded = {choice.name: choice for choice in chosen}
        self.offered = list(dict.fromkeys([*self._loaded, *installed_policies()]))
        first = [preset.policy for preset in PRESETS.values()]
        self.offered.sort(key=lambda name: first.index(name) if name in first else len(first))

    def entrants(self, specs: tuple[str, ...]) -> list[Entrant]:
        return [(spec, partial(self._build, spec)) for spec in specs]

    def forget(self) -> None:
        """Read policy files afresh at their next use."""
        self._loaded = {}

    def _build(self, spec: str, scenario: Scenario) -> Policy:
        loaded = self._loaded
        if spec not in loaded:
            loaded[spec] = load_policy(spec)
        return loaded[spec](scenario)

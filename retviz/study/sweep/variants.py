"""The policies of a sweep: each that was given, at every setting of its options that vary."""

import inspect
import itertools
import math
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from retviz.errors import InputError, log
from retviz.plugins.loading import PolicyLike, find_policy
from retviz.plugins.naming import distinct, is_instance
from retviz.plugins.options import option_parameters, parse_options
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.study.sweep.values import AXES, MAX_SETTINGS, option_text, spelled


class Variant(NamedTuple):
    """A policy that was given, at one setting. The setting is empty if none of its options vary."""

    family: str
    setting: dict[str, Any]

    @property
    def options_text(self) -> str:
        return "".join(f",{name}={option_text(value)}" for name, value in self.setting.items())


class Lineup:
    """`vary` has the values of each option, as texts."""

    def __init__(
        self,
        named: Mapping[str, PolicyLike],
        vary: Mapping[str, tuple[str, ...]],
        outputs: Collection[Path],
    ) -> None:
        self.families = {name: _Family(name, policy) for name, policy in named.items()}
        self.vary, self._outputs = vary, outputs
        self._loaded: dict[tuple[str, str, str], PortablePolicy] = {}
        for option in vary:
            self._check_is_taken(option)

    @cached_property
    def variants(self) -> list[Variant]:
        grids = {
            family: {name: texts for name, texts in self.vary.items() if family.can_vary(name)}
            for family in self.families.values()
        }
        count = sum(math.prod(map(len, grid.values())) for grid in grids.values() if grid)
        if count > MAX_SETTINGS:
            raise InputError(
                f"{spelled('vary')} makes {count:,} settings and the limit is {MAX_SETTINGS}: "
                "use fewer values."
            )
        found = (
            family.at(dict(zip(grid, texts, strict=True)))
            for family, grid in grids.items()
            for texts in itertools.product(*grid.values())
        )
        return [*{(each.family, *each.setting.values()): each for each in found}.values()]

    def load(
        self, variants: Iterable[Variant]
    ) -> tuple[tuple[PortablePolicy, ...], dict[str, Variant]]:
        """The policies to run, and by name the variants of those that have a setting."""
        variants = list(variants)
        specs = distinct(each.family + each.options_text for each in variants)
        named = dict(zip(specs, variants, strict=True))
        policies = tuple(itertools.starmap(self._portable, named.items()))
        return policies, {spec: each for spec, each in named.items() if each.setting}

    def are_alike(self, one: Variant, other: Variant) -> bool:
        """Whether they are one policy, given that an option which is not set has its default."""
        if one.family != other.family:
            return False
        parameters = self.families[one.family].parameters if one.setting or other.setting else {}
        names = (one.setting.keys() | other.setting.keys()) & parameters.keys()
        usual = {name: parameters[name].default for name in names}
        return usual | one.setting == usual | other.setting

    def _portable(self, spec: str, variant: Variant) -> PortablePolicy:
        if (key := (spec, variant.family, variant.options_text)) not in self._loaded:
            policy: Any = self.families[variant.family].policy
            if isinstance(policy, str):
                policy += variant.options_text
            elif variant.setting:
                policy = partial(policy, **variant.setting)
            self._loaded[key] = PortablePolicy.of(policy, spec, self._outputs)
        return self._loaded[key]

    def _check_is_taken(self, option: str) -> None:
        families, flag = self.families.values(), spelled("vary")
        fixed = [family.name for family in families if option in family.fixed]
        if any(family.can_vary(option) for family in families):
            for name in fixed:
                log.warning(f"Policy {name} sets {option} itself, so {flag} leaves it as it is.")
            return
        if fixed:
            raise InputError(f"Policy {fixed[0]} sets {option} itself: leave that out to vary it.")
        known = ", ".join(dict.fromkeys(name for each in families for name in each.parameters))
        advice = f"use one of {known}" if known else "these take none"
        if option in AXES:
            advice = f"for the scenario's, give {spelled(option)} several values"
        raise InputError(f"No policy here has an option {option!r} for {flag}: {advice}.")


class _Family:
    """A policy as it was given. Its code is looked at only if something varies."""

    def __init__(self, name: str, policy: PolicyLike) -> None:
        self.name, self.policy = name, policy

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        named = (p for p in self._signature if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL))
        return {parameter.name: parameter for parameter in named}

    @property
    def fixed(self) -> set[str]:
        typed = {item.partition("=")[0].strip() for item in self._source[1].split(",")}
        return typed | {*(self.policy.keywords if isinstance(self.policy, partial) else ())}

    def can_vary(self, option: str) -> bool:
        takes_any = any(each.kind is each.VAR_KEYWORD for each in self._signature)
        return (takes_any or option in self.parameters) and option not in self.fixed

    def at(self, texts: Mapping[str, str]) -> Variant:
        """The values are read and checked as those of a `--policy` text are."""
        if not texts:
            return Variant(self.name, {})
        factory, own = self._source
        typed = ",".join([own, *(f"{name}={text}" for name, text in texts.items())])
        options = parse_options(self.name, factory, typed)
        return Variant(self.name, {name: options[name] for name in texts})

    @cached_property
    def _signature(self) -> list[inspect.Parameter]:
        return [] if is_instance(self.policy) else option_parameters(self._source[0])

    @cached_property
    def _source(self) -> tuple[Any, str]:
        """What builds it, and the text of its own options."""
        if not isinstance(self.policy, str):
            return self.policy, ""
        choice, options = find_policy(self.policy)
        return choice.factory, options

"""Which value a key has in a shot or a panel, given the tables above it."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from retviz.errors import InputError, PolicyError
from retviz.files.toml import unknown_key
from retviz.story.keys import OF_SHOT, OF_STORY, value_of
from retviz.world.options import OPTIONS, WORLD
from retviz.world.presets import PRESETS

_VEHICLE = {"policy", "place"}
_RUN = {"preset", *OPTIONS, *_VEHICLE}
_SCENE = {"rate", "speed", "arrivals", *(each.name for each in WORLD if not each.of_vehicle)}
"""What a preset settles."""


class Table:
    """The checked keys at the top of the file, of a shot, or of a panel."""

    def __init__(
        self,
        where: str,
        raw: Mapping[str, Any],
        keys: Collection[str],
        inner: str | None,
        folder: Path,
        above: "Table | None" = None,
    ) -> None:
        """`inner` is the key of the tables within it. `where` begins each message."""
        self.where, self.own = where, {}
        self._inner, self._raw = inner, raw
        for key in raw:
            if key not in keys and key != inner:
                raise InputError(f"{where}: {_misplaced(key, [*keys, *filter(None, [inner])])}")
            if key != inner:
                with self.blaming(key):
                    self.own[key] = value_of(key, raw[key], folder)
        self._refuse_rivals()
        self._unused = dict.fromkeys(self.own)
        inherited = above._givers if above else {}
        outranked = {key for name in self.own for key in self._outranks(name, above)}
        self._givers: dict[str, Table] = {
            key: table for key, table in inherited.items() if key not in outranked
        } | dict.fromkeys(self.own, self)
        self._above = above

    def __contains__(self, key: str) -> bool:
        return key in self._givers

    def get(self, key: str, default: Any = None) -> Any:
        """From here or from above. The key then counts as used."""
        if (giver := self._givers.get(key)) is None:
            return default
        giver._unused.pop(key, None)
        return giver.own[key]

    def values(self, keys: Iterable[str]) -> dict[str, Any]:
        return {key: self.get(key) for key in keys if key in self}

    def is_default(self, key: str) -> bool:
        """Whether it is left to the top of the file, or not given at all."""
        return key not in self or self._givers[key]._above is None

    @property
    def unused(self) -> list[str]:
        return list(self._unused)

    def inner_tables(self) -> list[dict[str, Any]]:
        tables = self._raw.get(self._inner or "", [])
        if not (isinstance(tables, list) and all(isinstance(one, dict) for one in tables)):
            form = "[[shot]]" if self._inner == "shot" else 'panel = [{ preset = "light" }, …]'
            raise InputError(f"{self.where}, key {self._inner}: Write it as {form}.")
        return tables

    @contextmanager
    def blaming(self, *keys: str) -> Iterator[None]:
        """Have a refusal say where it is. Of several keys, it names those that it speaks of."""
        try:
            yield
        except (InputError, PolicyError) as error:
            named = [key for key in keys if _speaks_of(str(error), key)] or keys
            blamed = f", key{'s' * (len(named) > 1)} {', '.join(named)}" if named else ""
            raise type(error)(f"{self.where}{blamed}: {error}") from None

    def _refuse_rivals(self) -> None:
        if "replay" in self.own and (rivals := [key for key in self.own if key in _RUN]):
            with self.blaming(rivals[0]):
                raise InputError("A replay fixes its own scenario and policies: leave this out.")
        if "place" in self.own and self.own.get("policy"):
            with self.blaming("place"):
                raise InputError("A parked vehicle has no policy: give a place or a policy.")

    def _outranks(self, key: str, above: "Table | None") -> set[str]:
        """The keys above that give way to one given here."""
        if key == "replay":
            return _RUN
        rivals = {"replay"} if key in _RUN else set()
        if key in _VEHICLE:
            rivals |= _VEHICLE
        if key == "preset" and above is not None:
            # A shot's own vehicle is meant for its panels, whatever their presets.
            rivals |= _SCENE | set(filter(above.is_default, _VEHICLE))
        if key == "boundary" or (key == "preset" and "boundary" in PRESETS[self.own[key]].world):
            rivals.add("radius")
        if key == "arrivals":
            rivals |= {name for name, option in OPTIONS.items() if option.of_births}
        return rivals | set(OPTIONS[key].displaces if key in OPTIONS else ())


def _misplaced(key: str, keys: list[str]) -> str:
    if key in OF_SHOT or key == "panel":
        return f"The key {key} belongs to a shot: move it there."
    if key in OF_STORY:
        return f"The key {key} is for the whole story: move it above the first [[shot]]."
    return unknown_key(key, keys)


def _speaks_of(message: str, key: str) -> bool:
    label = OPTIONS[key].label if key in OPTIONS else key
    return bool(re.search(rf"\b({key}|{re.escape(label)})\b", message, re.I))

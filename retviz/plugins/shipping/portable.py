"""Policies in a form that can be sent to another process or machine."""

import copy
import os
import pickle
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from retviz.errors import InputError
from retviz.plugins.importing import children, places
from retviz.plugins.importing.project import Project
from retviz.plugins.importing.syntax import Import
from retviz.plugins.loading import (
    PolicyChoice,
    PolicyLike,
    is_instance,
    load_policy,
    open_project,
)
from retviz.plugins.options import option_parameters
from retviz.plugins.shipping.named_files import ABSENT, digest_at, digest_of, files_in, places_named
from retviz.plugins.shipping.parcel import Parcel
from retviz.sim.policy.driver import FAILURES, describe

_COMPUTED_IMPORTS = (b"importlib", b"__import__", b"runpy", b"sys.path", b"exec(")
_MOST_SPARE_BYTES = 8_000_000


class PortablePolicy:
    """Made from a name alone, it is that installed policy. `of` takes any other."""

    def __init__(self, spec: str) -> None:
        self.spec = spec
        self.text: str | None = spec
        """The `--policy` text that loads it, if one does."""
        self._choice: PolicyChoice | None = None
        self._object: Any = None
        self._outputs: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls, policy: PolicyLike, name: str | None = None, outputs: Collection[Path] = ()
    ) -> "PortablePolicy":
        """`outputs` are the sweep's own, which are none of the policy's files."""
        portable = cls(name or str(policy))
        if not portable.spec.isprintable():
            raise InputError(f"A policy in a sweep must be printable text, not {portable.spec!r}.")
        portable._outputs = frozenset(os.path.abspath(path) for path in outputs)  # noqa: PTH100
        if isinstance(policy, str):
            choice = portable._choice = load_policy(policy)
            if choice.site is None and ":" in policy.partition(",")[0] and _is_callers(choice):
                portable._choice, portable._object = None, partial(choice.factory, **choice.options)
        else:
            portable._object = policy
        portable.text = str(policy) if portable._choice else None
        return portable

    def load(self) -> PolicyChoice:
        if self._choice is None:
            parcel = self.parcel
            if parcel is None:
                return _installed(self.text or self.spec)
            self._choice = _load(self.spec, self.text, parcel)
        return self._choice

    @cached_property
    def parcel(self) -> Parcel | None:
        """None for a built-in policy. It covers what the policy has loaded when first asked."""
        if self._object is not None:
            return self._parcel_of_object()
        choice = self._choice
        if choice is None or choice.guest is None:
            return None
        texts = {value for value in choice.options.values() if isinstance(value, str)}
        defaults = {
            os.fsdecode(option.default)
            for option in option_parameters(choice.factory)
            if isinstance(option.default, str | os.PathLike) and option.name not in choice.options
        }
        project = choice.guest.project
        code = project.code() if project else _package_sources(choice.factory.__module__)
        homes = [choice.site.file.parent] if choice.site else []
        return replace(self._parcel(code, project, homes, texts, defaults), site=choice.site)

    def facts(self, pins: Mapping[str, str]) -> list[str]:
        """Digests of all that decides its rows. `pins` stand in for those of named files."""
        if (parcel := self.parcel) is None:
            return [] if self.text == self.spec else [str(self.text)]
        main = str(parcel.site.file) if parcel.site else None
        files = sorted(parcel.code, key=lambda file: (file != main, Path(file)))
        facts = [digest_of(parcel.code[file]) for file in files]
        if self.text != self.spec:
            facts.append(self.text or self._anatomy.digest)
        if parcel.texts:
            named = (pins.get(place, digest) for place, digest in parcel.named.items())
            facts.append(" ".join(["files", *(digest for digest in named if digest != ABSENT)]))
        return facts

    def packed(self) -> "PortablePolicy":
        """For another machine."""
        packed = copy.copy(self)
        packed.parcel = self.parcel and self.parcel.packed()
        return packed

    def unpack(self, scratch: Path) -> Callable[[str], str]:
        """On another machine. Returns what gives the sender's name for a path here."""
        assert self.parcel is not None
        self.parcel, origin = self.parcel.unpacked(scratch)
        return origin

    def __getstate__(self) -> dict[str, Any]:
        sent = {"spec": self.spec, "text": self.text, "parcel": self.parcel}
        return sent | {"_choice": None, "_object": None, "_outputs": self._outputs}

    @cached_property
    def _anatomy(self) -> Any:
        from retviz.plugins.shipping.anatomy import Anatomy

        return Anatomy(self._object)

    def _parcel_of_object(self) -> Parcel:
        """By value, since the caller's modules may differ from their files by now."""
        try:
            modules, imports = self._anatomy.modules, set(self._anatomy.imports)
            try:
                pickled = children.dump_by_value(self._object, modules)
            except Exception:  # Something in a module cannot be pickled, but it can be imported.
                scripts = {name for name in modules if not _is_importable(name)}
                imports |= {Import(name) for name in modules - scripts}
                modules, pickled = scripts, children.dump_by_value(self._object, scripts)
        except FAILURES as error:
            raise InputError(
                f"Policy {self.spec} cannot be sent to the workers ({describe(error)}): make open "
                "files, locks and the like in its constructor."
            ) from error
        project = Project([])
        files = filter(None, (places.place_of(sys.modules.get(name)) for name in sorted(modules)))
        homes = [Path(file).parent for file in files]
        texts = self._anatomy.texts
        parcel = self._parcel(project.code(imports), project, homes, texts, set())
        # A worker reads the script only to quote it, as in a warning.
        script = places.place_of(sys.modules.get("__main__"))
        ignored = parcel.ignored | {os.path.abspath(script or os.devnull)}  # noqa: PTH100
        return replace(parcel, pickled=pickled, by_value=frozenset(modules), ignored=ignored)

    def _parcel(
        self,
        code: Mapping[str, bytes],
        project: Project | None,
        homes: list[Path],
        texts: set[str],
        defaults: set[str],
    ) -> Parcel:
        folder = Path.cwd()
        bases = [folder, *homes]
        # Of a folder that holds the work itself, only the files that are read can count.
        named = [
            place
            for place in places_named(texts, bases)
            if not any(base.is_relative_to(place) for base in bases)
        ]
        named += [
            place
            for place in places_named(defaults, bases)
            if not os.path.isdir(place)  # noqa: PTH112
        ]
        computed = any(word in source for source in code.values() for word in _COMPUTED_IMPORTS)
        first, last = (project.search.first_path, project.search.path) if project else ([], [])
        return Parcel(
            folder=str(folder),
            path=tuple(first),
            added=tuple(entry for entry in last if entry not in first),
            code=code,
            spare=_sources_under(homes) if computed else {},
            texts=frozenset(texts | defaults),
            named={str(place): digest_at(str(place), self._outputs) for place in named},
            ignored=self._outputs,
        )


@cache
def _installed(spec: str) -> PolicyChoice:
    return load_policy(spec)


def _load(name: str, text: str | None, parcel: Parcel) -> PolicyChoice:
    sources, folders = {**parcel.spare, **parcel.code}, tuple(map(Path, parcel.path))
    if text is not None:
        site = parcel.site
        if site:
            site = site._replace(layout=site.layout._replace(folders=folders))
        choice = load_policy(text, site=site, sources=sources)
        options = {key: parcel.renamed.get(value, value) for key, value in choice.options.items()}
        return replace(choice, name=name, options=options)
    for module in parcel.by_value:
        children.send_by_value(module)
    guest = open_project(Project(folders, sources))
    policy = guest.call(pickle.loads, parcel.pickled)
    if is_instance(policy):  # Each run gets it as it was handed over.
        return PolicyChoice(name, lambda _scenario: copy.deepcopy(policy), guest=guest)
    return PolicyChoice(name, policy, guest=guest)


def _is_callers(choice: PolicyChoice) -> bool:
    """Whether it is in a module of the user's that their own program has imported."""
    return places.is_users_module(sys.modules.get(choice.factory.__module__))


def _is_importable(name: str) -> bool:
    return name != "__main__" and getattr(sys.modules.get(name), "__spec__", None) is not None


def _package_sources(module: str) -> dict[str, bytes]:
    """All the code of an installed plug-in."""
    top = sys.modules.get(module.partition(".")[0])
    folders = [Path(folder) for folder in getattr(top, "__path__", ())]
    file = places.place_of(top)
    with suppress(OSError):
        return _sources_under(folders) if folders or not file else {file: Path(file).read_bytes()}
    return {}


def _sources_under(folders: Iterable[Path]) -> dict[str, bytes]:
    sources: dict[str, bytes] = {}
    size = 0
    for file in (file for folder in folders for file in files_in(str(folder), suffix=".py")):
        with suppress(OSError):
            if (size := size + Path(file).stat().st_size) <= _MOST_SPARE_BYTES:
                sources[file] = Path(file).read_bytes()
    return sources

"""Policies in a form that can be sent to another process or machine."""

import copy
import os
import pickle
import sys
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from retviz.errors import InputError
from retviz.plugins.importing import children, places
from retviz.plugins.importing.project import Project
from retviz.plugins.importing.syntax import Import
from retviz.plugins.loading import PolicyChoice, PolicyLike, isolate, load_policy
from retviz.plugins.naming import is_instance
from retviz.plugins.options import option_parameters
from retviz.plugins.shipping.anatomy import Anatomy
from retviz.plugins.shipping.bundle import Bundle
from retviz.plugins.shipping.named_files import ABSENT, digest_at, digest_of, files_in, places_named
from retviz.sim.policy.driver import FAILURES, describe

_COMPUTED_IMPORTS = (b"importlib", b"__import__", b"runpy", b"sys.path", b"exec(")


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
        choice = load_policy(policy) if isinstance(policy, str) else None
        if choice and not choice.is_programs:
            portable.text, portable._choice = choice.name, choice
        else:
            portable.text = None
            portable._object = partial(choice.factory, **choice.options) if choice else policy
        return portable

    def load(self) -> PolicyChoice:
        if self._choice is None:
            self._choice = self._load(self.bundle) if self.bundle else load_policy(str(self.text))
        return self._choice

    @cached_property
    def bundle(self) -> Bundle | None:
        """None for a built-in policy. It covers what the policy has loaded when first asked."""
        if self._object is not None:
            return self._bundle_of_object()
        choice = self._choice
        if choice is None or choice.isolation is None:
            return None
        texts = {value for value in choice.options.values() if isinstance(value, str)}
        defaults = {
            os.fsdecode(option.default)
            for option in option_parameters(choice.factory)
            if isinstance(option.default, str | os.PathLike) and option.name not in choice.options
        }
        project = choice.isolation.project
        code = project.code() if project else _package_sources(choice.factory.__module__)
        homes = [Path(choice.site.file).parent] if choice.site else []
        return replace(self._bundle(code, project, homes, texts, defaults), site=choice.site)

    def facts(self, pins: Mapping[str, str]) -> list[str]:
        """Digests of all that decides its rows. `pins` stand in for those of named files."""
        if (bundle := self.bundle) is None:
            return [] if self.text == self.spec else [str(self.text)]
        main = bundle.site.file if bundle.site else None
        files = sorted(bundle.code, key=lambda file: (file != main, Path(file)))
        facts = [digest_of(bundle.code[file]) for file in files]
        if self.text != self.spec:
            facts.append(self.text or self._anatomy.digest)
        if bundle.texts:
            named = (pins.get(place, digest) for place, digest in bundle.named.items())
            facts.append(" ".join(["files", *(digest for digest in named if digest != ABSENT)]))
        return facts

    def packed(self) -> "PortablePolicy":
        """For another machine."""
        packed = copy.copy(self)
        packed.bundle = self.bundle and self.bundle.packed()
        return packed

    def unpack(self, scratch: Path) -> Callable[[str], str]:
        """On another machine. Returns what gives the sender's name for a path here."""
        assert self.bundle is not None
        self.bundle, origin = self.bundle.unpacked(scratch)
        return origin

    def __getstate__(self) -> dict[str, Any]:
        sent = {"spec": self.spec, "text": self.text, "bundle": self.bundle}
        return sent | {"_choice": None, "_object": None}

    def _load(self, bundle: Bundle) -> PolicyChoice:
        if self.text is not None:
            site = bundle.site and bundle.site._replace(folders=bundle.path)
            choice = load_policy(self.text, site=site, sources=bundle.code)
            options = {key: bundle.renamed.get(each, each) for key, each in choice.options.items()}
            return replace(choice, options=options)
        children.send_by_value(*bundle.by_value)
        isolation = isolate(Project(bundle.path, bundle.code))
        policy = isolation.call(pickle.loads, bundle.pickled)
        # Each run gets an instance as it was handed over.
        factory = (lambda _scenario: copy.deepcopy(policy)) if is_instance(policy) else policy
        return PolicyChoice(self.spec, factory, isolation=isolation)

    @cached_property
    def _anatomy(self) -> Anatomy:
        return Anatomy(self._object)

    def _bundle_of_object(self) -> Bundle:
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
        bundle = self._bundle(project.code(imports), project, homes, texts, set())
        # A worker reads the script only to quote it, as in a warning.
        script = places.place_of(sys.modules.get("__main__"))
        ignored = bundle.ignored | {os.path.abspath(script or os.devnull)}  # noqa: PTH100
        return replace(bundle, pickled=pickled, by_value=frozenset(modules), ignored=ignored)

    def _bundle(
        self,
        code: Mapping[str, bytes],
        project: Project | None,
        homes: list[Path],
        texts: set[str],
        defaults: set[str],
    ) -> Bundle:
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
        path = [*project.search.first_path, *project.search.path] if project else []
        return Bundle(
            folder=str(folder),
            path=tuple(dict.fromkeys(path)),
            code=code,
            searched=tuple(map(str, homes)) if computed else (),
            texts=frozenset(texts | defaults),
            named={str(place): digest_at(str(place), self._outputs) for place in named},
            ignored=self._outputs,
        )


def _is_importable(name: str) -> bool:
    return name != "__main__" and getattr(sys.modules.get(name), "__spec__", None) is not None


def _package_sources(module: str) -> dict[str, bytes]:
    """All the code of an installed plug-in."""
    top = sys.modules.get(module.partition(".")[0])
    sources = {}
    for place in getattr(top, "__path__", None) or filter(None, [places.place_of(top)]):
        for file in files_in(place, suffix=".py"):
            with suppress(OSError):
                sources[file] = Path(file).read_bytes()
    return sources

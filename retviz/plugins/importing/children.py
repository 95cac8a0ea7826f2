"""Lets a policy hand its functions to a process pool even if no process could import them."""

import functools
import io
import pickle
import sys
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from types import FunctionType
from typing import Any

_Cached: Any = type(functools.cache(int))
_unimportable: set[str] = set()


def send_by_value(*modules: str) -> None:
    """For modules that a child could not import by name, such as an alias or a notebook."""
    _unimportable.update(modules)
    ForkingPickler.reducer_override = _reduce  # type: ignore[method-assign]


def dump_by_value(value: object, modules: set[str]) -> bytes:
    """Pickle, with whatever comes from these modules in full and not by name."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, _Cached) and value.__module__ in modules:  # It goes only by name.
                return _cached, (value.__wrapped__, value.cache_parameters())
            if type(value) is type(Path()):  # As it is, another kind of system would refuse it.
                return Path, (value.as_posix(),)
            return super().reducer_override(value)

    already = cloudpickle.list_registry_pickle_by_value()
    added = [sys.modules[name] for name in modules - already if name in sys.modules]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(pickled := io.BytesIO()).dump(value)
        return pickled.getvalue()
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _cached(function: Any, parameters: Any) -> Any:
    return functools.lru_cache(**parameters)(function)


def _reduce(_pickler: Any, value: Any) -> Any:
    if isinstance(value, FunctionType | type) and value.__module__ in _unimportable:
        return pickle.loads, (dump_by_value(value, _unimportable),)
    return NotImplemented

"""Whether the calling program could be changing its own process while a policy runs."""

import sys
import threading
from traceback import walk_stack
from types import FrameType
from weakref import WeakSet

from retviz.plugins.importing.places import is_users_module

started_by_policies: WeakSet[threading.Thread] = WeakSet()


def program_has_others() -> bool:
    """Whether the program has a thread besides this one."""
    stacks = sys._current_frames()
    for thread in [threading.current_thread(), *started_by_policies]:
        if thread.ident and thread.is_alive():
            stacks.pop(thread.ident, None)
    return threading.main_thread().ident in stacks or not all(map(_is_a_librarys, stacks.values()))


def _is_a_librarys(top: FrameType) -> bool:
    """As a notebook's threads are. One of Python's own, such as a timer, works for the program."""
    names = {frame.f_globals.get("__name__", "") for frame, _ in walk_stack(top)}
    outside = [name for name in names if name.partition(".")[0] not in sys.stdlib_module_names]
    modules = list(map(sys.modules.get, outside))
    return bool(modules) and all(module and not is_users_module(module) for module in modules)

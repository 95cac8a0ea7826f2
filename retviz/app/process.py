"""What an open window changes about the whole process, and puts back when it closes."""

import gc
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from retviz.files.output import stop_signals

# Drawing gives up the interpreter often, and by default would wait 5 ms each time to get it back.
_SWITCH_SECONDS = 1e-4


@contextmanager
def window_in_charge(on_signal: Callable[[int], None]) -> Iterator[None]:
    catchable = stop_signals() if threading.current_thread() is threading.main_thread() else []
    handlers = {n: signal.signal(n, lambda number, _frame: on_signal(number)) for n in catchable}
    interval, frozen = sys.getswitchinterval(), gc.get_freeze_count()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        yield
    finally:
        if not frozen:  # Or it would undo the program's own freeze.
            gc.unfreeze()
        if math.isclose(sys.getswitchinterval(), _SWITCH_SECONDS, rel_tol=0.02):
            sys.setswitchinterval(interval)
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

"""The unit of work that local and remote workers share."""

import math
from collections import deque
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from retviz.errors import InputError, PolicyError

if TYPE_CHECKING:
    from retviz.plugins.shipping.portable import PortablePolicy
    from retviz.sim.setup import Setup


class Plan(Protocol):
    """Numbered runs. A worker gets the plan once, and after that only numbers."""

    def task(self, row: int) -> tuple["PortablePolicy", "Setup"]: ...


class Outcome(NamedTuple):
    row: int
    fields: dict[str, Any] | None
    """Those of `run --json`, and `dt`. None if the run failed."""
    failure: str = ""
    seen: Collection[tuple[str, str]] = ()
    """The user's files on which the run rested, each with its digest."""
    written: Collection[str] = ()
    """Those that the policy writes itself."""
    cautions: tuple[str, ...] = ()


class WorkersLost(RuntimeError):
    """No more runs can be made. The message is one plain sentence."""


def run_row(plan: Plan, row: int) -> Outcome:
    # Imported here so that the process handing out the work need not load the kernels.
    from retviz.sim.engine import Engine
    from retviz.sim.policy.driver import describe

    try:
        policy, setup = plan.task(row)
        result = Engine(setup, policy.spec, policy.load()).run()
    except (InputError, PolicyError) as error:
        return Outcome(row, None, str(error))
    except Exception as error:
        return Outcome(row, None, f"{describe(error)}.")
    return Outcome(row, result.to_dict() | {"dt": setup.dt}, cautions=result.cautions)


class Backlog:
    """Rows still to hand out, in chunks that each take about `seconds`."""

    def __init__(self, rows: Iterable[int], seconds: float, largest: int) -> None:
        self._rows = deque(rows)
        self._seconds = seconds
        self._largest = largest
        self._size = 1

    def __len__(self) -> int:
        return len(self._rows)

    def take(self, workers: int) -> list[int]:
        """Chunks shrink toward the end, so that the workers finish together."""
        size = min(self._size, math.ceil(len(self._rows) / (4 * workers)))
        return [self._rows.popleft() for _ in range(size)]

    def put_back(self, rows: Iterable[int]) -> None:
        self._rows.extendleft(reversed(list(rows)))

    def timed(self, rows: int, seconds: float) -> None:
        """Learn from a finished chunk."""
        fitting = int(rows * self._seconds / max(seconds, 1e-6))
        self._size = max(1, min(fitting, 2 * self._size, self._largest))

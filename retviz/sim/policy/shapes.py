"""Plain shapes, in world coordinates, with which a policy shows its reasoning.

A shape's `label` names it in the legend, but a `Label` shows its own in the field.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.sim.policy.command import NO_TARGET

_LONGEST_LABEL = 60
_COLUMNS = {"marker": 2, "ring": 3, "band": 2, "region": 2, "path": 3, "tour": 6, "label": 3}
_SINGLE = ("marker", "ring", "band", "label")
_LABELS_PLACE = "A label needs a point (x, y) or a target's id, and then its text."
_TIMED = ("path", "tour")
"""Their last column is the time at which the vehicle gets there, infinite if it never does."""


def printable(text: str) -> str:
    """Blank the control characters, which fonts refuse and terminals obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


@dataclass(frozen=True, eq=False)
class Shape:
    """The one form in which every shape is traced, stored and drawn."""

    kind: str
    numbers: Floats
    label: str

    def __post_init__(self) -> None:
        try:
            numbers = np.array(self.numbers, dtype=np.float64, order="C")
        except (TypeError, ValueError):
            numbers = np.empty(0)
        well_formed = numbers.ndim == 2 and numbers.shape[1] == _COLUMNS.get(self.kind)
        if not well_formed or (self.kind in _SINGLE and len(numbers) != 1):
            raise InputError(f"A {self.kind} needs numbers, with each point as (x, y).")
        places = numbers[:, :-1] if self.kind in _TIMED else numbers
        if np.isnan(numbers).any() or np.isinf(places).any():
            raise InputError(f"A {self.kind} needs finite numbers.")
        if self.kind == "label" and (numbers[0, 2] % 1 or not NO_TARGET <= numbers[0, 2] < 2**53):
            raise InputError(_LABELS_PLACE)
        object.__setattr__(self, "numbers", numbers)
        object.__setattr__(self, "label", printable(str(self.label)[:_LONGEST_LABEL]))

    def same_as(self, other: "Shape") -> bool:
        return self is other or (
            (self.kind, self.label) == (other.kind, other.label)
            and np.array_equal(self.numbers, other.numbers)
        )


class Marker(Shape):
    """A place, such as a station."""

    def __init__(self, point: ArrayLike, label: str = "") -> None:
        super().__init__("marker", [point], label)  # type: ignore[arg-type]


class Ring(Shape):
    """A dashed circle."""

    def __init__(
        self, radius: float, label: str = "", *, center: tuple[float, float] = (0.0, 0.0)
    ) -> None:
        super().__init__("ring", [(*center, radius)], label)  # type: ignore[arg-type]


class Band(Shape):
    """The shaded annulus between two radii."""

    def __init__(self, inner: float, outer: float, label: str = "") -> None:
        super().__init__("band", [(inner, outer)], label)  # type: ignore[arg-type]


class Region(Shape):
    """A shaded polygon."""

    def __init__(self, points: ArrayLike, label: str = "") -> None:
        super().__init__("region", points if np.size(points) else np.empty((0, 2)), label)  # type: ignore[arg-type]


class Path(Shape):
    """A line through `points`.

    Given the `times` at which the vehicle will reach them, it is drawn from the vehicle through
    the points still ahead.
    """

    def __init__(
        self, points: ArrayLike, label: str = "", *, times: ArrayLike | None = None
    ) -> None:
        corners = np.asarray(points, dtype=np.float64) if np.size(points) else np.empty((0, 2))
        reached = np.full(len(corners), np.inf) if times is None else np.asarray(times)
        if reached.shape != (len(corners),):
            raise InputError("A path needs one time for each point.")
        super().__init__("path", np.column_stack([corners, reached]), label)


class Tour(Shape):
    """A batch of moving targets in the order planned, drawn as served, to come, or skipped.

    `points` and `velocities` are as `view.locate` gives them at `time`. `times` says when the
    vehicle will reach each, and is infinite for one that it will skip. A point that stands still is
    a stop on the way, such as home, and not a target.
    """

    def __init__(
        self,
        points: ArrayLike,
        velocities: ArrayLike,
        label: str = "",
        *,
        time: float,
        times: ArrayLike,
    ) -> None:
        try:
            motion = np.hstack([np.reshape(points, (-1, 2)), np.reshape(velocities, (-1, 2))])
            rows = np.column_stack([motion, np.full(len(motion), time), times])
        except (TypeError, ValueError):
            raise InputError("A tour needs a point, a velocity and a time for each stop.") from None
        super().__init__("tour", rows, label)


class Label(Shape):
    """Text at a point (x, y) or, given an id, on that target for as long as it is there."""

    def __init__(self, place: ArrayLike | int, text: object) -> None:
        if isinstance(place, int | np.integer) and place >= 0:
            row = [0.0, 0.0, place]
        elif np.shape(np.asarray(place, dtype=object)) == (2,):
            row = [*place, NO_TARGET]  # type: ignore[misc]
        else:
            raise InputError(_LABELS_PLACE)
        super().__init__("label", [row], str(text))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Caption:
    """What the policy is doing now, in a few words."""

    text: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", printable(str(self.text)[:_LONGEST_LABEL]))


Drawn = Shape | Caption
"""What `overlay` may list."""

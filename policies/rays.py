"""Moving along the ray from the centre through the vehicle."""

import math

from retviz import View


def at_radius(view: View, radius: float) -> tuple[float, float]:
    """The point at `radius` on the vehicle's own ray."""
    x, y = view.position.tolist()
    distance = math.hypot(x, y)
    return (x / distance * radius, y / distance * radius) if distance else (radius, 0.0)

"""What stands still in a world: its region and its exit."""

from retviz.render.camera import Lens
from retviz.render.canvas import Canvas, circle
from retviz.render.style import Theme
from retviz.sim.trace import Box
from retviz.world.scenario import Scenario


def extent(scenario: Scenario) -> Box:
    return -scenario.radius, -scenario.radius, scenario.radius, scenario.radius


def draw_ground(canvas: Canvas, lens: Lens, scenario: Scenario, theme: Theme, u: float) -> None:
    rim = circle(lens.origin, scenario.radius * lens.scale)
    canvas.polygon(rim, theme.disk)
    canvas.line(rim, 2 * u, theme.muted)
    canvas.rings(lens.origin, 2 * u, theme.rule)

"""How the window looks at the moment, as opposed to what it runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from retviz.render.camera import Camera
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.canvas.theme import THEMES
from retviz.render.look import Look
from retviz.render.scene import Scene, shows
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race
from retviz.world.places import Point

ZOOM_STEP = 1.25
"""For one press of a key, or one notch of the wheel."""


@dataclass
class Appearance:
    look: Look
    presenting: bool = False
    popup: str | None = None
    """The one menu or card that is open, by its action's label."""
    scene: Scene[PixelCanvas] | None = None
    """As last drawn, which is what the camera moves over."""
    _names: dict[str, str] = field(default_factory=dict, init=False)
    _backgrounds: dict[str, str | None] = field(default_factory=dict, init=False)

    @property
    def camera(self) -> Camera:
        return self.look.camera

    def move_camera(self, camera: Camera) -> None:
        self.look = self.look.with_camera(camera)

    def zoom(self, factor: float, pixel: Point = (-1, -1)) -> None:
        if self.scene is not None:
            self.move_camera(self.scene.zoomed(self.camera, pixel, factor))

    def toggle_follow(self) -> None:
        if self.scene is not None:
            self.move_camera(self.scene.follow_toggled(self.camera))

    def toggle_theme(self) -> None:
        """A background belongs to the theme that suits it, and comes back with that."""
        shown = self.look.colours.name
        other = next(name for name in THEMES if name != shown)
        self._backgrounds[shown] = self.look.background
        self.look = replace(self.look, theme=other, background=self._backgrounds.get(other))

    def follow_change(self, before: Race | None, after: Race | None) -> None:
        """A new run keeps the camera and the panels' names, as far as they still fit."""
        if before is None or after is None or after is before:
            return
        moved = before.setup.scenario.region.box != after.setup.scenario.region.box
        if moved and self.camera.centre is not None:  # It might see nothing there.
            self.move_camera(Camera())
        self._names |= zip((trace.policy for trace in before.traces), self.look.name, strict=False)
        if self._names:
            names = tuple(self._names.get(trace.policy, "") for trace in after.traces)
            self.look = replace(self.look, name=names)

    def toggle_layer(self, layer: str, traces: Sequence[Trace]) -> None:
        if traces:
            self.look = self.look.with_layers(**{layer: not shows(self.look, layer, traces)})

    def set_playback(self, playback: float) -> None:
        """Captions are held for a time on the clock, so the scene must know the speed."""
        if playback != self.look.playback:
            self.look = replace(self.look, playback=playback)

    def toggle_presenting(self) -> None:
        self.presenting, self.popup = not self.presenting, None

    def toggle_popup(self, name: str) -> None:
        self.popup = None if self.popup == name else name

    def close_popup(self) -> None:
        self.popup = None

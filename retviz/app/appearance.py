"""How the window looks at the moment, as opposed to what it runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from retviz.render.camera import Camera
from retviz.render.style import THEMES, Style
from retviz.sim.history.trace import Trace


@dataclass
class Appearance:
    style: Style
    presenting: bool = False
    camera: Camera = field(default_factory=Camera)
    popup: str | None = None
    """The one menu or card that is open, by its action's label."""

    def reset_camera(self) -> None:
        self.camera = Camera()

    def toggle_theme(self) -> None:
        other = next(theme for theme in THEMES.values() if theme != self.style.theme)
        self.style = replace(self.style, theme=other)

    def toggle_layer(self, layer: str, traces: Sequence[Trace]) -> None:
        self.style = self.style.toggled(layer, traces)

    def keep_up_with(self, playback: float) -> None:
        """Captions are held for a time on the clock, so the scene must know the speed."""
        if playback != self.style.playback:
            self.style = replace(self.style, playback=playback)

    def toggle_presenting(self) -> None:
        self.presenting, self.popup = not self.presenting, None

    def toggle_popup(self, name: str) -> None:
        self.popup = None if self.popup == name else name

    def close_popup(self) -> None:
        self.popup = None

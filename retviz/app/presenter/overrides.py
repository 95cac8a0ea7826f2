"""What the speaker has changed about the story's look."""

from dataclasses import dataclass, replace

from retviz.app.appearance import Appearance
from retviz.render.camera import Camera
from retviz.render.look import Look


@dataclass
class Overrides(Appearance):
    """`look` is that of the picture on show, so a zoom begins from wherever the story's is."""

    own_camera: Camera | None = None
    own_theme: str | None = None

    def applied_to(self, look: Look) -> Look:
        if self.own_theme not in (None, look.colours.name):
            look = replace(look, theme=str(self.own_theme), background=None)
        return look if self.own_camera is None else look.with_camera(self.own_camera)

    def move_camera(self, camera: Camera) -> None:
        super().move_camera(camera)
        self.own_camera = camera

    def release_camera(self) -> None:
        self.own_camera = None

    def toggle_theme(self) -> None:
        """A second press returns to the story's own, which may differ from shot to shot."""
        super().toggle_theme()
        self.own_theme = None if self.own_theme else self.look.theme

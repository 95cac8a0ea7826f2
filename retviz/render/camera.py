"""Which part of the world the panels show."""

from typing import NamedTuple

MAX_ZOOM = 500


class Camera(NamedTuple):
    """The default shows the whole field. One camera serves all panels, so that they compare."""

    zoom: float | None = None
    """None is 1 or, when following, enough to tell targets apart."""
    centre: tuple[float, float] | None = None
    """The place in the middle of the panel. None is the middle of the field."""
    follow: bool = False
    """Whether each panel keeps its own vehicle in view, whatever `centre` is."""

    @property
    def is_home(self) -> bool:
        return self.zoom in (None, 1) and self.centre is None and not self.follow

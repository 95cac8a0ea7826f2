"""A story's pictures as frames, drawn by the ordinary scene."""

from retviz.files.video import Frame
from retviz.render.dissolve import dissolve
from retviz.render.scene import Scene
from retviz.story.performance import Picture


class Projector:
    def __init__(self, size: tuple[int, int]) -> None:
        self.scene = Scene(size)
        self._outgoing = Scene(size)  # One scene would lay itself out afresh twice a frame.

    def draw(self, picture: Picture, leaving: Picture | None = None, arrival: float = 1.0) -> Frame:
        frame = self.scene.draw(*picture).frame()
        if leaving is None or arrival == 1:
            return frame
        return dissolve(self._outgoing.draw(*leaving).frame(), frame, arrival)

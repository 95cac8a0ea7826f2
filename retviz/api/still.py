"""One picture of some traces, as a PNG, an SVG or a PDF."""

from collections.abc import Sequence
from pathlib import Path

from retviz.files.output import replacing
from retviz.files.svg import self_contained
from retviz.files.video import VideoFormat, write_video
from retviz.render.look import Look
from retviz.render.scene import Scene
from retviz.sim.history.trace import Trace


def write_still(
    path: Path, traces: Sequence[Trace], time: float, look: Look, size: tuple[int, int]
) -> None:
    """The suffix is one of `STILLS`. A vector page with no side panel is cropped to the fields."""
    if (suffix := path.suffix.lower()) == ".png":
        frame = Scene(size).draw(traces, time, look).frame()
        write_video(path, VideoFormat(suffix, size, 1.0), [frame], list)
        return

    from retviz.render.canvas.vector.canvas import VectorCanvas
    from retviz.render.canvas.vector.document import own_settings

    with own_settings(), replacing(path) as scratch:
        scene = Scene(size, VectorCanvas(size), cropped=True)
        page = scene.draw(traces, time, look).finished(suffix, scene.extent)
        scratch.write_bytes(self_contained(page) if suffix == ".svg" else page)

"""One picture of some traces, as a PNG, an SVG or a PDF."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from retviz.files.output import replacing
from retviz.files.video import VideoFormat, write_video
from retviz.render.camera import Camera
from retviz.render.scene import Scene
from retviz.render.style import Style
from retviz.sim.history.trace import Trace


def write_still(
    path: Path,
    traces: Sequence[Trace],
    time: float,
    style: Style,
    camera: Camera,
    size: tuple[int, int],
) -> None:
    """The suffix is one of `STILLS`. A vector page with no side panel is cropped to the fields."""
    style, suffix = replace(style, playback=0.0), path.suffix.lower()
    if suffix == ".png":
        frame = Scene(size).draw(traces, time, style, camera).frame()
        write_video(path, VideoFormat(suffix, size, 1.0), [frame], list)
        return

    from retviz.render.canvas.vector.canvas import VectorCanvas
    from retviz.render.canvas.vector.document import own_settings

    with own_settings(), replacing(path) as scratch:
        scene = Scene(size, VectorCanvas(size), cropped=True)
        canvas = scene.draw(traces, time, style, camera)
        scratch.write_bytes(canvas.finished(suffix, scene.extent))

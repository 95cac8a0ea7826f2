"""One picture of some traces, as a PNG, an SVG or a PDF."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from retviz.files.output import replacing
from retviz.files.svg import self_contained
from retviz.files.video import Frame, VideoFormat, write_video
from retviz.render.frame.layout import SIDE_LAYERS
from retviz.render.look import TRANSPARENT, Look
from retviz.render.scene import Scene
from retviz.sim.history.trace import Trace


def write_still(
    path: Path,
    traces: Sequence[Trace],
    times: float | Sequence[float],
    look: Look,
    size: tuple[int, int],
    *,
    crop: bool = True,
) -> None:
    """The suffix is one of `STILLS`. With `crop`, a vector page with no side panel is cut down."""
    transparent = look.background == TRANSPARENT
    if (suffix := path.suffix.lower()) == ".png":
        papers = [(0, 0, 0), (255, 255, 255)] if transparent else [None]
        frames = [Scene(size, paper=paper).draw(traces, times, look).frame() for paper in papers]
        frame = _without_paper(*frames) if transparent else frames[0]
        write_video(path, VideoFormat(suffix, size, 1.0), [frame], list)
        return

    from retviz.render.canvas.vector.canvas import VectorCanvas
    from retviz.render.canvas.vector.document import own_settings

    if crop and not look.layers & SIDE_LAYERS:
        look = replace(look, bare=True)
    with own_settings(), replacing(path) as scratch:
        scene = Scene(size, VectorCanvas(size))
        canvas = scene.draw(traces, times, look)
        page = canvas.finished(suffix, scene.extent if crop and look.bare else None, transparent)
        scratch.write_bytes(self_contained(page) if suffix == ".svg" else page)


def _without_paper(on_black: Frame, on_white: Frame) -> Frame:
    """A pixel is as transparent as it differs between the two papers."""
    dark, light = on_black[..., :3].astype(np.float32), on_white[..., :3]
    alpha = (255 - (light - dark).mean(axis=2, keepdims=True)).clip(0, 255).round()
    colour = (dark * 255 / alpha.clip(1)).clip(0, 255).round()
    return np.concatenate([colour, alpha], axis=2).astype(np.uint8)

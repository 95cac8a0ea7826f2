"""Writing rendered frames as an MP4, a GIF or a PNG still."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from retviz.errors import InputError, log
from retviz.files.output import holding, outlast, replacing, unused_name
from retviz.limits import MAX_FRAME_PIXELS, MAX_FRAME_SIDE, MIN_FRAME_SIDE
from retviz.world.checks import checked

Frame = NDArray[np.uint8]
"""C-contiguous, of shape (height, width, 4), in B, G, R, alpha order. The writer may keep it."""

Colour = tuple[int, int, int]

STILLS = (".png", ".svg", ".pdf")
FORMATS = (".mp4", ".gif", *STILLS)

_DEFAULT_FPS = 60.0
_DEFAULT_GIF_FPS = 25.0
_MAX_GIF_FPS = 50.0
_QUEUED_FRAMES = 4
_MOST_BLOCKS_A_SECOND = 983_040  # H.264 level 5.1, in blocks of 16 by 16 pixels.
_WINDOWS_WIDTH, _WINDOWS_HEIGHT = 4096, 2304  # Its decoder's largest frame, which fills that level.


@dataclass(frozen=True)
class VideoFormat:
    suffix: str
    size: tuple[int, int]
    fps: float
    max_bitrate: int | None = None
    """In bits a second, for an MP4."""


class Encoder(Protocol):
    def write(self, frame: Frame) -> None: ...

    def close(self) -> None:
        """Finish and release the file. Called even after a failed write."""


def video_format(path: Path, size: tuple[int, int], fps: float | None) -> VideoFormat:
    """Check what is asked for, and adjust it with a notice to what the file type can hold."""
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        endings = f"{', '.join(FORMATS[:-1])} or {FORMATS[-1]}"
        raise InputError(f"Cannot record to {path}: the name must end in {endings}.")
    check_frame_size(size)
    width, height = size
    if fps is None:
        fps = _DEFAULT_GIF_FPS if suffix == ".gif" else _DEFAULT_FPS
    fps = checked_fps(fps)

    if suffix == ".mp4" and (width % 2 or height % 2):
        width, height = width - width % 2, height - height % 2
        log.warning("MP4 needs even sides, so %dx%d becomes %dx%d.", *size, width, height)
    if suffix == ".mp4":
        _warn_if_windows_cannot_play(width, height, fps)
    if suffix == ".gif" and fps > _MAX_GIF_FPS:
        fps = _MAX_GIF_FPS
        log.warning("Players slow down GIFs above %g frames a second, so this has %g.", fps, fps)
    return VideoFormat(suffix, (width, height), fps)


def check_frame_size(size: tuple[int, int]) -> None:
    width, height = size
    if min(size) < MIN_FRAME_SIDE or max(size) > MAX_FRAME_SIDE:
        raise InputError(
            f"Each side must be from {MIN_FRAME_SIDE} to {MAX_FRAME_SIDE} pixels, "
            f"not {width}x{height}."
        )
    if width * height > MAX_FRAME_PIXELS:
        raise InputError(
            f"A frame of {width}x{height} has {width * height:,} pixels and the limit is "
            f"{MAX_FRAME_PIXELS:,}."
        )


def checked_fps(fps: object) -> float:
    return checked("frame rate", fps, "from 0.1 to 1000", lambda rate: 0.1 <= rate <= 1000)


def _warn_if_windows_cannot_play(width: int, height: int, fps: float) -> None:
    fastest = _MOST_BLOCKS_A_SECOND / (math.ceil(width / 16) * math.ceil(height / 16))
    if width > _WINDOWS_WIDTH or height > _WINDOWS_HEIGHT:
        limit = f"{_WINDOWS_WIDTH} pixels across and {_WINDOWS_HEIGHT} down"
    elif fps > fastest:
        limit = f"level 5.1, which is {int(fastest)} frames a second at this size"
    else:
        return
    log.warning(
        f"PowerPoint and Media Player may not play {width}x{height} at {fps:.10g} frames a second, "
        f"since Windows' own H.264 decoder stops at {limit}."
    )


def write_video(
    path: Path,
    format: VideoFormat,
    frames: Iterable[Frame],
    samples: Callable[[], Iterable[Frame]],
    palette_colours: Sequence[Colour] = (),
) -> int:
    """Encode `frames` on another thread as they come, and return how many were written.

    A GIF's palette is computed first from `samples()`, and holds `palette_colours` exactly.
    If `frames` raises, what came before is put in place as a playable file and the exception
    goes on. With no frames, nothing is written.
    """
    open_encoder = _choose_encoder(format, samples, palette_colours)
    remaining = islice(frames, 1 if format.suffix == ".png" else None)
    first = next(remaining, None)
    if first is None:
        return 0
    with holding(path), _drafting(path) as draft, replacing(path) as scratch:
        count, interruption = _encode(open_encoder(scratch, draft), chain([first], remaining))
        if interruption is not None and not count:
            raise interruption
    if interruption is not None:
        raise interruption
    return count


@contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    """A name for the copy that outlasts a hard kill, and is removed after any other ending."""
    draft = unused_name(path.resolve(), "partial")
    try:
        yield draft
    finally:
        with suppress(OSError):  # A still has none, and a player may have it open.
            draft.unlink()


def _choose_encoder(
    format: VideoFormat, samples: Callable[[], Iterable[Frame]], colours: Sequence[Colour]
) -> Callable[[Path, Path], Encoder]:
    # Codecs are slow to import, and checking a format needs none.
    from retviz.files.encoders import GifEncoder, Mp4Encoder, PngEncoder
    from retviz.files.palette import choose_palette

    if format.suffix == ".gif":
        palette = choose_palette(samples(), colours)
        return partial(GifEncoder, size=format.size, fps=format.fps, palette=palette)
    if format.suffix == ".mp4":
        return partial(Mp4Encoder, size=format.size, fps=format.fps, max_bitrate=format.max_bitrate)
    return lambda path, _draft: PngEncoder(path)


def _encode(encoder: Encoder, frames: Iterable[Frame]) -> tuple[int, BaseException | None]:
    """Return the count written, and what cut `frames` short. Only the encoder's errors raise."""
    queued: deque[Future[None]] = deque()
    count, interruption = 0, None
    with ThreadPoolExecutor(max_workers=1, thread_name_prefix="retviz-encoder") as thread:
        try:
            for frame in frames:
                queued.append(thread.submit(encoder.write, frame))
                count += 1
                if len(queued) > _QUEUED_FRAMES:
                    if queued[0].exception():  # Waits, so the queue stays short.
                        break
                    queued.popleft()
        except BaseException as error:  # Ctrl-C can land in the wait as well as in `frames`.
            interruption = error
        late = outlast(closing := thread.submit(encoder.close))
        interruption = interruption or late
    for step in (*queued, closing):
        step.result()
    return count, interruption

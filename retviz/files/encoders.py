"""One encoder for each kind of recording. A failed write raises OSError."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter
from numpy.typing import NDArray
from PIL import Image

from retviz.files.palette import PALETTE_SIZE, Indexer

_BT709 = 1  # Its code in H.264 as primaries, as transfer curve and as matrix.
_X264_OPTIONS = {"preset": "veryfast", "crf": "16"}
_GIF_TICKS_A_SECOND = 100


class _Output:
    """A PyAV container that is left alone once a write has failed: another can crash FFmpeg."""

    def __init__(self, path: Path, format: str, **options: str) -> None:
        self.container = av.open(str(path), "w", format, container_options=options)
        self._failed = False

    def mux(self, packets: list[av.Packet]) -> None:
        if not self._failed:
            with self._failing():
                self.container.mux(packets)

    def finish(self, stream: av.VideoStream) -> None:
        with self._failing(), self.container:
            self.mux(stream.encode(None))

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except av.FFmpegError as error:  # Not every one of them is an OSError.
            self._failed = True
            raise OSError(error.errno, error.strerror) from error


class Mp4Encoder:
    """H.264 in the form that slide software and browsers play."""

    def __init__(self, path: Path, size: tuple[int, int], fps: float) -> None:
        rate = Fraction(fps).limit_denominator(1001)
        self._output = _Output(path, "mp4", movflags="faststart")
        self._stream = self._output.container.add_stream("libx264", rate, _X264_OPTIONS)
        codec = self._stream.codec_context
        codec.width, codec.height = size
        codec.pix_fmt = "yuv420p"
        codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
        codec.color_range = ColorRange.MPEG
        codec.thread_type = "FRAME"  # PyAV's default of slices is slower and compresses worse.
        self._reformatter = VideoReformatter()
        self._count = 0

    def write(self, frame: NDArray[np.uint8]) -> None:
        # Left to the stream, the conversion would be BT.601 whatever the tags say.
        picture = self._reformatter.reformat(
            av.VideoFrame.from_numpy_buffer(frame, format="bgra"),
            format="yuv420p",
            dst_colorspace=Colorspace.ITU709,
            dst_color_range=ColorRange.MPEG,
        )
        picture.pts = self._count
        self._count += 1
        self._output.mux(self._stream.encode(picture))

    def close(self) -> None:
        self._output.finish(self._stream)


class GifEncoder:
    """A looping GIF with one palette. The codec stores only the pixels that change."""

    def __init__(
        self, path: Path, size: tuple[int, int], fps: float, palette: NDArray[np.uint8]
    ) -> None:
        self._output = _Output(path, "gif", loop="0")
        self._stream = self._output.container.add_stream("gif", _GIF_TICKS_A_SECOND)
        codec = self._stream.codec_context
        codec.width, codec.height = size
        codec.pix_fmt = "pal8"
        self._indexer = Indexer(palette)
        # The entries left over are transparent, and stand for "unchanged".
        self._argb = np.zeros((PALETTE_SIZE, 4), np.uint8)
        self._argb[: len(palette), 0] = 255
        self._argb[: len(palette), 1:] = palette
        self._fps = fps
        self._count = 0

    def write(self, frame: NDArray[np.uint8]) -> None:
        planes: Any = self._indexer.index(frame), self._argb  # PyAV's stubs omit this form.
        picture = av.VideoFrame.from_ndarray(planes, "pal8")
        picture.pts = start = self._tick(self._count)
        self._count += 1
        packets = self._stream.encode(picture)
        for packet in packets:  # Otherwise the last frame would have no length.
            packet.duration = self._tick(self._count) - start
        self._output.mux(packets)

    def close(self) -> None:
        self._output.finish(self._stream)

    def _tick(self, count: int) -> int:
        """Round each frame's start, not its delay, so that the error never adds up."""
        return int(count * _GIF_TICKS_A_SECOND / self._fps + 0.5)


class PngEncoder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def write(self, frame: NDArray[np.uint8]) -> None:
        Image.fromarray(frame[..., 2::-1]).save(self._path, "PNG")

    def close(self) -> None:
        pass

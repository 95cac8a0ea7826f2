"""One encoder for each kind of recording. A failed write raises OSError."""

from collections.abc import Callable, Iterator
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
_INDEX_FIRST = {"movflags": "faststart"}
# Fragments of half a second, each with its own index. Fewer players take this form.
_FRAGMENTED = {"movflags": "delay_moov+default_base_moof", "frag_duration": "500000"}
_UNBUFFERED = {"flush_packets": "1"}


class _StreamEncoder:
    """One stream, written to the file and to a draft that can be played however writing ends.

    The containers are left alone once a write has failed: another can crash FFmpeg.
    """

    def __init__(
        self,
        paths: tuple[Path, Path],
        size: tuple[int, int],
        format: str,
        options: tuple[dict[str, str], dict[str, str]],
        add_stream: Callable[[av.container.OutputContainer], av.VideoStream],
    ) -> None:
        self._containers = [
            av.open(str(paths[0]), "w", format, container_options=options[0]),
            av.open(str(paths[1]), "w", format, container_options=options[1] | _UNBUFFERED),
        ]
        # The draft's own encoder supplies a header, and is given no frames.
        self._stream, draft_stream = map(add_stream, self._containers)
        for stream in (self._stream, draft_stream):
            stream.codec_context.width, stream.codec_context.height = size
        self._count = 0
        self._failed = False

    def _mux(self, packets: list[av.Packet]) -> None:
        if not self._failed:
            with self._failing():
                for container in self._containers:
                    container.mux(packets)

    def close(self) -> None:
        with self._failing(), self._containers[0], self._containers[1]:
            self._mux(self._stream.encode(None))

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except av.FFmpegError as error:  # Not every one of them is an OSError.
            self._failed = True
            raise OSError(error.errno, error.strerror) from error


class Mp4Encoder(_StreamEncoder):
    """H.264 in the form that slide software and browsers play."""

    def __init__(
        self, path: Path, draft: Path, size: tuple[int, int], fps: float, max_bitrate: int | None
    ) -> None:
        rate = Fraction(fps).limit_denominator(1001)
        cap = {"maxrate": str(max_bitrate), "bufsize": str(max_bitrate)} if max_bitrate else {}

        def add_stream(container: av.container.OutputContainer) -> av.VideoStream:
            stream = container.add_stream("libx264", rate, _X264_OPTIONS | cap)
            codec = stream.codec_context
            codec.pix_fmt = "yuv420p"
            codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
            codec.color_range = ColorRange.MPEG
            codec.thread_type = "FRAME"  # PyAV's default of slices is slower and compresses worse.
            return stream

        super().__init__((path, draft), size, "mp4", (_INDEX_FIRST, _FRAGMENTED), add_stream)
        self._reformatter = VideoReformatter()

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
        self._mux(self._stream.encode(picture))


class GifEncoder(_StreamEncoder):
    """A looping GIF with one palette. The codec stores only the pixels that change."""

    def __init__(
        self, path: Path, draft: Path, size: tuple[int, int], fps: float, palette: NDArray[np.uint8]
    ) -> None:
        def add_stream(container: av.container.OutputContainer) -> av.VideoStream:
            stream = container.add_stream("gif", _GIF_TICKS_A_SECOND)
            stream.codec_context.pix_fmt = "pal8"
            return stream

        super().__init__((path, draft), size, "gif", ({"loop": "0"},) * 2, add_stream)
        self._indexer = Indexer(palette)
        # The entries left over are transparent, and stand for "unchanged".
        self._argb = np.zeros((PALETTE_SIZE, 4), np.uint8)
        self._argb[: len(palette), 0] = 255
        self._argb[: len(palette), 1:] = palette
        self._fps = fps

    def write(self, frame: NDArray[np.uint8]) -> None:
        planes: Any = self._indexer.index(frame), self._argb  # PyAV's stubs omit this form.
        picture = av.VideoFrame.from_ndarray(planes, "pal8")
        picture.pts = start = self._tick(self._count)
        self._count += 1
        packets = self._stream.encode(picture)
        for packet in packets:  # Otherwise the last frame would have no length.
            packet.duration = self._tick(self._count) - start
        self._mux(packets)

    def _tick(self, count: int) -> int:
        """Round each frame's start, not its delay, so that the error never adds up."""
        return int(count * _GIF_TICKS_A_SECOND / self._fps + 0.5)


class PngEncoder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def write(self, frame: NDArray[np.uint8]) -> None:
        channels = [2, 1, 0] if frame[..., 3].min() == 255 else [2, 1, 0, 3]
        Image.fromarray(frame[..., channels]).save(self._path, "PNG")

    def close(self) -> None:
        pass

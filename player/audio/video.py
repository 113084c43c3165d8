"""The picture of a video file at a given moment of its sound."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from player.audio.av_reader import open_container, tick_s
from player.base.problems import PlayerError

_SEEK_BEYOND_S = 1.0


class Picture(NamedTuple):
    """One frame of a video."""

    seconds: float
    """Its time, from the first sample of the sound."""
    rgb: NDArray[np.uint8]


class VideoFollower:
    """Decodes in a thread of its own towards the moment last asked for. `picture` is the newest result."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.picture: Picture | None = None
        self._wanted = 0.0, 640
        self._asked = threading.Event()
        self._closed = False
        threading.Thread(target=self._work, name="video", daemon=True).start()

    def want(self, seconds: float, width_px: int) -> None:
        """Asks for the picture at this time, at most `width_px` wide. It appears later in `picture`."""
        self._wanted = seconds, width_px
        self._asked.set()

    def close(self) -> None:
        self._closed = True
        self._asked.set()

    def _frames(self, container: InputContainer, from_s: float) -> Iterator[tuple[float, av.VideoFrame]]:
        """Yields the frames with their times in seconds, from the key frame before `from_s` on."""
        stream = container.streams.video[0]
        sound = container.streams.audio[0]
        origin_s = float((sound.start_time or 0) * tick_s(sound))
        with suppress(av.FFmpegError):
            container.seek(int((from_s + origin_s) / (tick_s(stream) or 1)), stream=stream)
            yield from ((frame.time - origin_s, frame) for frame in container.decode(stream) if frame.pts is not None)

    def _work(self) -> None:
        """Decodes the picture that was last asked for, again and again until the follower is closed."""
        with suppress(PlayerError), open_container(self.path) as container:
            stream = container.streams.video[0]
            stream.codec_context.thread_type = "AUTO"
            # DVDs and camcorders have pixels that are not square.
            pixel_aspect = float(stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1)
            frames: Iterator[tuple[float, av.VideoFrame]] = iter(())
            current: tuple[float, av.VideoFrame] | None = None
            following = current
            sought_s = 0.0
            shown = (-1.0, 0)
            while self._asked.wait() and not self._closed:
                self._asked.clear()
                seconds, width_px = self._wanted
                if (
                    not current
                    or (following and seconds > following[0] + _SEEK_BEYOND_S)
                    or seconds < min(current[0], sought_s)
                ):
                    sought_s = seconds
                    frames = self._frames(container, seconds)
                    current = next(frames, None)
                    following = next(frames, None)
                while following and following[0] <= seconds + 1e-3 and not self._closed:
                    current = following
                    following = next(frames, None)
                    sought_s = current[0]
                if current and shown != (current[0], width_px):
                    shown = current[0], width_px
                    self.picture = Picture(current[0], _rgb(current[1], width_px, pixel_aspect))


def _rgb(frame: av.VideoFrame, width_px: int, pixel_aspect: float) -> NDArray[np.uint8]:
    """Returns a frame's pixels, upright and scaled down to at most `width_px` across before turning."""
    whole_width = max(1, round(frame.width * pixel_aspect))
    width = max(2, min(width_px, whole_width))
    pixels = frame.reformat(width, max(2, frame.height * width // whole_width), "rgb24").to_ndarray()
    return np.ascontiguousarray(np.rot90(pixels, round(frame.rotation / 90)), dtype=np.uint8)

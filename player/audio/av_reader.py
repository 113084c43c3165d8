"""Decodes MP3, AAC and the sound of video files, through FFmpeg."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer

from player.audio.integrity import cut_short, mp3_header, mp4_is_cut_short
from player.audio.samples import Samples, pad_or_trim, silence
from player.base.media import MediaInfo
from player.base.problems import FileError, PlayerError

# Decoders need earlier packets to settle: MP3 for its bit reservoir, Opus for its prediction.
_PREROLL_FRAMES = 48_000
_FAR_FUTURE_S = 10**6
_LONG_MP3_S = 1800
_indexer = ThreadPoolExecutor(1, "MP3 index")
# Playlist formats are left out, since they would open other files and addresses.
_FORMATS = "aac,ac3,aiff,amr,ape,asf,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,w64,wav,wv"
# PyAV 18 raises on a tag that is not UTF-8 unless told otherwise; 19 does not, and has dropped the argument.
_LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}


def open_container(path: Path) -> InputContainer:
    """Opens a local media file with FFmpeg. Raises PlayerError if its format is not one that is allowed."""
    options = {"protocol_whitelist": "file", "format_whitelist": _FORMATS}
    try:
        container: InputContainer = av.open(f"file:{path}", "r", container_options=options, **_LENIENT_TAGS)
    except av.FFmpegError as error:
        raise PlayerError("it is not an audio file in a known format") from error
    return container


def tick_s(stream: av.stream.Stream) -> Fraction:
    """Returns the unit of a stream's time stamps in seconds, or 0 if it has none. PyAV 19 has its own type for this."""
    return Fraction(stream.time_base.numerator, stream.time_base.denominator) if stream.time_base else Fraction(0)


def _open_with_index(path: Path) -> InputContainer:
    """Opens an MP3 file and has FFmpeg index it, since the first exact seek would read through the whole file."""
    container = open_container(path)
    with suppress(av.FFmpegError):
        container.seek(_FAR_FUTURE_S * av.time_base)
    return container


class AvReader:
    """A `Reader` for the formats that FFmpeg decodes.

    Some containers round their time stamps to a millisecond, so a seek can land a few samples out. With `exact`, those
    are decoded from the start instead, once, and their samples counted.
    """

    def __init__(self, path: Path, exact: bool = False) -> None:
        self._container = open_container(path)
        self._used = False
        self._indexing: Future[InputContainer] | None = None
        try:
            self._describe(path)
        except (PlayerError, av.FFmpegError) as error:
            self._container.close()
            raise PlayerError(str(error) if isinstance(error, PlayerError) else "it is damaged") from error
        self._pending = silence(0, self._channels)
        self._pending_frame = -1
        self._blocks: Iterator[tuple[int, Samples]] = iter(())
        self._counts = exact and self._tick_frames > 1
        self._frames_by_stamp: dict[int, int] = {}
        self._counted_frames = 0

    def _describe(self, path: Path) -> None:
        """Chooses the audio stream, and sets `info`. Raises PlayerError if the file holds no sound."""
        streams = [stream for stream in self._container.streams.audio if stream.codec_context is not None]
        if not streams or not streams[0].codec_context.rate or not tick_s(streams[0]):
            raise PlayerError("it holds no sound")
        self._stream = stream = streams[0]
        self._layout = stream.codec_context.layout
        rate_hz = stream.codec_context.rate
        self._channels = self._layout.nb_channels
        self._tick_frames = tick_s(stream) * rate_hz
        self._first_tick = stream.start_time or 0
        ticks, stated_ticks = self._length_ticks(path)
        if ticks <= 0:
            raise PlayerError("it holds no sound")
        moving = any(
            not video.disposition & av.stream.Disposition.attached_pic for video in self._container.streams.video
        )
        codec = stream.codec_context.codec
        self.info = MediaInfo(
            path,
            rate_hz,
            round(ticks * self._tick_frames),
            codec.lossless and not codec.lossy,
            has_picture=moving,
            flaw=cut_short(float(ticks * tick_s(stream)), float(stated_ticks * tick_s(stream))),
        )

    def _length_ticks(self, path: Path) -> tuple[int, int]:
        """Returns the sound's real length, and the length that its header states, which is 0 if it states none."""
        name = self._container.format.name
        stated = self._stream.duration or 0
        if name == "mp3" and (header := mp3_header(path)):
            if header.fits_the_file and stated:
                return stated, stated
            # It has been cut short, or joined to another.
            return self._measure_ticks(), round(header.frames / self._tick_frames)
        if name in ("aac", "ac3", "eac3", "mp3"):
            # Without a header, the length of these raw streams is only guessed from the first packets.
            return self._measure_ticks(), 0
        if not stated:
            only_sound = len(self._container.streams) == 1
            whole_s = Fraction(self._container.duration or 0, av.time_base) if only_sound else 0
            return self._measure_ticks(), round(whole_s / tick_s(self._stream))
        if name.startswith("mov") and mp4_is_cut_short(path):
            return min(self._measure_ticks(), stated), stated
        return stated, stated

    def _measure_ticks(self) -> int:
        """Returns the sound's length, from the time stamp of its last packet."""
        self._used = True
        with suppress(av.FFmpegError):
            self._container.seek(int(_FAR_FUTURE_S / tick_s(self._stream)), stream=self._stream)
        if (last := self._last_tick()) is None:
            self._container.seek(0)
            last = self._last_tick() or 0
        return last - self._first_tick

    def _last_tick(self) -> int | None:
        """Reads the packets that are left, and returns when the last one ends, or None if there is none."""
        last = None
        with suppress(av.FFmpegError):
            for packet in self._container.demux(self._stream):
                if packet.pts is not None and packet.size:
                    last = max(last or 0, packet.pts + (packet.duration or 0))
        return last

    def read(self, start_frame: int, count: int) -> Samples:
        if start_frame >= self.info.frames:
            return silence(count, self._channels)
        try:
            return self._read(start_frame, count)
        except av.FFmpegError as error:
            self._pending_frame = -1
            raise FileError(f"{self.info.path.name} is damaged or cut short here") from error

    def _read(self, start_frame: int, count: int) -> Samples:
        """Returns `count` frames, decoding on from the last read where that is near, and seeking where it is not."""
        if self._pending_frame < 0 or not 0 <= start_frame - self._pending_frame <= _PREROLL_FRAMES:
            self._seek(start_frame)
        pieces = [self._pending]
        reached = self._pending_frame + len(self._pending)
        while reached < start_frame + count and (block := next(self._blocks, None)):
            frame, samples = block
            if frame > reached:
                pieces.append(silence(min(frame - reached, 100 * _PREROLL_FRAMES), self._channels))
            if frame + len(samples) > reached:
                pieces.append(samples[max(0, reached - frame) :])
                reached = frame + len(samples)
        samples = np.concatenate(pieces)[start_frame - self._pending_frame :]
        self._pending = samples[count:]
        self._pending_frame = start_frame + count
        return pad_or_trim(samples, count)

    def _seek(self, frame: int) -> None:
        """Starts decoding again, early enough before `frame` for the decoder to settle."""
        earlier = (min(frame, self._counted_frames) if self._counts else frame) - _PREROLL_FRAMES
        if earlier > 0:
            self._take_indexed()
            self._container.seek(self._first_tick + int(earlier / self._tick_frames), stream=self._stream)
        elif self._used:
            # Only a fresh start drops the encoder's priming samples in every format.
            self._switch_container(open_container(self.info.path))
        elif self._container.format.name == "mp3" and self.info.duration_s > _LONG_MP3_S:
            self._indexing = _indexer.submit(_open_with_index, self.info.path)
        self._used = True
        self._pending = silence(0, self._channels)
        self._pending_frame = frame
        self._blocks = self._decode()

    def _switch_container(self, other: InputContainer) -> None:
        """Closes the container in use, and goes on with another opening of the same file."""
        index = self._stream.index
        self._container.close()
        self._container = other
        self._stream = next(stream for stream in other.streams.audio if stream.index == index)

    def _take_indexed(self) -> None:
        """Changes to the container that was indexed in the background, if that is ready."""
        if self._indexing and self._indexing.done():
            indexing = self._indexing
            self._indexing = None
            if not indexing.exception():
                self._switch_container(indexing.result())

    def _start_of(self, stamp: int | None, expected: int | None) -> int:
        """Returns the frame at which a decoded block starts.

        That is the `expected` one, counted from the blocks before, unless its time `stamp` shows a real gap.
        """
        if stamp is None:
            return expected or 0
        stamped = self._frames_by_stamp.get(stamp, round((stamp - self._first_tick) * self._tick_frames))
        counted = stamp in self._frames_by_stamp
        if counted or expected is None or abs(stamped - expected) > self.info.rate_hz // 100:
            start = stamped
        else:
            start = expected
        if self._counts:
            self._frames_by_stamp[stamp] = start
            self._counted_frames = max(self._counted_frames, start)
        return start

    def _decode(self) -> Iterator[tuple[int, Samples]]:
        """Yields each block of samples with its first frame, from the current position on.

        Damaged packets are skipped.
        """
        expected: int | None = None
        converter = None
        converting = None
        for packet in self._container.demux(self._stream):
            try:
                frames = packet.decode()
            except av.FFmpegError:
                continue
            for frame in frames:
                shape = frame.format.name, frame.layout.name, frame.sample_rate
                if converter is None or shape != converting:
                    converter = av.AudioResampler("fltp", self._layout, self.info.rate_hz)
                    converting = shape
                start = self._start_of(frame.pts, expected)
                for converted in converter.resample(frame):
                    planes = converted.to_ndarray().astype(np.float32, copy=False)
                    yield start, np.ascontiguousarray(planes.T)
                    start += converted.samples
                expected = start

    def close(self) -> None:
        if self._indexing:
            self._indexing.add_done_callback(lambda done: None if done.exception() else done.result().close())
        self._container.close()

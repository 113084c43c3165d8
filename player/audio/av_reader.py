"""MP3, AAC and the sound of video files, through FFmpeg."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from player.audio.samples import Samples, padded, silence
from player.media import MediaInfo
from player.problems import PlayerError

# Decoders need earlier packets to settle: MP3 for its bit reservoir, Opus for its prediction.
_PREROLL_FRAMES = 48_000
_FAR_FUTURE_S = 10**6
# Playlist formats are left out, since they would open other files and addresses.
_FORMATS = "aac,ac3,aiff,amr,ape,asf,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,w64,wav,wv"


def open_container(path: Path) -> InputContainer:
    try:
        options = {"protocol_whitelist": "file", "format_whitelist": _FORMATS}
        return av.open(f"file:{path}", "r", container_options=options, metadata_errors="replace")
    except av.FFmpegError as error:
        raise PlayerError("it is not an audio file in a known format") from error


class AvReader:
    def __init__(self, path: Path) -> None:
        self._container = open_container(path)
        self._used = False
        try:
            self._describe(path)
        except (PlayerError, av.FFmpegError) as error:
            self._container.close()
            raise PlayerError(str(error) if isinstance(error, PlayerError) else "it is damaged") from error
        self._pending = silence(0, self._channels)
        self._pending_frame = -1
        self._blocks: Iterator[tuple[int, Samples]] = iter(())

    def _describe(self, path: Path) -> None:
        streams = [stream for stream in self._container.streams.audio if stream.codec_context is not None]
        if not streams or not streams[0].rate or not streams[0].time_base:
            raise PlayerError("it holds no sound")
        self._stream = stream = streams[0]
        self._channels = stream.layout.nb_channels
        self._tick_frames = Fraction(stream.time_base or 1) * stream.rate
        self._first_tick = stream.start_time or 0
        # Without a header, the length of these raw streams is only guessed from the first packets.
        name = self._container.format.name
        guessed = name in ("aac", "ac3", "eac3", "mp3") and not self._first_tick
        ticks = stream.duration if stream.duration and not guessed else self._measure_ticks()
        if ticks <= 0:
            raise PlayerError("it holds no sound")
        moving = any(
            not video.disposition & av.stream.Disposition.attached_pic for video in self._container.streams.video
        )
        codec = stream.codec_context.codec
        self.info = MediaInfo(
            path, stream.rate, round(ticks * self._tick_frames), codec.lossless and not codec.lossy, has_picture=moving
        )

    def _measure_ticks(self) -> int:
        self._used = True
        with suppress(av.FFmpegError):
            self._container.seek(int(_FAR_FUTURE_S * self._stream.rate / self._tick_frames), stream=self._stream)
        ends = (p.pts + (p.duration or 0) for p in self._container.demux(self._stream) if p.pts is not None)
        if (last := max(ends, default=None)) is None:
            self._container.seek(0)
            ends = (p.pts + (p.duration or 0) for p in self._container.demux(self._stream) if p.pts is not None)
            last = max(ends, default=0)
        return last - self._first_tick

    def read(self, start_frame: int, count: int) -> Samples:
        if start_frame >= self.info.frames:
            return silence(count, self._channels)
        try:
            return self._read(start_frame, count)
        except av.FFmpegError as error:
            self._pending_frame = -1
            raise PlayerError(f"{self.info.path.name} is damaged or cut short here") from error

    def _read(self, start_frame: int, count: int) -> Samples:
        if self._pending_frame < 0 or not 0 <= start_frame - self._pending_frame <= _PREROLL_FRAMES:
            self._seek(start_frame)
        pieces, reached = [self._pending], self._pending_frame + len(self._pending)
        while reached < start_frame + count and (block := next(self._blocks, None)):
            frame, samples = block
            if frame > reached:
                pieces.append(silence(min(frame - reached, 100 * _PREROLL_FRAMES), self._channels))
            pieces.append(samples[max(0, reached - frame) :])
            reached = max(reached, frame + len(samples))
        samples = np.concatenate(pieces)[start_frame - self._pending_frame :]
        self._pending, self._pending_frame = samples[count:], start_frame + count
        return padded(samples, count)

    def _seek(self, frame: int) -> None:
        earlier = frame - _PREROLL_FRAMES
        if earlier > 0:
            self._container.seek(self._first_tick + int(earlier / self._tick_frames), stream=self._stream)
        elif self._used:
            # Only a fresh start drops the encoder's priming samples in every format.
            fresh = open_container(self.info.path)
            index = self._stream.index
            self._container.close()
            self._container = fresh
            self._stream = next(stream for stream in fresh.streams.audio if stream.index == index)
        self._used = True
        self._pending, self._pending_frame = silence(0, self._channels), frame
        self._blocks = self._decode()

    def _decode(self) -> Iterator[tuple[int, Samples]]:
        expected: int | None = None
        converter, converting = None, None
        for packet in self._container.demux(self._stream):
            try:
                frames = packet.decode()
            except av.FFmpegError:
                continue
            for frame in frames:
                shape = frame.format.name, frame.layout.name, frame.sample_rate
                if converter is None or shape != converting:
                    converter, converting = av.AudioResampler("fltp", self._stream.layout, self.info.rate_hz), shape
                start = expected or 0
                if frame.pts is not None:
                    stamped = round((frame.pts - self._first_tick) * self._tick_frames)
                    # Some containers round their stamps to a millisecond; count samples unless there is a real gap.
                    if expected is None or abs(stamped - expected) > self.info.rate_hz // 100:
                        start = stamped
                for converted in converter.resample(frame):
                    planes = converted.to_ndarray().astype(np.float32, copy=False)
                    yield start, np.ascontiguousarray(planes.T)
                    start += converted.samples
                expected = start

    def close(self) -> None:
        self._container.close()

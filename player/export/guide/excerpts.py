"""The stretches of a recording that a guide holds, and their sound."""

import io
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from player.audio.samples import Samples, Sound, silence
from player.base.progress import Progress
from player.sync.timeline import Band, SpanBand, Timeline

RATE_HZ = 44_100
# A constant rate, because browsers seek only roughly in any other MP3. loops.js counts on both these rates.
_BITS_PER_S = 96_000
_GAP_S = 1.0
_FADE_S = 0.02
_BLOCK_FRAMES = 1 << 15


@dataclass(frozen=True)
class Excerpts:
    """The stretches of one recording that a guide holds."""

    timeline: Timeline
    spans_s: list[tuple[float, float]]
    """The start and end of each stretch in the recording. In the guide they follow one another, a second apart."""

    def pieces(self) -> Iterator[tuple[float, float, float]]:
        """Yields each stretch's start and end in the recording, and what to add to its times to get the guide's."""
        reached_s = 0.0
        for begin_s, end_s in self.spans_s:
            yield begin_s, end_s, reached_s - begin_s
            reached_s += end_s - begin_s + _GAP_S

    def guide_s(self, seconds: float) -> float | None:
        """Returns the time in the guide of a time in the recording, or None if the guide leaves it out."""
        return next(
            (round(seconds + shift_s, 3) for low, high, shift_s in self.pieces() if low - 1e-3 <= seconds < high), None
        )

    def overlaps(self, begin_s: float, end_s: float) -> Iterator[tuple[float, float, float]]:
        """Yields the parts of a stretch of the recording that the guide holds, in the form of `pieces`."""
        for low, high, shift_s in self.pieces():
            if min(end_s, high) - max(begin_s, low) > 0.02:
                yield max(begin_s, low), min(end_s, high), shift_s

    @property
    def length_s(self) -> float:
        """The length of the guide's sound, with the gaps."""
        return sum(high - low + _GAP_S for low, high in self.spans_s) - _GAP_S


def section_id(band: Band | SpanBand) -> str | None:
    """Returns the xml:id of a section's span or clip, if it has one."""
    return band.span.annotation.id if isinstance(band, SpanBand) else band.clip.id


def excerpts_of(timeline: Timeline, clips: Collection[str]) -> Excerpts:
    """Returns the stretches of these clips or form spans, named by id or label.

    With none, it is the whole recording.
    """
    if not clips:
        return Excerpts(timeline, [(timeline.begin_s, timeline.end_s)] if timeline.end_s > timeline.begin_s else [])
    spans_s: list[tuple[float, float]] = []
    for band in timeline.sections:
        if (section_id(band) in clips or band.label in clips) and band.end_s > band.begin_s:
            if spans_s and band.begin_s <= spans_s[-1][1] + 1e-3:
                spans_s[-1] = spans_s[-1][0], max(spans_s[-1][1], band.end_s)
            else:
                spans_s.append((band.begin_s, band.end_s))
    return Excerpts(timeline, spans_s)


def _blocks(sound: Sound, excerpts: Excerpts) -> Iterator[Samples]:
    """Yields the excerpts' sound in blocks, faded at each end and with silence between them."""
    for count, (begin_s, end_s) in enumerate(excerpts.spans_s):
        if count:
            yield silence(round(_GAP_S * RATE_HZ))
        first = round(begin_s * RATE_HZ)
        last = round(end_s * RATE_HZ)
        for frame in range(first, last, _BLOCK_FRAMES):
            frames = np.arange(frame, min(frame + _BLOCK_FRAMES, last))
            fade = np.minimum(np.minimum(frames - first, last - frames) / (_FADE_S * RATE_HZ), 1).astype(np.float32)
            yield sound.read(frame, len(frames)) * fade[:, None]


def mp3_of(sound: Sound, excerpts: Excerpts, progress: Progress) -> bytes:
    """Returns the excerpts as one MP3 file, and closes `sound`."""
    out = io.BytesIO()
    written = 0
    import av  # FFmpeg is slow to load

    with closing(sound), av.open(out, "w", format="mp3") as container:
        stream = container.add_stream("libmp3lame", rate=RATE_HZ)
        assert isinstance(stream, av.AudioStream)
        stream.codec_context.layout = "stereo"
        stream.codec_context.bit_rate = _BITS_PER_S
        for block in _blocks(sound, excerpts):
            progress(written / RATE_HZ / excerpts.length_s)
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block.T.clip(-1, 1)), "fltp", "stereo")
            frame.sample_rate = RATE_HZ
            frame.pts = written
            written += len(block)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return out.getvalue()

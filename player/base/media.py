"""What the document and the sound engine both need to know about audio files."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path


@dataclass(frozen=True, slots=True)
class MediaInfo:
    """The length and kind of an audio, video or MIDI file."""

    path: Path
    rate_hz: int
    frames: int
    lossless: bool
    pcm_bytes_per_frame: int | None = None
    has_picture: bool = False
    flaw: str = ""
    """What is wrong with a file that still plays. It completes the sentence `"NAME" …`."""
    is_midi: bool = False

    @property
    def duration_s(self) -> Fraction:
        return Fraction(self.frames, self.rate_hz)


@dataclass(frozen=True, slots=True)
class Take:
    """A file laid on a recording's time: its first sample is at `origin_s`; it sounds from `begin_s` to `end_s`."""

    media: MediaInfo
    origin_s: float
    begin_s: float
    end_s: float

"""The recordings, clips and points of MEI's performance module, with every time resolved to seconds."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from player.base.media import MediaInfo, Take
from player.mei.credits import Credits
from player.mei.xml import Element

END_TAG = "end"
"""The tag of a point at which the music stops."""
ALIGNED_TAG = "aligned"
"""The start of the tag of a point that the aligner placed and nobody has moved: `aligned-87`, `aligned-end`."""
KEPT_TAG = "kept"
"""The start of the tag of a point that holds an estimated time after a clip was edited: `kept`, `kept-end`."""
ACCEPTED_TAG = "accepted"
"""The tag of a point that the aligner placed and a person has accepted."""
DOUBTFUL_BELOW = 0.5


@dataclass(frozen=True, slots=True)
class MediaFile:
    """An `avFile`. `info` is set if it opens, and `fault` says why if it does not."""

    element: Element
    target: str
    path: Path | None = None
    remote: bool = False
    info: MediaInfo | None = None
    fault: str = ""

    @property
    def found(self) -> bool:
        return self.path is not None


@dataclass(frozen=True, slots=True, eq=False)
class Point:
    """A `when`. `seconds` is `time` as a float, for drawing and sorting."""

    element: Element
    id: str | None
    time: Fraction | None
    seconds: float | None
    data: tuple[str, ...]
    label: str
    tag: str
    """What kind of point it is: `@type`, or `@n` before MEI 4, which has no `@type` here."""

    @property
    def is_end(self) -> bool:
        return self.tag in (END_TAG, f"{ALIGNED_TAG}-{END_TAG}", f"{KEPT_TAG}-{END_TAG}")

    @property
    def is_aligned(self) -> bool:
        return self.tag.partition("-")[0] == ALIGNED_TAG

    @property
    def is_provisional(self) -> bool:
        """Whether the aligner may replace it."""
        return self.tag.partition("-")[0] in (ALIGNED_TAG, KEPT_TAG)

    @property
    def confidence(self) -> float | None:
        """The aligner's confidence from 0 to 1, for a barline that it placed."""
        percent = self.tag.partition("-")[2]
        return int(percent) / 100 if self.is_aligned and percent.isdecimal() and len(percent) <= 3 else None


@dataclass(frozen=True, slots=True)
class Clip:
    """A `clip`: a stretch of a recording. `begin` and `end` are in seconds."""

    element: Element
    id: str | None
    label: str
    type: str
    description: str
    begin: Fraction | None
    end: Fraction | None
    startid: str | None

    @property
    def is_sound(self) -> bool:
        """Whether the times are usable: false if the begin could not be read, or the clip runs backwards."""
        return self.begin is not None and (self.end is None or self.end >= self.begin)


@dataclass(frozen=True, slots=True)
class Recording:
    """A `recording`, with its media files, clips and points. `begin` and `end` are in seconds."""

    element: Element
    id: str | None
    label: str | None
    description: str
    begin: Fraction
    end: Fraction | None
    startid: str | None
    media: tuple[MediaFile, ...]
    missing: tuple[MediaFile, ...]
    """The file to look for, for each stretch that should have sound and has none."""
    takes: tuple[Take, ...]
    clips: tuple[Clip, ...]
    points: tuple[Point, ...]
    cents: tuple[int, ...]
    """How far it sounds above the written pitch: throughout, or in each movement."""
    credits: Credits

"""The rows that every table format is read into and written from, whatever the file looks like."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Kind = Literal["bars", "clips", "annotations", "spans"]
Counting = Literal["written", "played", "beats"]
"""With "beats", each row is the next beat of the score as it is played."""
KINDS: tuple[Kind, ...] = ("bars", "clips", "annotations", "spans")
KIND_TITLES: dict[Kind, str] = {
    "bars": "Bar times",
    "clips": "Clips",
    "annotations": "Annotations",
    "spans": "Sections",
}
"""What the window calls each kind."""
PLAIN_TABLE = "a table"
"""The format of a table that has no other name."""


class BarRef(NamedTuple):
    """How a row names its place. With neither `id` nor `number`, it is simply the next barline."""

    id: str = ""
    number: str = ""
    beat: float = 1
    """The beat in the bar, from 1. In a table of bar times, rows on other beats only reveal a pickup."""
    quarters: float = 0.0
    """An offset into the bar, in quarter notes."""
    share: float = 0.0
    """An offset as a share of the bar's length, for formats that give no beat."""
    written: str = ""
    """The bar's cell as it stands, if another cell gives the beat."""


class Mark(NamedTuple):
    """One row of a file: a moment or a stretch, by time or by bar, with its text."""

    line: int
    """The row's line in the file, for messages."""
    begin_s: float
    end_s: float | None = None
    label: str = ""
    """All the row's text, with several columns joined."""
    bar: BarRef | None = None
    name: str = ""
    """The first column of text alone, which names a clip or a span."""
    is_a_moment: bool = False
    """Whether the row gives an end, and it is the same as its start."""
    end_bar: BarRef | None = None
    movement: str = ""
    """The number or name of the row's movement, if it gives one."""
    layer: str = ""
    staves: str = ""
    comment: str = ""
    """The columns of text after `name`, a line each."""


@dataclass
class DataFile:
    """The marks that were read from a file, and what its format says about their meaning."""

    format: str
    """The name of the file's format, as the user is told it."""
    kind: Kind
    """What the file most likely holds."""
    marks: list[Mark]
    counting: Counting | None = None
    last_is_end: bool | None = None
    counts_every_measure: bool = False
    """Whether bars are counted from 0, with a pickup and both halves of a split bar included."""
    in_recording_time: bool = False
    """Whether times are those of the MEI file. Other programs count from the first sample of the audio file."""
    has_times: bool = True
    """Whether the rows have times. If not, they are placed by their bars."""
    has_whole_numbers_only: bool = False
    """Whether the format writes a bar such as 12b as 12."""
    rows_are_beats: bool = False
    """Whether a heading or the labels say that each row is a beat, though nothing marks the downbeats."""
    labels_may_be_beats: bool = False
    """Whether labels such as 1 2 3 1 2 3 are still to be tried as beats, which needs the score."""
    columns_read: str = ""
    """A sentence that says what each column of a table was taken for."""
    ignored: dict[str, list[str]] = field(default_factory=dict)
    """For each kind of import, the columns that it would not use."""
    notes: list[str] = field(default_factory=list)

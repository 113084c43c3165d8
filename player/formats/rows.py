"""What every importer produces, whatever the file looked like."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Kind = Literal["bars", "clips", "annotations", "spans"]
Counting = Literal["written", "played", "beats"]
"""With "beats", each row is the next beat of the score as it is played."""
KINDS: tuple[Kind, ...] = ("bars", "clips", "annotations", "spans")
PLAIN_TABLE = "a table"
"""The format of a table that has no other name."""


class BarRef(NamedTuple):
    """How a row names its place. With neither `id` nor `number`, it is simply the next barline."""

    id: str = ""
    number: str = ""
    beat: float = 1
    """Rows on other beats only reveal a pickup."""
    quarters: float = 0.0
    share: float = 0.0
    """Of the bar's length, for formats that give no beat."""
    written: str = ""
    """The bar's cell as it stands, if another cell gives the beat."""


class Mark(NamedTuple):
    line: int
    begin_s: float
    end_s: float | None = None
    label: str = ""
    bar: BarRef | None = None
    name: str = ""
    """For a clip, where `label` joins several columns: the first of them."""
    is_a_moment: bool = False
    """Whether the row gives an end, and it is the same as its start."""
    end_bar: BarRef | None = None
    movement: str = ""
    """Its number or name, if the row says."""
    layer: str = ""
    staves: str = ""
    comment: str = ""
    """The columns of text after `name`, a line each."""


@dataclass
class DataFile:
    format: str
    kind: Kind
    """What the file most likely holds."""
    marks: list[Mark]
    counting: Counting | None = None
    last_is_end: bool | None = None
    counts_every_measure: bool = False
    """From 0, a pickup and both halves of a split bar included."""
    in_recording_time: bool = False
    """Other programs count from the first sample of the audio file."""
    has_times: bool = True
    """If not, its marks are placed by their bars."""
    has_whole_numbers_only: bool = False
    rows_are_beats: bool = False
    """Whether a heading or the labels say so, though nothing marks the downbeats."""
    labels_may_be_beats: bool = False
    """Whether labels such as 1 2 3 1 2 3 are still to be tried as beats, which needs the score."""
    columns_read: str = ""
    """A sentence that says what each column of a table was taken for."""
    ignored: dict[str, list[str]] = field(default_factory=dict)
    """For each kind of import, the columns that it would not use."""
    notes: list[str] = field(default_factory=list)

"""What the planners of all kinds of import share: their input, the rows that they plan, and common checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from player.base.problems import PlayerError
from player.formats.bar_matching import Choices
from player.formats.places import place_of
from player.formats.rows import BarRef, DataFile, Mark
from player.mei.undo import xml_safe
from player.mei.xml import Element, fold_white_space
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import Passage
from player.sync.timeline import Timeline

MOST_NAMED = 30
"""How many columns, lines or layers the notes name at most."""


class PlannedRow(NamedTuple):
    """What one line of the file will become: a point, a clip, an annotation or a span."""

    line: int
    begin_s: float
    end_s: float | None
    text: str
    targets: tuple[Element, ...] = ()
    """The bar or the notes that a point is linked to."""
    is_annotation: bool = False
    place: Place | None = None
    """The place in the score of an annotation that has no time."""
    where: str = ""
    """The place or the passage in words, for a row that has no time."""
    span: tuple[Passage, str, str] | None = None
    """A span's passage, layer and comment."""


class PlannedRows(NamedTuple):
    """What a planner returns."""

    rows: list[PlannedRow]
    choices: Choices | None = None
    """How a table of bar times was matched with the score."""


@dataclass(frozen=True)
class ImportRequest:
    """What a planner is given: the file's marks, where they are to go, and what the user has chosen."""

    edition: Edition
    timeline: Timeline
    data: DataFile
    is_kind_chosen: bool
    """Whether the user chose what the rows become. If not, that was told from the file."""
    asked: Choices
    notes: list[str]
    """Sentences for the user. The planner adds to them."""

    @property
    def offset_s(self) -> float:
        """What must be added to the file's times to get the recording's."""
        return 0.0 if self.data.in_recording_time else self.timeline.file_origin_s

    @property
    def movement(self) -> int:
        """The index of the movement in which the file's bars begin."""
        return self.asked.movement or 0

    def marks_by_time(self) -> list[Mark]:
        """Returns the file's marks, sorted by their start."""
        return sorted(self.data.marks, key=lambda mark: mark.begin_s)

    def start_places(self) -> list[Place]:
        """Returns the place in the score where each mark begins, for a file that names bars."""
        return [place_of(self.edition.score, self.movement, mark, mark.bar or BarRef()) for mark in self.data.marks]


def is_aligned(timeline: Timeline) -> bool:
    """Tells whether this is a recording that has times for bars of the score."""
    return bool(timeline.recording and timeline.score_map.passes)


def one_line(text: str) -> str:
    """Returns a cell's text on one line, and without characters that XML cannot hold."""
    return fold_white_space(xml_safe(text))


def note_disorder(request: ImportRequest) -> None:
    """Adds a note about the first line whose time is earlier than that of the line before, if there is one."""
    for mark, following in pairwise(request.data.marks):
        if following.begin_s < mark.begin_s:
            request.notes.append(
                f"Line {following.line} has an earlier time than the line before; check both for a slip."
            )
            return


def in_recording_time(request: ImportRequest, rows: list[PlannedRow]) -> list[PlannedRow]:
    """Returns the rows moved from the file's time to the recording's. Adds a note if any lie after its end."""
    moved = []
    for row in rows:
        end_s = row.end_s + request.offset_s if row.end_s else row.end_s
        moved.append(row._replace(begin_s=row.begin_s + request.offset_s, end_s=end_s))
    timeline = request.timeline
    if timeline.takes and (late := [row for row in moved if row.begin_s > timeline.end_s + 1]):
        request.notes.append(f"From line {late[0].line} on, the times lie after the end of the recording.")
    return moved


@contextmanager
def naming_line(line: int) -> Iterator[None]:
    """Makes any PlayerError that is raised inside name this line of the file."""
    try:
        yield
    except PlayerError as error:
        raise PlayerError(error.message, line) from error

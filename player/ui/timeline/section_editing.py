"""The one interface for editing sections: the clips of a recording and the spans of the score."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from player.project.edition import Edition
from player.session.selection import Selection
from player.sync.timeline import Band, SpanBand, Timeline


class EditContext(NamedTuple):
    """What a command works on, as it is when the command is given."""

    edition: Edition
    timeline: Timeline
    selection: Selection
    playhead_s: float


class SectionEditing(ABC):
    """What can be done with one kind of section. `sections.py` chooses the kind.

    An edit that is not possible raises `PlayerError`.
    """

    can_be_dragged: bool
    """Whether a whole section of this kind can be dragged along the timeline. Its edges always can."""
    convert_command: str
    """The name of the command that turns it into the other kind."""

    @abstractmethod
    def split(self, context: EditContext) -> None:
        """Splits the selected sections at the playhead, or else the innermost one there."""

    @abstractmethod
    def merge(self, context: EditContext) -> None:
        """Merges the selected sections. One alone is merged with the next in its lane."""

    @abstractmethod
    def nudge(self, context: EditContext, by_s: float) -> None:
        """Moves the selected sections a little: later if `by_s` is positive, else earlier."""

    @abstractmethod
    def move_edge_to_playhead(self, context: EditContext, is_end: bool) -> None:
        """Moves the begin or the end of the last selected section, or else of the innermost one, to the playhead."""

    @abstractmethod
    def move_edge(
        self, edition: Edition, timeline: Timeline, band: Band | SpanBand, is_end: bool, seconds: float, alone: bool
    ) -> None:
        """Moves the begin or the end of a section to a time. Sections that share that edge follow, unless `alone`."""

    @abstractmethod
    def describe(self, timeline: Timeline, band: Band | SpanBand, times_text: str) -> list[str]:
        """Returns the lines of a section's tooltip. `times_text` says when it begins and ends."""

"""The one interface for editing sections: the clips of a recording and the spans of the score."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from player.editing import markup
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.session.selection import Selection
from player.sync.targets import Target
from player.sync.timeline import Band, SpanBand, Timeline


class EditContext(NamedTuple):
    """What a command works on, as it is when the command is given."""

    edition: Edition
    timeline: Timeline
    selection: Selection
    playhead_s: float


class SectionDetails(NamedTuple):
    """What the inspector shows of a selected section."""

    name: str
    summary: str
    fields: dict[str, str]
    """The values that can be typed, by the name of their field."""
    target: Target | None = None
    """The music that it is linked to."""


class SectionEditing(ABC):
    """What can be done with one kind of section. `sections.py` chooses the kind.

    An edit that is not possible raises `PlayerError`.
    """

    can_be_dragged: bool
    """Whether a whole section of this kind can be dragged along the timeline. Its edges always can."""
    convert_command: str
    """The name of the command that turns it into the other kind."""
    delete_step_name: str
    """What Undo calls the deletion of one."""

    @abstractmethod
    def add(self, edition: Edition, timeline: Timeline, begin_s: float, end_s: float, layer: str) -> Element:
        """Adds a section without a label between two times, and returns it. Only spans have a layer."""

    def rename(self, edition: Edition, element: Element, label: str) -> None:
        markup.set_label(edition, element, label)

    @abstractmethod
    def edge_place(self, timeline: Timeline, seconds: float, is_end: bool) -> Place | None:
        """Returns where in the score the begin or the end of a section falls if it is put at this time."""

    @abstractmethod
    def selected(self, selection: Selection) -> list[Element]:
        """Returns the elements of the selected sections of this kind."""

    @abstractmethod
    def delete(self, edition: Edition, elements: list[Element]) -> None:
        """Deletes these sections."""

    @abstractmethod
    def details(self, edition: Edition, selection: Selection) -> SectionDetails:
        """Returns what the inspector shows of the one selected section."""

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

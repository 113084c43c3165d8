"""The one source of systems for the handout, the music example and the guide: engraved, or cut from printed pages."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from player.base.progress import Progress
from player.engrave.chord_room import chord_room
from player.engrave.engraver import engrave_excerpt, engrave_whole
from player.engrave.excerpt import standalone
from player.engrave.faults import left_out_movements
from player.engrave.systems import EngravedMovement, EngravingOptions, System
from player.export.printed_systems import PrintedSystems
from player.pages.facsimile import Facsimile
from player.pages.page_decoder import PageDecoder
from player.project.edition import Edition
from player.project.snapshot import Snapshot
from player.score.chords import ChordLabel


class OutputSystem(NamedTuple):
    """An engraved system, or a printed one in the same shape."""

    system: System
    crop: int | None = None
    """The number of a printed system's picture. An engraved system has none."""
    across: tuple[float, float] = (0.0, 1.0)
    """The left and right edges of the part of that picture that is shown, as shares of its width."""


class MovementSystems(NamedTuple):
    """The systems of one movement, or the reason why it cannot be engraved."""

    movement: int
    systems: list[OutputSystem]
    fault: str | None = None


class SystemSource:
    """Gives the systems of a score: from `pages` if there are any, and otherwise engraved. Any thread may use it."""

    def __init__(
        self, music: Snapshot, pages: Facsimile | None, engraving: EngravingOptions, chords: Sequence[ChordLabel] = ()
    ) -> None:
        """Engraved music makes room for `chords`, the labels that will be drawn on it."""
        self.score = music.score
        self.is_printed = bool(pages)
        self._music = music
        self._pages = pages
        self._engraving = engraving._replace(chord_room=chord_room(music.score, chords))
        self._bars: range | None = None
        self._excerpt_mei = ""
        self._printed: PrintedSystems | None = None

    @classmethod
    def of_bars(
        cls, edition: Edition, bars: range | None, pages: Facsimile | None, engraving: EngravingOptions
    ) -> "SystemSource":
        """Returns the source of some bars of one movement, or with None of all. Call it in the document's thread."""
        source = cls(edition.snapshot, pages, engraving, edition.chords)
        source._bars = bars
        if bars and not pages:
            chosen = edition.score.bars[bars.start : bars.stop]
            movement = edition.score.movements[chosen[0].movement].element
            measures = [bar.element for bar in chosen]
            source._excerpt_mei = standalone(edition.document, movement, False, measures, engraving)
        return source

    def movements(self, width: float, progress: Progress, is_narrow: bool = False) -> list[MovementSystems]:
        """Returns the systems, by movement, for a width in drawing units. It waits until all are made.

        With `is_narrow`, each printed system is cut in two at a barline, since it cannot be broken anew.
        """
        if not self._pages:
            return [
                MovementSystems(one.movement, [OutputSystem(system) for system in one.systems], one.fault)
                for one in self._engrave(width, progress)
            ]
        if self._printed is None:
            self._printed = PrintedSystems(self.score, self._pages, self._bars, progress)
        return [
            MovementSystems(movement, [OutputSystem(one.system, one.crop, one.across) for one in systems])
            for movement, systems in groupby(self._printed.systems(width, is_narrow), lambda one: one.movement)
        ]

    def pictures(
        self, systems: Iterable[OutputSystem], encoding: Literal["WEBP", "JPEG"], progress: Progress
    ) -> dict[int, bytes]:
        """Returns the pictures that these systems show, by their `crop`. Engraved systems have none."""
        if self._printed is None:
            return {}
        crops = sorted({one.crop for one in systems if one.crop is not None})
        pictures = {}
        with PageDecoder() as decoder:
            for count, crop in enumerate(crops):
                progress(count / len(crops))
                pictures[crop] = self._printed.picture(decoder, crop, encoding)
        return pictures

    def left_out(self, movements: Sequence[MovementSystems]) -> list[str]:
        """Returns a message for each movement that cannot be engraved. Raises PlayerError if none can be."""
        return left_out_movements(
            self.score, [EngravedMovement(one.movement, [], fault=one.fault) for one in movements]
        )

    def _engrave(self, width: float, progress: Progress) -> list[EngravedMovement]:
        """Engraves the chosen bars, or else every movement with the title above the first."""
        if self._bars:
            excerpt = engrave_excerpt(self._excerpt_mei, width, self._engraving, progress)
            return [excerpt._replace(movement=self.score.bars[self._bars.start].movement)]
        music = self._music
        return engrave_whole(music.data, music.part, len(self.score.movements), width, progress, True, self._engraving)

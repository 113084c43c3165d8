"""Keeps the score and its indexes, and reads them again after the bars have been corrected."""

from collections.abc import Collection, Mapping
from enum import Enum, auto
from functools import cached_property

from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.project.annotation_index import AnnotationIndex
from player.project.snapshot import Snapshot
from player.score.kept_movements import KeptMovement, untouched_by
from player.score.score import Score
from player.score.timed_beats import timed_beats
from player.sync.routes import RouteMap
from player.sync.score_map import ScoreMap
from player.sync.targets import TargetIndex

BAR_TAGS = ("mdiv", "section", "ending", "scoreDef", "measure", "staff", "multiRest", "repeatMark", "dir")
"""The elements that decide which bars there are, how long they last and in what order they are played."""
_TITLE_TAGS = ("title", "composer", "persName", "name")


class ScoreChange(Enum):
    """What a change to the document means for the places in the score."""

    NONE = auto()
    TIMED_MUSIC = auto()
    """A bar or note with a `@when` has changed, so a point may have another place."""
    BARS = auto()
    """The bars must be read again. That happens only in a score without notes."""


class IndexedScore:
    """One reading of the score, with everything that holds for as long as its bars stay the same."""

    def __init__(self, document: Document, score: Score) -> None:
        """Indexes the score. The places of timed beats are added to `score` itself."""
        # Points may be linked to these as to notes, also to those that were added since the file was read.
        score.places |= timed_beats(score)
        self.score = score
        self.snapshot = Snapshot(document, score)
        self.targets = TargetIndex(document, score)
        self.annotation_index = AnnotationIndex(document, score)

    @cached_property
    def routes(self) -> RouteMap:
        return RouteMap(self.score)

    @cached_property
    def written_map(self) -> ScoreMap:
        """The score at its written tempo."""
        return ScoreMap.as_written(self.score)


class ScoreCache:
    """Holds the current reading of a document's score."""

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._current: IndexedScore | None = IndexedScore(document, score)
        self._kept_movements = score.kept_movements

    @property
    def current(self) -> IndexedScore:
        """The score as it is now. The bars are read again only here, not after each change of a long edit."""
        if self._current is None:
            self._current = IndexedScore(self._document, Score(self._document, self._kept_movements))
            self._kept_movements = self._current.score.kept_movements
        return self._current

    def take_over(self, movements: Mapping[Element, KeptMovement]) -> None:
        """Takes the readings, made beforehand, of movements that have just been put into the document."""
        self._kept_movements = {**self._kept_movements, **movements}

    def forget(self, elements: Collection[Element], attribute: str | None) -> ScoreChange:
        """Drops what a change has made stale, and returns what that change means for places in the score."""
        self._kept_movements = untouched_by(elements, self._kept_movements)
        if self._current and attribute not in (XML_ID, "facs") and any(element.tag in BAR_TAGS for element in elements):
            self._current = None
        if self._current is None:
            return ScoreChange.BARS
        if any(element.tag in _TITLE_TAGS for element in elements):
            self._current.snapshot.read_title(self._document)
        self._current.annotation_index.forget(elements)
        return ScoreChange.TIMED_MUSIC if self._current.targets.forget(elements) else ScoreChange.NONE

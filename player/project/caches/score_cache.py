"""Keeps the score and its indexes, and reads them again after the bars have been corrected."""

from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.project.annotation_index import AnnotationIndex
from player.project.snapshot import Snapshot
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


class IndexedScore(NamedTuple):
    """One reading of the score, with everything that holds for as long as its bars stay the same."""

    score: Score
    snapshot: Snapshot
    routes: RouteMap
    targets: TargetIndex
    annotation_index: AnnotationIndex
    written_map: ScoreMap
    """The score at its written tempo."""

    @classmethod
    def build(cls, document: Document, score: Score) -> "IndexedScore":
        """Returns the score with all its indexes. The places of timed beats are added to `score` itself."""
        # Points may be linked to these as to notes, also to those that were added since the file was read.
        score.places |= timed_beats(score)
        return cls(
            score=score,
            snapshot=Snapshot(document, score),
            routes=RouteMap(score),
            targets=TargetIndex(document, score),
            annotation_index=AnnotationIndex(document, score),
            written_map=ScoreMap.as_written(score),
        )


class ScoreCache:
    """Holds the current reading of a document's score."""

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._current: IndexedScore | None = IndexedScore.build(document, score)

    @property
    def current(self) -> IndexedScore:
        """The score as it is now. The bars are read again only here, not after each change of a long edit."""
        if self._current is None:
            self._current = IndexedScore.build(self._document, Score(self._document))
        return self._current

    def forget(self, elements: Collection[Element], attribute: str | None) -> ScoreChange:
        """Drops what a change has made stale, and returns what that change means for places in the score."""
        if attribute not in (XML_ID, "facs") and any(element.tag in BAR_TAGS for element in elements):
            self._current = None
        if self._current is None:
            return ScoreChange.BARS
        if any(element.tag in _TITLE_TAGS for element in elements):
            self._current.snapshot.read_title(self._document)
        self._current.annotation_index.forget(elements)
        return ScoreChange.TIMED_MUSIC if self._current.targets.forget(elements) else ScoreChange.NONE

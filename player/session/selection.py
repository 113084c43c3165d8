"""What the user has selected on the timeline and in the score."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from player.base.lazy import NDArray, np
from player.base.notifier import Notifier
from player.mei.performance import Point
from player.mei.xml import Element
from player.score.model import Place
from player.score.spans import Passage, ScoreSpan, end_of, is_whole_bars
from player.session.session import Session
from player.sync.occurrences import occurrences
from player.sync.timeline import Band


def _toggle_element(elements: Collection[Element], element: Element) -> list[Element]:
    """Returns the elements without this one if it is among them, and otherwise with it at the end."""
    if element in elements:
        return [one for one in elements if one is not element]
    return [*elements, element]


class Selection:
    """The selected items and time on the timeline, and the selected music in the score."""

    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self.dragged_to: Notifier[Place | None] = Notifier()
        """Emitted with the place in the score that a boundary is being dragged over, and with None afterwards."""
        self._session = session
        self.items: dict[Element, None] = {}
        """The selected clips, spans and points, in the order chosen."""
        self.music: list[Element] = []
        """The selected bars and notes."""
        self.passage: Passage | None = None
        """The passage from which `music` comes, if it was selected by dragging."""
        self.range_s: tuple[float, float] | None = None
        """The stretch of time that is selected on the timeline."""
        self._times_s: tuple[object, NDArray[np.float64]] | None = None
        session.timeline_changed.connect(self.clear)
        session.edited.connect(self._check_passage)
        self._score: object = None
        """The reading of the score whose bars `passage` counts."""

    @property
    def bands(self) -> list[Band]:
        """The bands of the selected clips."""
        timeline = self._session.timeline
        return [band for band in timeline.bands if band.clip.element in self.items] if timeline and self.items else []

    @property
    def spans(self) -> list[ScoreSpan]:
        edition = self._session.edition
        if not edition:
            return []
        annots = (one for one in self.items if one.tag == "annot" and edition.document.contains(one))
        return [span for one in annots if (span := edition.annotation_index.placed(one).span)]

    @property
    def points(self) -> list[Point]:
        """The selected points that have a time, in time order."""
        edition = self._session.edition
        if not edition:
            return []
        found = [edition.point(one) for one in self.items if one.tag == "when" and edition.document.contains(one)]
        return sorted((point for point in found if point.seconds is not None), key=lambda point: point.seconds or 0.0)

    def point_times_s(self) -> NDArray[np.float64]:
        """Returns the times of the selected points. They are kept, since every frame asks for them."""
        timeline = self._session.timeline
        if self._times_s is None or self._times_s[0] is not timeline:
            self._times_s = timeline, np.array([point.seconds for point in self.points], dtype=np.float64)
        return self._times_s[1]

    def span_s(self) -> tuple[float, float] | None:
        """Returns the begin and end of the selection in the recording, or None.

        That is the selected range; or else the nearest time that the selected music or spans are played; or else the
        time that the selected clips cover.
        """
        timeline = self._session.timeline
        spans = self.spans
        bands = self.bands
        now_s = self._session.seconds
        if self.range_s or not timeline:
            return self.range_s
        passage = self.music_passage()
        if spans and not passage:
            passage = Passage(min(one.passage.start for one in spans), max(one.passage.end for one in spans))
        if passage and (times_s := occurrences(timeline.score_map, passage)):
            return min(times_s, key=lambda one: 0 if one[0] <= now_s < one[1] else abs(one[0] - now_s))
        return (min(band.begin_s for band in bands), max(band.end_s for band in bands)) if bands else None

    def _check_passage(self) -> None:
        """Drops a selected passage after the bars were corrected, since it counts them by position."""
        score = self._session.edition.score if self._session.edition else None
        if self.passage and score is not self._score:
            self.set_music([])

    def music_keys(self) -> list[str]:
        """Returns the keys by which the views of the score know the selected bars and notes."""
        return [self._session.edition.document.key(element) for element in self.music] if self._session.edition else []

    def music_places(self) -> list[Place]:
        """Returns the places of the selected bars and notes, in written order."""
        edition = self._session.edition
        return sorted(filter(None, map(edition.score.place_of, self.music))) if edition else []

    def clear(self) -> None:
        self.music = []
        self.passage = None
        self.set_items([])

    def set_items(self, elements: Iterable[Element], range_s: tuple[float, float] | None = None) -> None:
        """Selects these clips, spans and points, and this stretch of time, instead of the present ones."""
        self.items = dict.fromkeys(elements)
        self.range_s = range_s
        self._times_s = None
        self.changed.emit()

    def toggle_item(self, element: Element) -> None:
        """Adds a clip, span or point to the selection, or takes it out."""
        self.set_items(_toggle_element(self.items, element))

    def set_music(self, elements: list[Element]) -> None:
        """Selects these bars and notes instead of the present ones."""
        self.music = elements
        self.passage = None
        self.changed.emit()

    def set_passage(self, passage: Passage) -> None:
        """Selects a passage: its bars if it is whole bars in all staves, and otherwise its notes."""
        assert self._session.edition
        score = self._session.edition.score
        start, end, staves = passage
        bars = score.bars[start.bar : end.bar + 1]
        if is_whole_bars(score, passage) and not staves:
            self.music = [bar.element for bar in bars]
        else:
            self.music = [
                event.element
                for bar in bars
                for event in bar.events
                if event.sounds and event.origin == "file"
                if start <= Place(bar.index, event.onset + 1e-3) < end
                if not staves or event.staff in staves
            ]
        self.passage = passage
        self._score = score
        self.changed.emit()

    def music_passage(self) -> Passage | None:
        """Returns the passage from the first of the selected bars and notes to the end of the last."""
        edition = self._session.edition
        places = [] if self.passage else self.music_places()
        if not edition or not places:
            return self.passage
        ends = (end_of(edition.score, element) for element in self.music)
        return Passage(places[0], max(filter(None, ends)))

    def toggle_music(self, element: Element) -> None:
        """Adds a bar or note to the selection, or takes it out."""
        self.set_music(_toggle_element(self.music, element))

    def extend_bars_to(self, bar: int) -> None:
        """Selects the bars from the first selected one, or else the sounding one, to the one with this index."""
        assert self._session.edition
        if places := self.music_places():
            from_bar = places[0].bar
        elif self._session.position:
            from_bar = self._session.position.bar
        else:
            from_bar = bar
        low, high = sorted((from_bar, bar))
        self.set_music([one.element for one in self._session.edition.score.bars[low : high + 1]])

"""What the user has selected on the timeline and in the score."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from player.base.notifier import Notifier
from player.mei.performance import Point
from player.mei.xml import Element
from player.score.model import Place
from player.score.spans import Passage, ScoreSpan, end_of, is_whole_bars
from player.session.session import Session
from player.sync.occurrences import occurrences
from player.sync.timeline import Band


class Selection:
    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self._session = session
        self.items: dict[Element, None] = {}
        """Clips, spans and points, in the order chosen."""
        self.music: list[Element] = []
        self.passage: Passage | None = None
        """If `music` was dragged out."""
        self.range_s: tuple[float, float] | None = None
        self._times_s: tuple[object, NDArray[np.float64]] | None = None
        session.timeline_changed.connect(self.clear)
        session.edited.connect(self._check_passage)
        self._score: object = None

    @property
    def bands(self) -> list[Band]:
        timeline = self._session.timeline
        return [band for band in timeline.bands if band.clip.element in self.items] if timeline and self.items else []

    @property
    def spans(self) -> list[ScoreSpan]:
        edition = self._session.edition
        annots = (one for one in self.items if edition and one.tag == "annot" and edition.document.contains(one))
        return [span for one in annots if edition and (span := edition.writings.placed(one).span)]

    @property
    def points(self) -> list[Point]:
        """In time order."""
        edition = self._session.edition
        found = (
            [edition.point(e) for e in self.items if e.tag == "when" and edition.document.contains(e)]
            if edition
            else []
        )
        return sorted((point for point in found if point.seconds is not None), key=lambda point: point.seconds or 0.0)

    def point_times_s(self) -> NDArray[np.float64]:
        """Kept, since it is asked for at every frame."""
        timeline = self._session.timeline
        if self._times_s is None or self._times_s[0] is not timeline:
            self._times_s = timeline, np.array([point.seconds for point in self.points], dtype=np.float64)
        return self._times_s[1]

    def span_s(self) -> tuple[float, float] | None:
        """The selected range; else the nearest time through the selected music or spans; else around the clips."""
        timeline, spans, bands, now_s = self._session.timeline, self.spans, self.bands, self._session.seconds
        if self.range_s or not timeline:
            return self.range_s
        passage = self.music_passage()
        if spans and not passage:
            passage = Passage(min(one.passage.start for one in spans), max(one.passage.end for one in spans))
        if passage and (times_s := occurrences(timeline.score_map, passage)):
            return min(times_s, key=lambda one: 0 if one[0] <= now_s < one[1] else abs(one[0] - now_s))
        return (min(band.begin_s for band in bands), max(band.end_s for band in bands)) if bands else None

    def _check_passage(self) -> None:
        """Its bars are counted, and may have been corrected."""
        score = self._session.edition.score if self._session.edition else None
        if self.passage and score is not self._score:
            self.set_music([])

    def music_keys(self) -> list[str]:
        return [self._session.edition.document.key(element) for element in self.music] if self._session.edition else []

    def music_places(self) -> list[Place]:
        edition = self._session.edition
        return sorted(filter(None, map(edition.score.place_of, self.music))) if edition else []

    def clear(self) -> None:
        self.music, self.passage = [], None
        self.set_items([])

    def set_items(self, elements: Iterable[Element], range_s: tuple[float, float] | None = None) -> None:
        self.items, self.range_s, self._times_s = dict.fromkeys(elements), range_s, None
        self.changed.emit()

    def toggle_item(self, element: Element) -> None:
        self.set_items([e for e in self.items if e is not element] if element in self.items else [*self.items, element])

    def set_music(self, elements: list[Element]) -> None:
        self.music, self.passage = elements, None
        self.changed.emit()

    def set_passage(self, passage: Passage) -> None:
        """Its bars, if it is whole ones in all staves; else its notes."""
        assert self._session.edition
        score, (start, end, staves) = self._session.edition.score, passage
        bars = score.bars[start.bar : end.bar + 1]
        events = (
            (Place(bar.index, e.onset + 1e-3), e) for bar in bars for e in bar.events if e.sounds and e.origin == "file"
        )
        if is_whole_bars(score, passage) and not staves:
            self.music = [bar.element for bar in bars]
        else:
            self.music = [e.element for at, e in events if start <= at < end and (not staves or e.staff in staves)]
        self.passage, self._score = passage, score
        self.changed.emit()

    def music_passage(self) -> Passage | None:
        """From the first of the selected music to the end of the last."""
        edition, places = self._session.edition, [] if self.passage else self.music_places()
        if not edition or not places:
            return self.passage
        return Passage(places[0], max(filter(None, (end_of(edition.score, element) for element in self.music))))

    def toggle_music(self, element: Element) -> None:
        self.set_music([e for e in self.music if e is not element] if element in self.music else [*self.music, element])

    def extend_bars_to(self, bar: int) -> None:
        """From the first bar selected, or else the sounding one."""
        assert self._session.edition
        position, places = self._session.position, self.music_places()
        low, high = sorted((places[0].bar if places else position.bar if position else bar, bar))
        self.set_music([one.element for one in self._session.edition.score.bars[low : high + 1]])

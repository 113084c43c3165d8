"""What the user has selected on the timeline and in the score."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from player.base.notifier import Notifier
from player.mei.performance import Point
from player.mei.xml import Element
from player.project.session import Session
from player.score.model import Place
from player.sync.timeline import Band


class Selection:
    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self._session = session
        self.items: dict[Element, None] = {}
        """Clips and points, in the order chosen."""
        self.music: list[Element] = []
        self.range_s: tuple[float, float] | None = None
        self._times_s: tuple[object, NDArray[np.float64]] | None = None
        session.timeline_changed.connect(self.clear)

    @property
    def bands(self) -> list[Band]:
        timeline = self._session.timeline
        return [band for band in timeline.bands if band.clip.element in self.items] if timeline and self.items else []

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
        """The selected range; else the nearest pass through the selected bars; else around the selected clips."""
        timeline, places, bands = self._session.timeline, self.music_places(), self.bands
        if self.range_s or not timeline:
            return self.range_s
        if places and (starts := timeline.score_map.passes_of(places[0].bar)):
            passes = timeline.score_map.passes
            first = last = min(starts, key=lambda index: abs(passes[index].begin_s - self._session.seconds))
            while last + 1 < len(passes) and passes[last].bar < passes[last + 1].bar <= places[-1].bar:
                last += 1
            return passes[first].begin_s, passes[last].end_s
        return (min(band.begin_s for band in bands), max(band.end_s for band in bands)) if bands else None

    def music_keys(self) -> list[str]:
        return [self._session.edition.document.key(element) for element in self.music] if self._session.edition else []

    def music_places(self) -> list[Place]:
        edition = self._session.edition
        return sorted(filter(None, map(edition.score.place_of, self.music))) if edition else []

    def clear(self) -> None:
        self.music = []
        self.set_items([])

    def set_items(self, elements: Iterable[Element], range_s: tuple[float, float] | None = None) -> None:
        self.items, self.range_s, self._times_s = dict.fromkeys(elements), range_s, None
        self.changed.emit()

    def toggle_item(self, element: Element) -> None:
        self.set_items([e for e in self.items if e is not element] if element in self.items else [*self.items, element])

    def set_music(self, elements: list[Element]) -> None:
        self.music = elements
        self.changed.emit()

    def toggle_music(self, element: Element) -> None:
        self.set_music([e for e in self.music if e is not element] if element in self.music else [*self.music, element])

    def extend_bars_to(self, bar: int) -> None:
        """From the first bar selected, or else the sounding one."""
        assert self._session.edition
        position, places = self._session.position, self.music_places()
        low, high = sorted((places[0].bar if places else position.bar if position else bar, bar))
        self.set_music([one.element for one in self._session.edition.score.bars[low : high + 1]])

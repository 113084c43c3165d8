"""The margin's list: each annotation once, with all the times at which it is heard."""

from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate
from math import inf
from typing import NamedTuple

from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.project.annotation_index import markers_of
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import Passage, passage_name
from player.sync.cues import Cue
from player.sync.timeline import Timeline


class Entry(NamedTuple):
    """One annotation in the margin."""

    annotation: Annotation
    place: Place | None
    passage: Passage | None
    bars: str
    """The name of its bars, such as "Bars 5–7", or an empty text."""
    number: int | None
    """The number on its marker in the score."""
    times_s: tuple[float, ...]
    """When it pops up in this recording, once for each pass."""

    def cue_near(self, seconds: float) -> Cue:
        """Returns its cue that is nearest to a time. If the recording never reaches it, the cue's time is infinite."""
        nearest_s = min(self.times_s, key=lambda time_s: abs(time_s - seconds), default=inf)
        return Cue(nearest_s, self.annotation, self.place, self.passage)


class Upcoming:
    """Finds the first entry that is still to come, without going through them. They are in the order of the margin."""

    def __init__(self, entries: list[Entry]) -> None:
        self._places = [entry.place for entry in entries if entry.place]
        lasts_s = [max(entry.times_s, default=-inf) for entry in entries]
        self._latest_s = list(accumulate(lasts_s, max))
        self._latest_without_place_s = list(accumulate(lasts_s[len(self._places) :], max))

    def index(self, top: Place | None, now_s: float) -> int:
        """Returns the index of the first entry that is not before the place `top`, or else that of the last.

        Where either has no place, it goes by the time.
        """
        if top is None:
            index = bisect_left(self._latest_s, now_s)
        elif (index := bisect_left(self._places, top)) == len(self._places):
            index += bisect_left(self._latest_without_place_s, now_s)
        return min(index, len(self._latest_s) - 1)


def list_entries(edition: Edition, timeline: Timeline) -> list[Entry]:
    """Returns the annotations that are shown, in the order of the score. Those with no place there come last."""
    times_s: defaultdict[Element, list[float]] = defaultdict(list)
    for cue in timeline.cues:
        times_s[cue.annotation.element].append(cue.seconds)
    shown = [one for one in edition.timeline_cache.shown_annotations if one.annotation.text or not one.span]
    numbers = {marker.annotation.element: marker.number for marker in markers_of(shown, ())}
    entries = []
    for annotation, place, _, passage, _ in shown:
        own_times_s = tuple(times_s[annotation.element])
        if not place and own_times_s and (position := timeline.score_map.position(own_times_s[0])):
            place = Place(position.bar, position.quarters)
        bars = passage_name(edition.score, passage) if passage else ""
        bars = bars[:1].upper() + bars[1:]
        entries.append(Entry(annotation, place, passage, bars, numbers.get(annotation.element), own_times_s))
    return sorted(entries, key=_order)


def _order(entry: Entry) -> tuple[bool, Place, float, float]:
    return entry.place is None, entry.place or Place(0), entry.number or inf, min(entry.times_s, default=inf)

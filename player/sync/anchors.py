"""Collects what ties a recording's times to places in the score, and drops what only looks like a jump."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import NamedTuple

from player.mei import xml
from player.mei.document import Document
from player.mei.performance import Point, Recording
from player.mei.xml import Element
from player.score.score import Score
from player.sync.routes import RouteMap

# How late a note may come and still belong with the notes after it, and how far behind it may lie.
_STRAY_DELAY_S = 2.0
_STRAY_DISTANCE_QUARTERS = 4.0
_SAME_MOMENT_S = 0.25
# A clip that starts this share of a repeat ahead of a point on the same place has played it; less is a lead-in.
_REPEAT_SHARE = 0.6
_NOTES = ("note", "chord", "nc", "neume", "syllable")


class Target(NamedTuple):
    """A place in the score. Tuples of these sort in written order."""

    bar: int
    written_s: float
    score_quarters: float
    """From the start of the score, repeats not counted."""
    key: str
    is_note: bool


class Anchor(NamedTuple):
    seconds: float
    target: Target
    span_end_s: float | None = None
    """For the start of a clip or recording, where that ends. None for a point."""


class TargetIndex:
    """Looks up the place that an id means, once."""

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._score = score
        self._known: dict[tuple[str, ...], Target | None] = {}
        self._bar_quarters = [0.0]
        for bar in score.bars:
            self._bar_quarters.append(self._bar_quarters[-1] + bar.quarters)
        self._anchors: dict[Element, Anchor] = {}
        self._index_timed_music()

    def _index_timed_music(self) -> None:
        self.timed: dict[str, Target] = {}
        """By the id of a `when`: the earliest element whose `@when` names it."""
        for element in self._document.timed_music:
            if target := self.of_element(element):
                for name in xml.pointers(element, "when"):
                    self.timed[name] = min(target, self.timed.get(name, target))

    def forget(self, elements: Collection[Element]) -> None:
        """These have changed."""
        for element in elements:
            self._anchors.pop(element, None)
        if self._document.timed_music and not set(elements).isdisjoint(self._document.timed_music):
            self._anchors.clear()
            self._index_timed_music()

    def anchors_of(self, points: Sequence[Point]) -> list[Anchor]:
        anchors, known = [], self._anchors
        for point in points:
            anchor = known.get(point.element)
            if anchor and anchor.seconds == point.seconds:
                anchors.append(anchor)
            elif point.seconds is not None and (target := self.of_point(point)):
                known[point.element] = anchor = Anchor(point.seconds, target)
                anchors.append(anchor)
        return anchors

    def of_element(self, element: Element) -> Target | None:
        if element.tag == "annot" or xml.ancestor(element, "annot") is not None:
            return None
        if element not in self._document.order or not (place := self._score.place_of(element)):
            return None
        written_s = self._score.bars[place.bar].seconds_at(place.quarters)
        quarters = self._bar_quarters[place.bar] + place.quarters
        return Target(place.bar, written_s, quarters, self._document.key(element), element.tag in _NOTES)

    def of_ids(self, names: tuple[str, ...]) -> Target | None:
        """The earliest of the places that these ids mean."""
        if not self._known.get(names):
            found = (next(filter(None, map(self.of_element, self._document.holders(name))), None) for name in names)
            targets = list(filter(None, found))
            first = min(targets, default=None)
            # A point may name a bar together with the notes that open it.
            notes = (t for t in targets if first and t.is_note and t.score_quarters == first.score_quarters)
            self._known[names] = min(notes, default=first)
        return self._known[names]

    def of_point(self, point: Point) -> Target | None:
        return self.of_ids(point.data) or self.timed.get(point.id or "")


def collect_anchors(recording: Recording, index: TargetIndex, routes: RouteMap) -> list[Anchor]:
    """In time order. Where one goes back in the score, the music does."""
    points = index.anchors_of(recording.points)
    points.sort()
    points = _without_strays(points)
    spans = [(recording.begin, recording.end, recording.startid)]
    spans += [(clip.begin, clip.end, clip.startid) for clip in recording.clips if clip.begin is not None]
    starts = [
        Anchor(float(begin), target, float(end) if end is not None and end > begin else float("inf"))
        for begin, end, name in spans
        if name and (target := index.of_ids((name,)))
    ]
    if not starts:
        return points
    # Of clips that start together, the shortest is the most exact.
    starts.sort(key=lambda start: (start.seconds, start.span_end_s))
    starts = [start for n, start in enumerate(starts) if n == 0 or start.seconds != starts[n - 1].seconds]
    rivals: dict[int, list[Anchor]] = defaultdict(list)
    for anchor in (*points, *starts):
        rivals[anchor.target.bar].append(anchor)
    kept = [s for s in starts if not _outranked(s, rivals[s.target.bar], routes) and _agrees(s, points, routes)]
    for start in kept:
        points.insert(bisect_right(points, start.seconds, key=attrgetter("seconds")), start)
    return points


def _without_strays(anchors: list[Anchor]) -> list[Anchor]:
    """A real repeat comes back to an element already heard; a late note of a chord is a new one."""
    kept = anchors[:1]
    heard = {anchor.target.key for anchor in kept}
    for anchor in anchors[1:]:
        last_s, last, _ = kept[-1]
        seconds, target, _ = anchor
        behind = last.score_quarters - target.score_quarters
        if behind > -1e-6:
            delay_s = seconds - last_s
            late_note = target.key not in heard and delay_s < _STRAY_DELAY_S and (target.is_note or behind < 1e-6)
            if behind <= _STRAY_DISTANCE_QUARTERS and (late_note or delay_s < _SAME_MOMENT_S):
                if behind < 1e-6 and target.is_note:
                    kept[-1] = Anchor(last_s, target)
                heard.add(target.key)
                continue
            heard.clear()
        heard.add(target.key)
        kept.append(anchor)
    return kept


def _outranked(start: Anchor, rivals: list[Anchor], routes: RouteMap) -> bool:
    """Whether a point, or a clip further in, times the same place on the same pass."""
    assert start.span_end_s is not None
    same_pass_s = _REPEAT_SHARE * routes.shortest_return_s(start.target.bar)
    for rival in rivals:
        lead_s = rival.seconds - start.seconds
        if rival is start or abs(rival.target.written_s - start.target.written_s) > 1e-6 or lead_s >= same_pass_s:
            continue
        if rival.span_end_s is None:
            if -min(_STRAY_DELAY_S, same_pass_s) < lead_s and rival.seconds < start.span_end_s:
                return True
        elif lead_s > 0 and rival.span_end_s <= start.span_end_s and rival.seconds < start.span_end_s:
            return True
    return False


def _agrees(start: Anchor, points: list[Anchor], routes: RouteMap) -> bool:
    """False for a clip whose begin contradicts the points on both sides of it."""
    after = bisect_left(points, start.seconds, key=attrgetter("seconds"))
    if after < len(points) and points[after].seconds == start.seconds:
        return False
    if not 0 < after < len(points):
        return True
    low, high = points[after - 1].target, points[after].target
    if low.score_quarters < start.target.score_quarters < high.score_quarters:
        return True
    played_once = routes.shortest_return_s(low.bar) == float("inf")
    return not (routes.follows(low.bar, high.bar) or low.bar == high.bar or (played_once and low < high))

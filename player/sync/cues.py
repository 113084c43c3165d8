"""Works out cues: the times at which annotations fire during playback."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

from player.mei.annotations import Annotation
from player.mei.performance import Point
from player.score.model import Place
from player.score.spans import Passage, ScoreSpan
from player.sync.score_map import ScoreMap

_NOTICE_S = 3.0
_WORDS_PER_SECOND = 2.8
_CHARACTERS_PER_WORD = 6


class PlacedAnnotation(NamedTuple):
    """An annotation with its place in the score. If `timed`, points fire it; otherwise reaching the place does."""

    annotation: Annotation
    place: Place | None
    timed: bool
    passage: Passage | None = None
    """The passage of its span, or else the passage up to the last bar that it marks."""
    span: ScoreSpan | None = None

    def is_shown(self, hidden_layers: Container[str]) -> bool:
        return not self.span or self.span.layer not in hidden_layers


class Cue(NamedTuple):
    """One firing of an annotation, at a time in a recording."""

    seconds: float
    annotation: Annotation
    place: Place | None
    passage: Passage | None = None


def reading_time_s(text: str) -> float:
    """Returns how many seconds a listener needs to notice and read a text."""
    return _NOTICE_S + max(len(text.split()), len(text) / _CHARACTERS_PER_WORD) / _WORDS_PER_SECOND


def find_cues(annotations: Sequence[PlacedAnnotation], points: Sequence[Point], score_map: ScoreMap) -> list[Cue]:
    """Returns the cues in time order. `points` need only hold those that have to do with annotations."""
    by_when: dict[str, list[int]] = defaultdict(list)
    by_id: dict[str, int] = {}
    firings: set[tuple[float, int]] = set()
    annotations = [one for one in annotations if one.annotation.text or not one.span]
    for index, (annotation, place, timed, _, _) in enumerate(annotations):
        for name in annotation.when:
            by_when[name].append(index)
        if timed and annotation.id:
            by_id.setdefault(annotation.id, index)
        if place and not timed:
            firings.update((seconds, index) for seconds in score_map.times_of(place))
    for point in points:
        if point.seconds is not None:
            if point.id in by_when:
                firings.update((point.seconds, index) for index in by_when[point.id])
            for name in point.data:
                if name in by_id:
                    firings.add((point.seconds, by_id[name]))
    fired = ((seconds, annotations[index]) for seconds, index in sorted(firings))
    return [Cue(seconds, one.annotation, one.place, one.passage) for seconds, one in fired]


class CueTracker:
    """Fires each cue once as playback crosses it. A seek arms what lies ahead and fires nothing."""

    def __init__(self, cues: Sequence[Cue], seconds: float) -> None:
        self._cues = cues
        self.seek(seconds)

    def seek(self, seconds: float) -> None:
        """Makes the cues from this time on ready to fire, and fires none."""
        self._next = bisect_left(self._cues, seconds - 1e-4, key=lambda cue: cue.seconds)

    def advance(self, seconds: float) -> Sequence[Cue]:
        """Returns the cues that playback has crossed since the last call, up to this time."""
        first = self._next
        self._next = max(first, bisect_right(self._cues, seconds + 1e-4, key=lambda cue: cue.seconds))
        return self._cues[first : self._next]

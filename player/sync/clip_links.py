"""Finds the clips and annotations that no longer match their bars after the bars were given new times."""

from typing import NamedTuple

from player.base.clock import clock_text
from player.mei.performance import Clip
from player.mei.xml import Element
from player.score.model import Place
from player.score.score import Score
from player.sync.score_map import ScoreMap
from player.sync.targets import TargetIndex
from player.sync.timeline import Timeline

_UNNOTICED_S = 0.1
_PLAINLY_LATE_S = 0.5
_LONG_LEAD_IN_S = 3.0


class LinkedClip(NamedTuple):
    """A clip whose `@startid` names a place in the score."""

    clip: Clip
    begin_s: float
    place: Place
    place_s: float
    """When the place that the clip names is played, on the nearest pass."""

    @property
    def lead_s(self) -> float:
        """The lead-in: how long before its place the clip begins. It is negative if the clip begins late."""
        return self.place_s - self.begin_s

    def misses_its_place(self, score_map: ScoreMap) -> bool:
        """Tells whether the clip begins plainly after its place, or so long before it that other bars lie between."""
        holds_a_bar = score_map.index_at(self.place_s) > score_map.index_at(self.begin_s - _UNNOTICED_S) + 1
        return self.lead_s < -_PLAINLY_LATE_S or (holds_a_bar and self.lead_s > _LONG_LEAD_IN_S)

    def complaint(self, score: Score) -> str:
        """Returns the words that tell the user how far the clip is from its place."""
        place = score.place_name(self.place) or "the place that it is tied to"
        return f"it begins at {clock_text(self.begin_s, 1)}, but {place} begins at {clock_text(self.place_s, 1)}"


def linked_clips(score: Score, targets: TargetIndex, timeline: Timeline) -> list[LinkedClip]:
    """Returns the clips of a timeline whose `@startid` names a place that the recording plays."""
    found = []
    for clip in timeline.clips:
        if clip.startid and clip.begin is not None and (target := targets.of_ids((clip.startid,))):
            begin_s = float(clip.begin)
            place = Place(target.bar, score.bars[target.bar].quarters_at(target.written_s))
            if times_s := timeline.score_map.times_of(place):
                found.append(LinkedClip(clip, begin_s, place, min(times_s, key=lambda s: abs(s - begin_s))))
    return found


class ClipLeads:
    """Remembers each clip's lead-in as it was first seen, until the clip itself is edited."""

    def __init__(self) -> None:
        self._leads_s: dict[tuple[Element, float, Place], float] = {}

    def strayed(self, linked: list[LinkedClip], score_map: ScoreMap) -> list[LinkedClip]:
        """Returns the clips whose bar has moved away since they were first seen, and those that plainly miss it."""
        found = []
        for one in linked:
            first_lead_s = self._leads_s.setdefault((one.clip.element, one.begin_s, one.place), one.lead_s)
            moved = abs(one.lead_s - first_lead_s) > _UNNOTICED_S and abs(one.lead_s) > _UNNOTICED_S
            # A take's begin is where its file lies.
            if (moved or one.misses_its_place(score_map)) and one.clip.element.find("avFile") is None:
                found.append(one)
        return found


def home_bar(score_map: ScoreMap, seconds: float) -> int:
    """Returns the index of the bar in which an annotation for this time is stored: the last one begun by then."""
    return score_map.passes[max(score_map.index_at(seconds), 0)].bar if score_map.passes else 0


def moment_homes(score: Score, timelines: list[Timeline]) -> dict[Element, Element]:
    """Returns the measure that sounds at the time of each annotation that has one cue and no place of its own."""
    if not score.bars:
        return {}
    homes: dict[Element, list[int]] = {}
    for timeline in timelines:
        for cue in timeline.cues:
            element = cue.annotation.element
            if cue.annotation.when and not any(name in element.attrib for name in ("startid", "plist", "tstamp")):
                homes.setdefault(element, []).append(home_bar(timeline.score_map, cue.seconds))
    return {element: score.bars[bars[0]].element for element, bars in homes.items() if len(bars) == 1}

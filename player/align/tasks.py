"""Plans and runs the aligning of one recording of a document, whole or around the user's corrections."""

import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from player.align import aligner
from player.align.aligner import Alignment, Performance
from player.align.music import Music, Pin, music_of
from player.align.prefetch import Prefetch
from player.align.timing import AlignedSegment, time_again
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of
from player.mei.performance import DOUBTFUL_BELOW
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.project.edition import Edition
from player.project.snapshot import Snapshot
from player.sync.timeline import Timeline

Aligner = Callable[[Music, Performance, Progress], Alignment]
Level = Literal["bar", "note"]
_BARS_AROUND = 6
"""How many bars are timed again on each side of a correction.

A higher number corrects a longer drift, but also moves bars that were checked.
"""
_MARGIN_S = 3.0
_UNREADABLE_SHARE = 0.15
"""With more than this share of the bars in doubt, a tapped recording is a better guide than the pages."""
_LEAST_MODEL_PINS = 4

_written: WeakKeyDictionary[Snapshot, Music] = WeakKeyDictionary()
_written_lock = threading.Lock()


class Result(NamedTuple):
    """What an alignment task has found, ready to be written into the document."""

    alignment: Alignment
    replaces_s: list[tuple[float, float]]
    """The aligner's earlier points inside these spans give way."""
    model: Timeline | None = None
    """The other recording by whose sound it was aligned, if any."""


def _doubtful_share(result: Result) -> float:
    """Returns the share of the aligned barlines that are in doubt, or 1 if there are none."""
    moments = (one for part in result.alignment.stretches for one in part.moments)
    doubts = [one.confidence < DOUBTFUL_BELOW for one in moments if one.quarters == 0]
    return sum(doubts) / len(doubts) if doubts else 1.0


def _why_not(music: Music, pages: Facsimile) -> str:
    """Returns the message that says why a recording could not be aligned with printed pages, and what to do."""
    if music.has_notes:
        cause = "this recording does not seem to be of these pages, so it was not aligned. If it is"
    elif pages.missing:
        cause = "the pictures of the pages are missing, so no notes can be read. If you cannot locate them"
    else:
        cause = "no notes can be read on these pages. Instead"
    return f"{cause}, tap along with one recording; others are then aligned with that one by their sound"


def _model_for(edition: Edition, timeline: Timeline) -> Timeline | None:
    """Returns the other recording in which a person has set the most pins, or None if none has enough."""
    others = [other for other in edition.timelines if other is not timeline and other.takes]
    best = max(others, key=lambda other: len(pins_of(other)), default=None)
    return best if best and len(pins_of(best)) >= _LEAST_MODEL_PINS else None


def after_prefetch(prefetch: Prefetch | None, align: Aligner = aligner.align) -> Aligner:
    """Returns an aligner that first waits for the `prefetch`, so that the same features are not taken twice."""

    def wait_and_align(music: Music, performance: Performance, progress: Progress) -> Alignment:
        if prefetch:
            listening = part_of(progress, 0.0, aligner.FEATURES_SHARE)
            prefetch.wait_if_for(performance.takes, performance.begin_s, performance.end_s, listening)
        return align(music, performance, progress)

    return wait_and_align


def pins_of(timeline: Timeline) -> list[Pin]:
    """Returns the timeline's pins: the anchors that a person placed, moved or accepted."""
    assert timeline.table
    pairs = zip(timeline.table.points, timeline.table.targets, strict=True)
    return [Pin(p.seconds or 0.0, t.bar, t.written_s) for p, t in pairs if t and not p.is_provisional]


@dataclass(frozen=True)
class AlignmentTask:
    """All that is needed to align one recording. It is made where the document is edited; any thread may `run` it."""

    edition: Edition
    timeline: Timeline
    level: Level
    pins: list[Pin]
    corrections: list[range]
    """The passes to time again, with their ends staying put. It is empty to align the whole recording."""
    snapshot: Snapshot
    transitions: set[tuple[int, int]]
    pages: Facsimile | None
    """The pages to read the notes from, where the score has none."""
    model: Timeline | None
    """A recording that a person has timed, to go by if the pages cannot be read."""

    def run(self, progress: Progress, align: Aligner = aligner.align) -> Result:
        """Aligns the recording, and returns the result.

        It goes by the score's notes, else by the printed pages, else by the sound of the `model`.
        """
        score = self.snapshot.score
        reading = part_of(progress, 0, 0.3)
        aligning = part_of(progress, 0.3, 1)
        if score.has_notes or not (self.pages or self.model):
            return self._align_with(self._written_music(), progress, align)
        # These are imported late, since they load Pillow.
        from player.align.audio_to_audio import heard_music
        from player.align.printed_templates import printed_music

        if self.pages:
            music = printed_music(score, self.transitions, self.pages, reading)
            try:
                result = self._align_with(music, aligning, align) if music.has_notes else None
            except aligner.NoMatchError:
                result = None
            if result and (not self.model or self.corrections or _doubtful_share(result) < _UNREADABLE_SHARE):
                return result
            if not self.model:
                raise PlayerError(_why_not(music, self.pages))
        assert self.model
        music = heard_music(score, self.transitions, self.model, reading)
        return self._align_with(music, aligning, align)._replace(model=self.model)

    def _written_music(self) -> Music:
        """Returns the score as the aligner needs it. That is worked out once for all of its recordings."""
        with _written_lock:
            if self.snapshot not in _written:
                _written[self.snapshot] = music_of(self.snapshot.score, self.snapshot.notes, self.transitions)
            return _written[self.snapshot]

    def _align_with(self, music: Music, progress: Progress, align: Aligner) -> Result:
        """Aligns with this `music`: the whole recording, or only the `corrections` if there are any."""
        timeline = self.timeline
        if not self.corrections:
            performance = Performance(timeline.takes, timeline.begin_s, timeline.end_s, self.pins)
            return Result(align(music, performance, progress), [(-1.0, float("inf"))])
        count = len(self.corrections)
        parts = [
            self._correct(music, passes, part_of(progress, n / count, (n + 1) / count))
            for n, passes in enumerate(self.corrections)
        ]
        return Result(Alignment(parts), [(part.moments[0].seconds - 1e-3, part.end_s - 1e-3) for part in parts])

    def _correct(self, music: Music, indexes: range, progress: Progress) -> AlignedSegment:
        """Times the passes at these `indexes` again, between their outer barlines."""
        timeline = self.timeline
        passes = timeline.score_map.passes[indexes.start : indexes.stop]
        begin_s, end_s = passes[0].begin_s, passes[-1].end_s
        span_s = max(timeline.begin_s, begin_s - _MARGIN_S), min(timeline.end_s, end_s + _MARGIN_S)
        features = aligner.features_of(timeline.takes, *span_s, part_of(progress, 0, 0.5))
        pins = [pin for pin in self.pins if begin_s < pin.seconds < end_s]
        bars = [one.bar for one in passes]
        barlines_s = [*(one.begin_s for one in passes), end_s]
        return time_again(music, features, bars, barlines_s, pins, part_of(progress, 0.5, 1))


def plan(
    edition: Edition, recording: Element, level: Level | None = None, settled: Collection[Pin] = ()
) -> AlignmentTask:
    """Returns the task that aligns a recording.

    If it has been aligned before, the task covers only the bars around pins that are not yet `settled`.
    Raises PlayerError if there is no audio or no score.
    """
    timeline = edition.timeline(recording)
    if not timeline.takes:
        raise PlayerError("the recording has no audio to align")
    if not edition.score.bars:
        what = "no bars were found on the pages" if edition.facsimiles else "there is no score"
        raise PlayerError(f"{what} to align the recording with")
    level = level if edition.score.has_notes else "bar"
    assert timeline.table
    pins = pins_of(timeline)
    earlier = [t for p, t in zip(timeline.table.points, timeline.table.targets, strict=True) if t and p.is_aligned]
    had: Level = "note" if any(target.written_s for target in earlier) else "bar"
    new = sorted(set(pins) - set(settled))
    # After the aligner's last point the bars are only guessed, and may not be played at all.
    reached_s = max((point.seconds or 0.0 for point in timeline.points if point.is_aligned), default=0.0)
    corrects = earlier and level in (None, had) and all(pin.seconds < reached_s for pin in new)
    corrections = _passes_around(timeline, new, pins) if corrects else []
    return AlignmentTask(
        edition,
        timeline,
        level or had,
        pins,
        corrections,
        edition.snapshot,
        edition.routes.transitions(),
        edition.only_pages,
        _model_for(edition, timeline),
    )


def _passes_around(timeline: Timeline, new: list[Pin], pins: list[Pin]) -> list[range]:
    """Returns the ranges of passes to time again around the `new` pins.

    Each reaches out to the next pinned barline, or a few bars on to one that is not in doubt.
    """
    score_map = timeline.score_map
    passes = timeline.score_map.passes
    pinned = {score_map.index_at(pin.seconds) for pin in pins if pin.written_s == 0}
    wanted: set[int] = set()
    for start in {max(score_map.index_at(pin.seconds), 0) for pin in new}:
        wanted.add(start)
        for side in (-1, 1):
            index = start + side
            while (
                0 <= index < len(passes)
                and abs(passes[min(index, index - side)].end_s - passes[max(index, index - side)].begin_s) < 1e-3
            ):
                if (side > 0 and index in pinned) or (
                    abs(index - start) > _BARS_AROUND and not timeline.doubted[index]
                ):
                    break
                wanted.add(index)
                if index in pinned:
                    break
                index += side
    ranges: list[range] = []
    for index in sorted(wanted):
        joins = ranges and ranges[-1].stop == index and abs(passes[index - 1].end_s - passes[index].begin_s) < 1e-3
        first = ranges.pop().start if joins else index
        ranges.append(range(first, index + 1))
    return ranges


def plan_after_move(edition: Edition, before: Timeline) -> AlignmentTask | None:
    """Returns a task that finds the aligner's points again around each barline that has moved since `before`.

    Returns None if there is nothing to find, or the order of the bars has changed.
    """
    timeline = edition.timeline(before.recording_element())
    old, new = before.score_map.passes, timeline.score_map.passes
    if not timeline.takes or [one.bar for one in old] != [one.bar for one in new]:
        return None
    moved = [index for index, one in enumerate(new) if abs(one.begin_s - old[index].begin_s) > 1e-6]
    if not moved:
        return None
    first = moved[0]
    if first > 0 and abs(new[first - 1].end_s - new[first].begin_s) < 1e-3:
        first -= 1
    passes = range(first, moved[-1] + 1)
    low_s, high_s = new[passes[0]].begin_s + 1e-3, new[passes[-1]].end_s - 1e-3
    is_unbroken = all(abs(new[index].end_s - new[index + 1].begin_s) < 1e-3 for index in passes[:-1])
    if not is_unbroken or not any(p.is_aligned and low_s < (p.seconds or 0.0) < high_s for p in timeline.points):
        return None
    return replace(plan(edition, timeline.recording_element(), settled=pins_of(timeline)), corrections=[passes])

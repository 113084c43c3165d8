"""Aligning a recording of a document: what to compute, and how the result is written."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from player.align import aligner
from player.align.aligner import Music, Stretch
from player.align.by_ear import heard_music
from player.align.coarse import Pin
from player.align.features import extract_features, unit_rows
from player.align.printed import printed_music
from player.align.templates import moments_of, spectra
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of
from player.base.wording import counted
from player.editing import points, recordings
from player.mei.performance import ALIGNED_TAG, DOUBTFUL_BELOW, Point
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.project.edition import Edition
from player.project.snapshot import Snapshot
from player.sync.timeline import Timeline

Level = Literal["bar", "note"]
_BARS_AROUND = 6
"""Timed again on each side of a correction. More mends a longer drift, and moves bars that were checked."""
_MARGIN_S = 3.0
_CORRECTION_REACH_S = 3.5
"""How far a bar may move then. More mends larger errors, and may slip onto a like bar."""
_PINNED_REACH_S = 0.5
"""No point is added this near to a fixed one on the same place; further off, it is another pass."""
_UNREADABLE_SHARE = 0.15
"""With more bars than this in doubt, a tapped recording is a better guide than the pages."""
_LEAST_MODEL_PINS = 4
_LEAST_CENTS = 10
"""Nearer than this to the written pitch, nothing is noted in the file."""


class Result(NamedTuple):
    stretches: list[Stretch]
    replaces_s: list[tuple[float, float]]
    """The aligner's earlier points inside these spans give way."""
    model: Timeline | None = None
    """If it went by the sound of another recording."""


def _doubtful_share(result: Result) -> float:
    doubts = [one.confidence < DOUBTFUL_BELOW for part in result.stretches for one in part.moments if one.quarters == 0]
    return sum(doubts) / len(doubts) if doubts else 1.0


def _why_not(music: Music, pages: Facsimile) -> str:
    if any(music.notes):
        cause = "this recording does not seem to be of these pages, so it was not aligned. If it is"
    elif pages.missing:
        cause = "the pictures of the pages are missing, so no notes can be read. If you cannot locate them"
    else:
        cause = "no notes can be read on these pages. Instead"
    return f"{cause}, tap along with one recording; others are then aligned with that one by their sound"


def _model_for(edition: Edition, timeline: Timeline) -> Timeline | None:
    others = [other for other in edition.timelines if other is not timeline and other.takes]
    best = max(others, key=lambda other: len(fixed_pins(other)), default=None)
    return best if best and len(fixed_pins(best)) >= _LEAST_MODEL_PINS else None


def fixed_pins(timeline: Timeline) -> list[Pin]:
    """The anchors that a person placed or moved."""
    assert timeline.table
    pairs = zip(timeline.table.points, timeline.table.targets, strict=True)
    return [Pin(p.seconds or 0.0, t.bar, t.written_s) for p, t in pairs if t and not p.is_provisional]


@dataclass(frozen=True)
class AlignmentTask:
    """Made where the document is edited; `run` may be called in any thread."""

    edition: Edition
    timeline: Timeline
    level: Level
    pins: list[Pin]
    corrections: list[range]
    """Passes to time again, the ends staying put. Empty to align the whole recording."""
    snapshot: Snapshot
    transitions: set[tuple[int, int]]
    pages: Facsimile | None
    """To read the notes from, where the score has none."""
    model: Timeline | None
    """A recording that a person has timed, to go by if the pages cannot be read."""

    def run(self, progress: Progress) -> Result:
        score, reading, aligning = self.snapshot.score, part_of(progress, 0, 0.3), part_of(progress, 0.3, 1)
        if score.has_notes or not (self.pages or self.model):
            return self._run(Music(score, self.snapshot.notes, self.transitions), progress)
        if self.pages:
            music = printed_music(score, self.transitions, self.pages, reading)
            try:
                result = self._run(music, aligning) if any(music.notes) else None
            except aligner.NoMatchError:
                result = None
            if result and (not self.model or self.corrections or _doubtful_share(result) < _UNREADABLE_SHARE):
                return result
            if not self.model:
                raise PlayerError(_why_not(music, self.pages))
        assert self.model
        return self._run(heard_music(score, self.transitions, self.model, reading), aligning)._replace(model=self.model)

    def _run(self, music: Music, progress: Progress) -> Result:
        timeline = self.timeline
        if not self.corrections:
            stretches = aligner.align(music, timeline.takes, timeline.begin_s, timeline.end_s, self.pins, progress)
            return Result(stretches, [(-1.0, float("inf"))])
        count = len(self.corrections)
        parts = [
            self._correct(music, passes, part_of(progress, n / count, (n + 1) / count))
            for n, passes in enumerate(self.corrections)
        ]
        return Result(parts, [(part.moments[0].seconds - 1e-3, part.end_s - 1e-3) for part in parts])

    def _correct(self, music: Music, indexes: range, progress: Progress) -> Stretch:
        timeline, score_map = self.timeline, self.timeline.score_map
        passes = score_map.passes[indexes.start : indexes.stop]
        bars, begin_s, end_s = [one.bar for one in passes], passes[0].begin_s, passes[-1].end_s
        moments = moments_of(music.score, music.notes, bars)
        barlines_s = np.concatenate([[0.0], np.cumsum(music.score.bar_seconds[bars])])
        guess_s = np.interp(moments.written_s, barlines_s, [*(one.begin_s for one in passes), end_s])
        span_s = max(timeline.begin_s, begin_s - _MARGIN_S), min(timeline.end_s, end_s + _MARGIN_S)
        features = extract_features(timeline.takes, *span_s, part_of(progress, 0, 0.5))
        middles = np.clip(
            [features.frame(s) for s in (guess_s[:-1] + guess_s[1:]) / 2], 0, len(features.pitches) - 1
        ).astype(int)
        heard = unit_rows(features.pitches[middles])
        shift = max(range(-6, 6), key=lambda shift: float(np.vdot(heard, spectra(moments.held, shift))))
        pins = [Pin(begin_s, bars[0], 0.0), *(pin for pin in self.pins if begin_s < pin.seconds < end_s)]
        timed, _ = aligner.time_bars(
            music, features, bars, moments, guess_s, shift, pins, part_of(progress, 0.5, 1), end_s, _CORRECTION_REACH_S
        )
        return Stretch(timed, end_s)


def plan(
    edition: Edition, recording: Element, level: Level | None = None, settled: Collection[Pin] = ()
) -> AlignmentTask:
    """If the aligner has been here before, only the stretches around fixed points not yet `settled`."""
    timeline = edition.timeline(recording)
    if not timeline.takes:
        raise PlayerError("the recording has no audio to align")
    if not edition.score.bars:
        what = "no bars were found on the pages" if edition.facsimiles else "there is no score"
        raise PlayerError(f"{what} to align the recording with")
    level = level if edition.score.has_notes else "bar"
    assert timeline.table
    pins = fixed_pins(timeline)
    earlier = [t for p, t in zip(timeline.table.points, timeline.table.targets, strict=True) if t and p.is_aligned]
    had: Level = "note" if any(target.written_s for target in earlier) else "bar"
    corrects = earlier and level in (None, had)
    corrections = _stretches_around(timeline, [pin for pin in pins if pin not in settled], pins) if corrects else []
    sources = edition.snapshot, edition.routes.transitions(), edition.only_pages, _model_for(edition, timeline)
    return AlignmentTask(edition, timeline, level or had, pins, corrections, *sources)


def _stretches_around(timeline: Timeline, new: list[Pin], pins: list[Pin]) -> list[range]:
    """Out to the next fixed barline, or a few bars on to one that is not in doubt."""
    score_map, passes = timeline.score_map, timeline.score_map.passes
    fixed = {score_map.index_at(pin.seconds) for pin in pins if pin.written_s == 0}
    doubtful = {score_map.index_at(begin_s) for begin_s, _ in timeline.doubts_s}
    wanted: set[int] = set()
    for start in {max(score_map.index_at(pin.seconds), 0) for pin in new}:
        wanted.add(start)
        for side in (-1, 1):
            index = start + side
            while (
                0 <= index < len(passes)
                and abs(passes[min(index, index - side)].end_s - passes[max(index, index - side)].begin_s) < 1e-3
            ):
                if (side > 0 and index in fixed) or (abs(index - start) > _BARS_AROUND and index not in doubtful):
                    break
                wanted.add(index)
                if index in fixed:
                    break
                index += side
    ranges: list[range] = []
    for index in sorted(wanted):
        joins = ranges and ranges[-1].stop == index and abs(passes[index - 1].end_s - passes[index].begin_s) < 1e-3
        ranges.append(range(ranges.pop().start if joins else index, index + 1))
    return ranges


def _new_points(task: AlignmentTask, stretch: Stretch) -> list[points.NewPoint]:
    score, found = task.edition.score, []
    fixed: dict[tuple[int, float], list[float]] = {}
    for pin in task.pins:
        fixed.setdefault((pin.bar, round(pin.written_s, 3)), []).append(pin.seconds)
    previous_s = -1.0
    for seconds, index, quarters, confidence in stretch.moments:
        bar = score.bars[index]
        seconds = previous_s = max(round(seconds, 3), previous_s + 0.001)
        if any(
            abs(seconds - pinned_s) < _PINNED_REACH_S
            for pinned_s in fixed.get((index, round(bar.seconds_at(quarters), 3)), ())
        ):
            continue
        if quarters == 0 and bar.measured:
            found.append(points.NewPoint(seconds, [bar.element], tag=f"{ALIGNED_TAG}-{round(100 * confidence)}"))
        if task.level == "note" or not bar.measured:
            struck = (n.event for n in task.edition.snapshot.notes[index] if not n.tied and not n.event.grace)
            if notes := [
                event.element for event in struck if event.origin == "file" and abs(event.onset - quarters) < 2e-3
            ]:
                found.append(points.NewPoint(seconds, notes, tag=ALIGNED_TAG))
    return found


def write(task: AlignmentTask, result: Result) -> str:
    """As one step of the history. Returns a line for the user."""
    edition, recording = task.edition, task.timeline.recording_element()
    present = edition.timeline(recording).points

    def gives_way(point: Point) -> bool:
        return point.is_provisional and any(low <= (point.seconds or 0.0) < high for low, high in result.replaces_s)

    wanted = []
    for stretch in result.stretches:
        wanted += _new_points(task, stretch)
        last_s = stretch.moments[-1].seconds
        ended = any(
            p.is_end and not p.is_provisional and last_s < (p.seconds or 0.0) < stretch.end_s + _MARGIN_S
            for p in present
        )
        if not task.corrections and not ended:
            wanted.append(points.NewPoint(max(stretch.end_s, last_s + 0.02), tag=f"{ALIGNED_TAG}-end"))
    with edition.history.step("Align"):
        points.unanchor(edition, {p.element for p in present if gives_way(p)})
        points.add_points(edition, recording, wanted)
        cents = result.stretches[0].cents if result.stretches and edition.score.has_notes else 0
        if edition.score.has_notes and not task.corrections:
            recordings.set_pitch(edition, recording, cents if abs(cents) >= _LEAST_CENTS else 0)
        edition.settle()
    bars = [one for stretch in result.stretches for one in stretch.moments if one.quarters == 0]
    doubts = sum(round(one.confidence, 2) < DOUBTFUL_BELOW for one in bars)
    what = (
        f"{counted(len(bars), 'bar')} aligned"
        if edition.score.bars[bars[0].bar if bars else 0].measured
        else "The notes are aligned"
    )
    if task.corrections:
        what += " again around the fixed points"
    if result.model:
        what += f' by the sound of "{result.model.name}"'
    return f"{what}; {doubts or 'none'} doubtful."

"""Measures a recording's tempo and loudness by bar or by beat, and divides the score into sections to compare."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from player.audio.waveform import Peaks
from player.base.lazy import np
from player.base.media import MediaInfo
from player.score.score import Score
from player.score.spans import FORM
from player.sync.point_table import WRITTEN_S
from player.sync.routes import RouteMap
from player.sync.timeline import Timeline


class Measurement(NamedTuple):
    """The timing and loudness of one bar or one beat, as a recording plays it."""

    step: int
    """The bar's step in the RouteMap, which is the same in every recording."""
    bar: int
    time_through: int
    """Which pass of the bar this is, from 1."""
    quarters: float
    """Where it begins in its bar, in quarter notes."""
    length_quarters: float
    begin_s: float
    end_s: float
    written_tempo: float | None
    loudness_db: float | None
    measured: bool
    """Whether both its ends are anchored."""

    @property
    def tempo(self) -> float:
        """The tempo in quarter notes a minute."""
        return 60 * self.length_quarters / (self.end_s - self.begin_s)


Series = tuple[Timeline, list[Measurement]]
"""A recording and its measurements."""


def measurements(
    score: Score, routes: RouteMap, timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], by_beat: bool
) -> list[Measurement]:
    """Returns a measurement for each pass of a recording.

    With `by_beat`, bars with anchors inside get one for each beat.
    """
    score_map = timeline.score_map
    found = []
    step = -1
    pass_counts: Counter[int] = Counter()
    for one, following in zip(score_map.passes, [*score_map.passes[1:], None], strict=False):
        bar = score.bars[one.bar]
        step = routes.next_step_of(one.bar, step)
        pass_counts[one.bar] += 1
        anchors = {
            round(bar.quarters_at(written_s), 3) for written_s in score_map.anchors[one.anchors, WRITTEN_S].tolist()
        }
        next_begins_here = following and following.anchored and abs(following.begin_s - one.end_s) < 1e-6
        if next_begins_here and score_map.time_in(score_map.index_at(one.end_s), 0.0) is not None:
            anchors.add(round(bar.quarters, 3))
        # How long a printed pickup is, is a guess.
        is_guessed = not score.has_notes and bar.is_marked_upbeat
        beat = bar.meter.beat_quarters if not bar.measured or (by_beat and len(one.anchors) > 1) else bar.quarters
        # Counted back from the barline, so that a pickup's beats are right.
        edges = sorted(
            {0.0, *(round(bar.quarters - n * beat, 6) for n in range(math.ceil(bar.quarters / beat - 1e-6)))}
        )
        for low, high in pairwise(edges):
            low_s = bar.seconds_at(low)
            high_s = bar.seconds_at(high)
            begin_s = score_map.time_of(one, low_s)
            end_s = score_map.time_of(one, high_s, ends=True)
            if end_s - begin_s > 1e-3 and begin_s < one.end_s and begin_s > one.begin_s - 1e-3:
                measured = not timeline.recording or ({round(low, 3), round(high, 3)} <= anchors and not is_guessed)
                written = 60 * (high - low) / (high_s - low_s) if bar.has_marked_tempo else None
                loudness = _loudness_db(timeline, peaks, begin_s, end_s)
                found.append(
                    Measurement(
                        step,
                        one.bar,
                        pass_counts[one.bar],
                        low,
                        high - low,
                        begin_s,
                        end_s,
                        written,
                        loudness,
                        measured,
                    )
                )
    return found


def _loudness_db(timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], begin_s: float, end_s: float) -> float | None:
    """Returns the RMS level of a stretch relative to full scale, or None if its waveform is not ready."""
    for take in timeline.takes:
        if take.begin_s <= begin_s < take.end_s and take.media in peaks and peaks[take.media].progress == 1:
            edges_s = np.linspace(begin_s, min(end_s, take.end_s), 2 + int(10 * (end_s - begin_s))) - take.origin_s
            return 10 * math.log10(float(np.mean(peaks[take.media].columns(edges_s)[1] ** 2)) + 1e-10)
    return None


class Section(NamedTuple):
    """A named run of bars, over which recordings are compared."""

    name: str
    bars: range


class SectionTiming(NamedTuple):
    """How one recording plays a section."""

    seconds: float
    tempo: float
    times: int
    """How often the section is played."""
    variation: float | None
    """The standard deviation of its bars' tempi, as a share of their mean."""


def sections(score: Score, timelines: Sequence[Timeline]) -> list[Section]:
    """Returns the score's sections.

    It is cut at movements, repeats, and the edges of outermost clips and form spans.
    """
    names: dict[int, str] = {}
    after_clips: set[int] = set()
    for timeline in timelines:
        for band in timeline.bands:
            passes = timeline.score_map.passes
            index = timeline.score_map.index_at(band.begin_s)
            near = min(passes[max(index, 0) : index + 2], key=lambda one: abs(one.begin_s - band.begin_s), default=None)
            if near and band.lane == 0 and band.clip.label:
                names.setdefault(near.bar, band.clip.label)
                index = timeline.score_map.index_at(band.end_s)
                around = passes[max(index - 1, 0) : index + 1]
                closing = min(around, key=lambda one: abs(one.end_s - band.end_s), default=None)
                if closing and closing.bar >= near.bar:
                    after_clips.add(closing.bar + 1)
        for span in timeline.analysis.spans:
            if span.layer == FORM and not timeline.analysis.lanes[span] and span.label:
                # An upbeat goes with the bar that it leads to.
                first = span.passage.start.bar
                if span.passage.start.quarters > 0:
                    first += 1
                names[min(first, len(score.bars) - 1)] = span.label
                after_clips.add(span.passage.end.bar + 1)
    starts = set(names) | {bar for bar in after_clips if bar < len(score.bars) and not score.is_in_ending(bar)}
    for movement in score.movements:
        starts.add(movement.bars.start)
        for last, first in pairwise(movement.orders[0]):
            if first <= last:
                later = range(last + 1, movement.bars.stop)
                starts |= {first, next((bar for bar in later if not score.is_in_ending(bar)), movement.bars.start)}
    result = []
    for first, stop in pairwise([*sorted(starts), len(score.bars)]):
        part = score.movement_name(score.bars[first].movement) if len(score.movements) > 1 else ""
        bars = f"bars {score.bar_label(first)}–{score.bar_label(stop - 1)}"
        title = ", ".join(filter(None, (part, names.get(first))))
        result.append(Section(f"{title} ({bars})" if title else bars.capitalize(), range(first, stop)))
    return result


def timing_of(section: Section, by_bar: Sequence[Measurement]) -> SectionTiming | None:
    """Sums up a recording's measurements in a section, or returns None if it does not play it."""
    own = [measurement for measurement in by_bar if measurement.bar in section.bars]
    if not own:
        return None
    seconds = sum(measurement.end_s - measurement.begin_s for measurement in own)
    tempi = [one.tempo for one in own if one.measured]
    variation = statistics.stdev(tempi) / statistics.fmean(tempi) if len(tempi) > 1 else None
    quarters = sum(one.length_quarters for one in own)
    times = max(one.time_through for one in own)
    return SectionTiming(seconds, 60 * quarters / seconds, times, variation)

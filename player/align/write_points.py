"""Writes an alignment into the document as points, and sums it up for the user."""

from itertools import groupby

from player.align.tasks import AlignmentTask, Result
from player.align.timing import AlignedSegment
from player.base.clock import clock_text
from player.base.wording import count_with_noun, list_in_words
from player.editing import points, recordings
from player.mei.performance import ALIGNED_TAG, DOUBTFUL_BELOW, Point
from player.mei.undo import StepKind
from player.score.score import Score
from player.score.spans import passage_name, whole_bars

_PINNED_REACH_S = 0.5
"""No point is added this near to a pin on the same place. Further off, it belongs to another pass."""
_END_REACH_S = 3.0
_LEAST_CENTS = 10
"""A pitch offset smaller than this is not noted in the file."""
_MOST_LISTED = 4


def _new_points(task: AlignmentTask, segment: AlignedSegment) -> list[points.NewPoint]:
    """Returns the points for a segment's barlines and, if wanted, its notes.

    Places that have a pin get none.
    """
    score = task.edition.score
    found = []
    pin_times_s: dict[tuple[int, float], list[float]] = {}
    for pin in task.pins:
        pin_times_s.setdefault((pin.bar, round(pin.written_s, 3)), []).append(pin.seconds)
    previous_s = -1.0
    for seconds, index, quarters, confidence in segment.moments:
        bar = score.bars[index]
        seconds = previous_s = max(round(seconds, 3), previous_s + 0.001)
        if quarters and task.level == "bar" and bar.measured:
            continue
        pinned_s = pin_times_s.get((index, round(bar.seconds_at(quarters), 3)), ())
        if any(abs(seconds - one_s) < _PINNED_REACH_S for one_s in pinned_s):
            continue
        if quarters == 0 and bar.measured:
            found.append(points.NewPoint(seconds, [bar.anchor], tag=f"{ALIGNED_TAG}-{round(100 * confidence)}"))
        if task.level == "note" or not bar.measured:
            struck = (n.event for n in task.edition.snapshot.notes[index] if not n.tied and not n.event.grace)
            notes = [event.element for event in struck if event.origin == "file" and abs(event.onset - quarters) < 2e-3]
            if notes:
                found.append(points.NewPoint(seconds, notes, tag=ALIGNED_TAG))
    return found


def _cents_by_movement(score: Score, segments: list[AlignedSegment]) -> dict[int, int]:
    """Returns how far each movement sounds from the written pitch, going by its longest segment."""
    longest_last = sorted(segments, key=lambda segment: len(segment.moments))
    cents = {score.bars[segment.moments[0].bar].movement: segment.cents for segment in longest_last}
    return {movement: own if abs(own) >= _LEAST_CENTS else 0 for movement, own in cents.items()}


def write(task: AlignmentTask, result: Result) -> str:
    """Writes the result into the document, as one step that can be undone. Returns a summary for the user."""
    edition = task.edition
    recording = task.timeline.recording_element()
    present = edition.recording(recording).points
    segments = result.alignment.stretches

    def gives_way(point: Point) -> bool:
        """Tells whether an earlier point is to be replaced by the result."""
        is_replaced = any(low <= (point.seconds or 0.0) < high for low, high in result.replaces_s)
        return point.is_provisional and point.seconds is not None and is_replaced

    wanted = []
    for segment in segments:
        wanted += _new_points(task, segment)
        last_s = segment.moments[-1].seconds
        own_ends_s = (point.seconds or 0.0 for point in present if point.is_end and not point.is_provisional)
        if not task.corrections and not any(last_s < end_s < segment.end_s + _END_REACH_S for end_s in own_ends_s):
            wanted.append(points.NewPoint(max(segment.end_s, last_s + 0.02), tag=f"{ALIGNED_TAG}-end"))
    with edition.history.step("Align", StepKind.ALIGN):
        points.unanchor(edition, {point.element for point in present if gives_way(point)})
        points.add_points(edition, recording, wanted)
        if edition.score.has_notes and not task.corrections:
            recordings.set_pitch(edition, recording, _cents_by_movement(edition.score, segments))
        edition.settle()
    return " ".join([_headline(task, result), *remarks(task, result)])


def _headline(task: AlignmentTask, result: Result) -> str:
    """Returns the sentence that says how many bars were aligned, and how many of them are doubtful."""
    bars = [one for segment in result.alignment.stretches for one in segment.moments if one.quarters == 0]
    doubts = sum(round(one.confidence, 2) < DOUBTFUL_BELOW for one in bars)
    is_measured = task.edition.score.bars[bars[0].bar if bars else 0].measured
    what = f"{count_with_noun(len(bars), 'bar')} aligned" if is_measured else "The notes are aligned"
    if task.corrections:
        what += " again around the fixed points"
    if result.model:
        what += f' by the sound of "{result.model.name}"'
    return f"{what}; {doubts or 'none'} doubtful."


def _few(words: list[str]) -> str:
    """Returns the words as a list in a sentence. Of a long list, it gives the first ones and counts the rest."""
    if len(words) <= _MOST_LISTED:
        return list_in_words(words)
    return list_in_words([*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1} more"])


def _left_out(score: Score, segments: list[AlignedSegment]) -> list[str]:
    """Returns the names of the passages that are missing from the movements that were found.

    Rests and endings alone do not count: rests cannot be heard, and an ending goes with its repeat.
    """
    heard = {moment.bar for segment in segments for moment in segment.moments}
    names = []
    for movement in (one for one in score.movements if not heard.isdisjoint(one.bars)):
        for is_heard, indexes in groupby(movement.bars, heard.__contains__):
            bars = [] if is_heard else [score.bars[index] for index in indexes]
            sounding = (bar for bar in bars if not score.has_notes or any(event.sounds for event in bar.events))
            if not all(score.is_in_ending(bar.index) for bar in sounding):
                names.append(passage_name(score, whole_bars(score, bars[0].index, bars[-1].index), with_movement=True))
    return [name for name in names if name]


def remarks(task: AlignmentTask, result: Result) -> list[str]:
    """Returns sentences on what was left unmatched, and what is odd about the sound."""
    score = task.snapshot.score
    alignment = result.alignment
    lines = []
    heard = {score.bars[segment.moments[0].bar].movement for segment in alignment.stretches}
    missing = [score.movement_name(one.index) for one in score.movements if one.bars and one.index not in heard]
    if missing and not task.corrections:
        lines.append(f"Not found in this recording: {_few(missing)}.")
    if not task.corrections and (passages := _left_out(score, alignment.stretches)):
        lines.append(f"The recording seems to leave out {_few(passages)}.")
    if spans := [f"{clock_text(begin_s)}–{clock_text(end_s)}" for begin_s, end_s in alignment.unmatched_s]:
        lines.append(f"The music at {_few(spans)} matches nothing in the score.")
    if alignment.is_inverted:
        lines.append("One channel is inverted, so it would be nearly silent on a single loudspeaker.")
    return lines

"""The sound of the score itself, synthesised to the times of a timeline."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from player.audio.builtin_synth import usual_polyphony
from player.audio.samples import Sound
from player.audio.synthesis import ExcerptSound, synthesise
from player.base.midi_sequence import MidiSequence, Tone
from player.project.snapshot import Snapshot
from player.score.score import Score
from player.sync.timeline import Timeline
from player.synth.ensemble import StaffKey
from player.synth.interpretation import Interpretation

_FEW_EVENTS = 1500
"""A score with no more notes and rests than this is made whole, which takes too little time to notice."""


def open_score_sound(
    snapshot: Snapshot,
    timeline: Timeline,
    silent_staves: frozenset[StaffKey],
    rate_hz: int,
    soundfont: Path | None,
    report: Callable[[str], None],
) -> Sound:
    """Returns the score, synthesised to a timeline's times and pitch, without the silent staves."""
    score = snapshot.score
    is_long = sum(len(bar.events) for bar in score.bars) > _FEW_EVENTS
    if not (is_long and score.has_notes and snapshot.played_bars.is_local):
        whole = snapshot.sequence(timeline.score_map) if timeline.recording else snapshot.written_sequence
        return synthesise(_as_heard(whole, timeline, silent_staves), rate_hz, soundfont, report)
    interpretation = Interpretation(score, snapshot.played_bars, timeline.score_map)

    def excerpt(begin_s: float, end_s: float) -> MidiSequence:
        return _as_heard(interpretation.excerpt(begin_s, end_s), timeline, silent_staves)

    no_notes_yet = MidiSequence(staff_names=snapshot.played_bars.staff_names)
    synthesiser = synthesise(no_notes_yet, rate_hz, soundfont, report, _written_polyphony(score, silent_staves))
    return ExcerptSound(excerpt, synthesiser, rate_hz)


def _as_heard(sequence: MidiSequence, timeline: Timeline, silent_staves: frozenset[StaffKey]) -> MidiSequence:
    """Returns the sequence without the silent staves, and at the timeline's pitch."""
    score_map = timeline.score_map

    def is_silent(tone: Tone) -> bool:
        played = score_map.passes[max(score_map.index_at(tone.start_s + 1e-3), 0)]
        return (score_map.score.bars[played.bar].movement, tone.staff) in silent_staves

    if silent_staves:
        sequence = replace(sequence, tones=[tone for tone in sequence.tones if not is_silent(tone)])
    if any(timeline.cents) and score_map.passes:
        changes = [(run.begin_s, timeline.cents_in(run.movement)) for run in score_map.movement_runs]
        sequence = sequence.transposed(changes)
    return sequence


def _written_polyphony(score: Score, silent_staves: frozenset[StaffKey]) -> float:
    """Returns the `usual_polyphony` of the notes as they are written, which needs none of them to be played."""
    starts_s = []
    ends_s = []
    bar_start_s = 0.0
    for bar in score.bars:
        quarter_s = bar.seconds / bar.quarters if bar.quarters else 0.0
        for event in bar.events:
            if event.sounds and (bar.movement, event.staff) not in silent_staves:
                starts_s.append(bar_start_s + event.onset * quarter_s)
                ends_s.append(starts_s[-1] + event.duration * quarter_s)
        bar_start_s += bar.seconds
    return usual_polyphony(starts_s, ends_s)

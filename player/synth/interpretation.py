"""Turns the score into MIDI: lays its played bars on any timeline, all of them or only those of an excerpt."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from player.base.midi_sequence import Control, MidiSequence, Tone
from player.score.model import Bar
from player.score.score import Score
from player.sync.score_map import Pass, ScoreMap
from player.synth.played_bars import PlayedBars, PlayedNote

_TIE_REACH_S = 0.05
_LONGEST_GRACE_RUN_S = 10.0
"""How long before their bar its grace notes may begin, in an excerpt. It allows for more than 150 of them."""


class _StruckNote(NamedTuple):
    """A note that a tie may lengthen."""

    note: PlayedNote
    tone: int
    """Its index among the tones."""
    bar: int
    end_s: float
    """Its end, in written seconds from the start of the playing order."""


class _RecentNotes:
    """Remembers the latest notes of each pitch, to find the one that a tied note goes on from."""

    def __init__(self) -> None:
        self._by_pitch: dict[int, list[_StruckNote]] = defaultdict(list)

    def add(self, struck: _StruckNote) -> None:
        self._by_pitch[struck.note.pitch].append(struck)

    def take_held(self, note: PlayedNote, bar: int, start_s: float) -> _StruckNote | None:
        """Returns the note that this one lengthens, if it is not struck."""
        recent = self._by_pitch[note.pitch]
        recent[:] = [one for one in recent if one.end_s >= start_s - _TIE_REACH_S]
        held = [one for one in recent if _goes_on_from(one, note, bar, start_s)]
        best = max(held, key=lambda one: (one.note.starts_tie, one.note.staff == note.staff), default=None)
        if best:
            recent.remove(best)
        return best


def _goes_on_from(earlier: _StruckNote, note: PlayedNote, bar: int, start_s: float) -> bool:
    """Tells whether `note`, which starts at `start_s` in `bar`, is tied from an earlier note of its pitch."""
    is_on_the_same_staff = earlier.note.staff == note.staff
    if earlier.note.starts_tie and earlier.end_s < start_s + _TIE_REACH_S:
        return note.tied or (earlier.note.has_open_tie and is_on_the_same_staff)
    # A tie that is marked only at its end holds from the written note before, not from the one before a jump.
    is_written_next = bar in (earlier.bar, earlier.bar + 1)
    return note.tied and is_on_the_same_staff and (earlier.note.starts_tie or is_written_next)


class Interpretation:
    """The score, played to the times and in the order of a score map."""

    def __init__(self, score: Score, bars: PlayedBars, score_map: ScoreMap) -> None:
        self._score = score
        self._bars = bars
        self._map = score_map

    def whole(self) -> MidiSequence:
        """Returns the MIDI sequence of all the music."""
        passes = self._map.passes
        tempi = []
        meters = []
        for one in passes:
            bar = self._score.bars[one.bar]
            tempi += [(self._map.time_of(one, step.seconds), step.quarters_per_minute) for step in bar.tempo]
            if bar.measured:
                meters.append((one.begin_s, *_signature(bar)))
        return MidiSequence(
            self._tones(passes),
            self._controls(passes),
            [next(run) for _, run in groupby(tempi, key=lambda tempo: tempo[1])],
            [next(run) for _, run in groupby(meters, key=lambda meter: meter[1:])],
            self._bars.staff_names,
        )

    def excerpt(self, begin_s: float, end_s: float) -> MidiSequence:
        """Returns the tones of `whole` that are held at some time between these two, and the controls up to there.

        A tone that is held beyond `end_s` may be shorter than in `whole`. The bars must be `is_local`.
        """
        passes = self._map.passes
        if not passes:
            return MidiSequence()
        begun = passes[: max(self._map.index_at(end_s), 0) + 1]
        self._bars.read_up_to(max(one.bar for one in begun))
        reached_s = list(accumulate((one.played_s + self._bars.reach_s(one.bar) for one in begun), max))
        stop = bisect_right(passes, reached_s[-1] + _LONGEST_GRACE_RUN_S, key=lambda one: one.played_s)
        lead_in = 1
        while True:
            first = max(self._map.index_at(begin_s) - lead_in, 0)
            tones = [tone for tone in self._tones(passes[first:stop]) if tone.end_s >= begin_s and tone.start_s < end_s]
            if first == 0:
                break
            # Until then a note of the passes that were left out may still be held, or be tied to one that starts.
            doubtful_s = self._map.time_of(passes[first], reached_s[first - 1] + _TIE_REACH_S - passes[first].played_s)
            if doubtful_s < min([begin_s, *(tone.start_s for tone in tones)]):
                break
            lead_in *= 2
        return MidiSequence(tones, self._controls(passes[:stop]), staff_names=self._bars.staff_names)

    def _controls(self, passes: Sequence[Pass]) -> list[Control]:
        """Returns the controls of these passes, which begin with the first, in time order."""
        controls: list[Control] = []
        settings: list[Control] = []
        for one in passes:
            if (own := self._bars.settings(one.bar)) is not settings:
                controls += (c._replace(seconds=one.begin_s if settings else 0.0) for c in own if c not in settings)
                settings = own
            for control in self._bars.controls(one.bar):
                controls.append(control._replace(seconds=self._map.time_of(one, control.seconds)))
        return sorted(controls, key=lambda control: control.seconds)

    def _tones(self, passes: Sequence[Pass]) -> list[Tone]:
        """Returns the tones of these passes in time order, with tied notes joined."""
        tones: list[Tone] = []
        recent_notes = _RecentNotes()
        for one in passes:
            notes = self._bars.notes(one.bar)
            starts_s = {own: self._map.time_of(one, own) for own in {note.start_s for note in notes}}
            ends_s = {own: self._map.time_of(one, own, ends=True) for own in {note.end_s for note in notes}}
            for note in notes:
                start_s = starts_s[note.start_s]
                end_s = ends_s[note.end_s]
                if held := recent_notes.take_held(note, one.bar, one.played_s + note.start_s):
                    index = held.tone
                    tones[index] = tones[index]._replace(end_s=end_s)
                elif note.velocity and start_s < one.end_s + 1:
                    index = len(tones)
                    start_s = max(start_s, 0.0)
                    end_s = max(end_s, start_s + 0.02)
                    tones.append(Tone(start_s, end_s, note.pitch, note.velocity, note.channel, note.staff))
                else:
                    continue
                recent_notes.add(_StruckNote(note, index, one.bar, one.played_s + max(note.end_s, note.written_end_s)))
        return sorted(tones)


def _signature(bar: Bar) -> tuple[int, int]:
    """Returns a time signature for a bar's real length, so that an upbeat does not shift a MIDI file's barlines."""
    unit = next((u for u in (1, 2, 4, 8, 16, 32) if u >= bar.meter.unit and (bar.quarters * u / 4).is_integer()), 32)
    return min(max(round(bar.quarters * unit / 4), 1), 255), unit

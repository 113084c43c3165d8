"""Standard MIDI files, read as sound and written from a sequence."""

import io
import itertools
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path

from player.audio import midi_events
from player.audio.samples import Samples, Sound
from player.audio.synthesis import RING_OUT_S, synthesise
from player.base.media import MediaInfo
from player.base.midi_sequence import PITCH_BEND, PROGRAM, Control, MidiSequence, Tone
from player.base.problems import PlayerError

_RATE_HZ = 48_000
_TICKS_PER_QUARTER = 960
_TIME_THEN_RANK = itemgetter(0, 1)
_MAX_BYTES = 20_000_000
_WHEEL_AT_REST = 8192
_OVERLAP_S = 0.02
"""A release this soon after a key is struck again belongs to the note before."""


def read_midi(path: Path) -> MidiSequence:
    """Returns the notes and controls of a MIDI file. Raises PlayerError if it is unreadable, damaged or too large."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise PlayerError(f"it is a MIDI file of more than {_MAX_BYTES // 10**6} MB, which is the limit")
        messages, end_s = midi_events.read_messages(path.read_bytes())
    except OSError as error:
        raise PlayerError(f"it cannot be read ({error.strerror})") from error
    sequence = MidiSequence()
    by_key: dict[tuple[int, int], list[midi_events.Message]] = defaultdict(list)
    for message in messages:
        now_s, kind, channel, first, second = message
        if kind in (midi_events.NOTE_ON, midi_events.NOTE_OFF):
            by_key[channel, first].append(message)
        elif kind == midi_events.CONTROL_CHANGE:
            sequence.controls.append(Control(now_s, channel, first, second, ""))
        elif kind == midi_events.PROGRAM_CHANGE:
            sequence.controls.append(Control(now_s, channel, PROGRAM, first, ""))
        elif kind == midi_events.PITCH_WHEEL:
            sequence.controls.append(Control(now_s, channel, PITCH_BEND, (second << 7 | first) - _WHEEL_AT_REST, ""))
    for of_one_key in by_key.values():
        sequence.tones += _tones(of_one_key, end_s)
    sequence.tones.sort()
    return sequence


def _is_strike(message: midi_events.Message) -> bool:
    return message.kind == midi_events.NOTE_ON and message.second > 0


def _tones(messages: list[midi_events.Message], end_s: float) -> list[Tone]:
    """Pairs the note-ons and note-offs of one key. A note ends at the latest when its key is struck again.

    A key is often struck again just before its last note is released. That release must not end the new note.
    """
    # Some files release a key only once, however often it was struck. Waiting for more would leave notes hanging.
    releases_every_note = 2 * sum(map(_is_strike, messages)) <= len(messages)
    tones: list[Tone] = []
    is_sounding = False
    late_releases = 0
    for message in messages:
        if _is_strike(message):
            if is_sounding:
                tones[-1] = tones[-1]._replace(end_s=message.seconds)
                late_releases += 1
            tones.append(Tone(message.seconds, end_s, message.first, message.second, message.channel, ""))
            is_sounding = True
        elif late_releases and (releases_every_note or message.seconds - tones[-1].start_s < _OVERLAP_S):
            late_releases -= 1
        elif is_sounding:
            tones[-1] = tones[-1]._replace(end_s=message.seconds)
            is_sounding = False
            late_releases = 0
    return tones


class MidiReader:
    """A `Reader` that synthesises the sound of a MIDI file."""

    def __init__(self, path: Path, soundfont: Path | None, report: Callable[[str], None]) -> None:
        self._sequence = read_midi(path)
        self._soundfont = soundfont
        self._report = report
        self._sound: Sound | None = None
        frames = round((self._sequence.end_s + RING_OUT_S) * _RATE_HZ)
        self.info = MediaInfo(path, _RATE_HZ, frames, lossless=False, is_midi=True)

    def read(self, start_frame: int, count: int) -> Samples:
        # Not before, since most readers are opened only to ask the file's length.
        if not self._sound:
            self._sound = synthesise(self._sequence, _RATE_HZ, self._soundfont, self._report)
        return self._sound.read(start_frame, count)

    def close(self) -> None:
        if self._sound:
            self._sound.close()


def midi_bytes(sequence: MidiSequence) -> bytes:
    """Returns a Standard MIDI file of type 1: a track of tempi and meters, then one for each staff."""
    import mido  # only writing needs it, and it is slow to import

    tempi = [(seconds, min(round(60e6 / rate), 0xFFFFFF)) for seconds, rate in sequence.tempi or [(0.0, 120.0)]]
    tempi[0] = 0.0, tempi[0][1]
    starts = [0.0]
    for (start_s, microseconds), (next_s, _) in itertools.pairwise(tempi):
        starts.append(starts[-1] + (next_s - start_s) * 1e6 / microseconds)

    def tick(seconds: float) -> int:
        index = max(0, bisect_right(tempi, seconds, key=lambda tempo: tempo[0]) - 1)
        return max(0, round(_TICKS_PER_QUARTER * (starts[index] + (seconds - tempi[index][0]) * 1e6 / tempi[index][1])))

    tracks: dict[str | None, list[tuple[int, int, mido.Message]]] = defaultdict(list)
    tracks[None] += ((tick(s), 0, mido.MetaMessage("set_tempo", tempo=microseconds)) for s, microseconds in tempi)
    tracks[None] += (
        (tick(s), 0, mido.MetaMessage("time_signature", numerator=n, denominator=d)) for s, n, d in sequence.meters
    )
    for staff, name in sequence.staff_names.items():
        tracks[staff].append((0, 0, mido.MetaMessage("track_name", name=name)))
    for seconds, channel, number, value, staff in sequence.controls:
        kind = (
            {"type": "program_change", "program": value}
            if number == PROGRAM
            else {"type": "control_change", "control": number, "value": value}
        )
        tracks[staff].append((tick(seconds), 0, mido.Message(channel=channel, **kind)))
    for start_s, end_s, pitch, velocity, channel, staff in sequence.tones:
        tracks[staff].append(
            (tick(start_s), 2, mido.Message("note_on", channel=channel, note=pitch, velocity=velocity))
        )
        tracks[staff].append(
            (max(tick(end_s), tick(start_s) + 1), 1, mido.Message("note_off", channel=channel, note=pitch))
        )
    file = mido.MidiFile(ticks_per_beat=_TICKS_PER_QUARTER, charset="utf-8")
    out = io.BytesIO()
    for events in tracks.values():
        track = file.add_track()
        reached = 0
        for at, _, message in sorted(events, key=_TIME_THEN_RANK):
            message.time = at - reached
            reached = at
            track.append(message)
    file.save(file=out)
    return out.getvalue()

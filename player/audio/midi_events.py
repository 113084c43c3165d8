"""The channel messages of a Standard MIDI file, in seconds.

mido's reader loses the time before a meta event that it does not know, and all times that count SMPTE frames.
"""

import struct
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from player.base.problems import PlayerError

NOTE_OFF = 0x80
NOTE_ON = 0x90
CONTROL_CHANGE = 0xB0
PROGRAM_CHANGE = 0xC0
PITCH_WHEEL = 0xE0
_CHANNEL_PRESSURE = 0xD0
_SYSTEM = 0xF0
_SYSTEM_GOES_ON = 0xF7
_META = 0xFF
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_SET_TEMPO = 0x51
_END_OF_TRACK = 0x2F
_USUAL_QUARTER_US = 500_000
_TRACKS_IN_TURN = 2
"""The format whose tracks follow one another."""


class Message(NamedTuple):
    """A MIDI channel message. `kind` is its status without the channel; `first` and `second` are its data bytes."""

    seconds: float
    kind: int
    channel: int
    first: int
    second: int


class _Event(NamedTuple):
    """A channel message, or with the status _META, a quarter's length in microseconds."""

    tick: int
    status: int
    first: int
    second: int = 0


def read_messages(data: bytes) -> tuple[list[Message], float]:
    """Returns a MIDI file's channel messages in time order, and the time at which its longest track ends.

    Raises PlayerError if the file is damaged.
    """
    try:
        chunks = _chunks(_unwrap_rmid(data))
        layout, track_count, division = struct.unpack_from(">HHH", next(chunks)[1])
        # Chunks of other kinds are a maker's own, and are to be passed over.
        tracks = (body for name, body in chunks if name == b"MTrk")
        events: list[_Event] = []
        end_tick = 0
        for _ in range(track_count):
            start_tick = end_tick if layout == _TRACKS_IN_TURN else 0
            if start_tick:
                events.append(_Event(start_tick, _META, _USUAL_QUARTER_US))
            end_tick = max(end_tick, _read_track(next(tracks), start_tick, events))
        return _messages_in_seconds(sorted(events, key=itemgetter(0)), end_tick, division)
    except (StopIteration, IndexError, ValueError, ZeroDivisionError, struct.error) as error:
        raise PlayerError("it is a damaged MIDI file") from error


def _unwrap_rmid(data: bytes) -> bytes:
    """Returns the Standard MIDI file inside an RMID file, and any other file as it is."""
    if not data.startswith(b"RIFF"):
        return data
    at = 12
    while True:
        name, size = struct.unpack_from("<4sL", data, at)
        at += 8
        if name == b"data":
            return data[at : at + size]
        at += size + size % 2


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yields the name and the body of each chunk of a MIDI file."""
    at = 0
    while at < len(data):
        name, size = struct.unpack_from(">4sL", data, at)
        at += 8 + size
        if at > len(data):
            raise ValueError("a chunk is cut short")
        yield name, data[at - size : at]


def _quantity(track: bytes, at: int) -> tuple[int, int]:
    """Returns the variable-length number at the offset `at`, and the offset after it."""
    value = 0
    for end in range(at + 1, at + 5):
        value = value << 7 | track[end - 1] & 0x7F
        if track[end - 1] < 0x80:
            return value, end
    raise ValueError("a number is too long")


def _read_track(track: bytes, tick: int, events: list[_Event]) -> int:
    """Adds the events of a track that starts at `tick` to `events`, and returns the track's last tick."""
    at = running_status = 0
    while at < len(track):
        wait_ticks, at = _quantity(track, at)
        tick += wait_ticks
        status = running_status
        if track[at] >= 0x80:
            status = track[at]
            at = at + 1
        if not status:
            raise ValueError("a message has no status")
        if status < _SYSTEM:
            running_status = status
            size = 1 if status & 0xF0 in (PROGRAM_CHANGE, _CHANNEL_PRESSURE) else 2
            events.append(_Event(tick, status, min(track[at], 127), min(track[at + size - 1], 127)))
        elif status == _META:
            kind = track[at]
            if kind == _END_OF_TRACK:
                # Whatever follows is padding, or what is left of a longer track.
                return tick
            size, at = _quantity(track, at + 1)
            if kind == _SET_TEMPO:
                if size < 3 or not (quarter_us := int.from_bytes(track[at : at + 3])):
                    raise ValueError("a tempo has no length")
                events.append(_Event(tick, _META, quarter_us))
        elif status in (_SYSTEM, _SYSTEM_GOES_ON):
            size, at = _quantity(track, at)
        else:
            size = _SYSTEM_DATA_BYTES.get(status, 0)
        at += size
    if at > len(track):
        raise ValueError("a message is cut short")
    return tick


def _messages_in_seconds(events: list[_Event], end_tick: int, division: int) -> tuple[list[Message], float]:
    """Returns the channel messages with their times in seconds, and the time of `end_tick`.

    `division` is the field of the file's header that says how long a tick is.
    """
    counts_frames = division >= 0x8000
    if counts_frames:
        frames_per_s = 256 - (division >> 8)
        ticks_per_frame = division & 0xFF
        tick_s = 1 / (ticks_per_frame * (30_000 / 1001 if frames_per_s == 29 else frames_per_s))
    else:
        tick_s = _USUAL_QUARTER_US / 1e6 / division
    messages = []
    since_tick = 0
    since_s = 0.0
    for tick, status, first, second in events:
        seconds = since_s + (tick - since_tick) * tick_s
        if status != _META:
            messages.append(Message(seconds, status & 0xF0, status & 0x0F, first, second))
        elif not counts_frames:
            since_tick = tick
            since_s = seconds
            tick_s = first / 1e6 / division
    return messages, since_s + (end_tick - since_tick) * tick_s

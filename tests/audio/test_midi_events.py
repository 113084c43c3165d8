"""MIDI files as sequencers and player pianos write them."""

import random
import struct

import mido
import pytest

from player.audio.midi_events import NOTE_ON, read_messages
from player.audio.midi_files import read_midi
from player.base.problems import PlayerError

NOTE = b"\x64\x90\x3c\x40\x64\x80\x3c\x00"
"""After 100 ticks, and as long."""
ON = b"\0\x90\x3c\x40"
OFF = b"\0\x80\x3c\x00"
TWICE_AS_FAST = b"\0\xff\x51\x03" + (250_000).to_bytes(3)


def chunk(name, body):
    return name + struct.pack(">L", len(body)) + body


def midi(*tracks, layout=1, division=100, between=b""):
    header = chunk(b"MThd", struct.pack(">HHH", layout, len(tracks), division))
    return header + between + b"".join(chunk(b"MTrk", track + b"\0\xff\x2f\0") for track in tracks)


def rmid(data):
    body = b"RMIDDISP\3\0\0\0abc\0data" + struct.pack("<L", len(data)) + data
    return b"RIFF" + struct.pack("<L", len(body)) + body


@pytest.mark.parametrize(
    ("data", "times_s"),
    [
        pytest.param(midi(NOTE), [0.5, 1], id="plain"),
        pytest.param(midi(TWICE_AS_FAST, NOTE), [0.25, 0.5], id="tempo in another track"),
        pytest.param(midi(b"\x64\xff\x08\x01A" + NOTE), [1, 1.5], id="a program name after a wait"),
        pytest.param(midi(b"\0\xff\x58\x02\x04\x02" + NOTE), [0.5, 1], id="a short time signature"),
        pytest.param(midi(TWICE_AS_FAST + NOTE, division=0xE728), [0.1, 0.2], id="25 frames of 40 ticks"),
        pytest.param(midi(NOTE, division=0xE364), [1001 / 30_000, 2002 / 30_000], id="drop frame"),
        pytest.param(midi(TWICE_AS_FAST + NOTE, NOTE, layout=2), [0.25, 0.5, 1, 1.5], id="tracks in turn"),
        pytest.param(midi(NOTE, between=chunk(b"XFIH", b"abc")), [0.5, 1], id="a maker's chunk"),
        pytest.param(midi(NOTE) + b"\x1a\x1a", [0.5, 1], id="padding"),
        pytest.param(midi(b"\0\x90\x3c\x40\0\xf0\x02\x01\xf7\x64\x3c\0"), [0, 0.5], id="running status"),
        pytest.param(midi(b"\0\x90\x3c\x40", NOTE[:1] + b"\xc0\x05"), [0, 0.5], id="never released"),
        pytest.param(midi(ON + b"\x64" + ON[1:] + OFF + b"\x64" + OFF[1:]), [0, 0.5, 0.5, 1], id="on, then off"),
        pytest.param(
            midi(ON + (b"\x50" + ON[1:] + b"\x14" + OFF[1:]) * 2 + b"\x64" + OFF[1:]),
            [0, 0.4, 0.4, 0.9, 0.9, 1.5],
            id="repeated notes that overlap",
        ),
        pytest.param(midi(ON + NOTE + NOTE), [0, 0.5, 0.5, 1, 1.5, 2], id="struck twice and released once"),
        pytest.param(midi(NOTE + b"\0\xff\x2f\0" + NOTE), [0.5, 1], id="notes after the end of the track"),
        pytest.param(midi(NOTE + b"\0\xff\x2f\0\xff\xff\xff\xff\xff"), [0.5, 1], id="rubbish after the end"),
        pytest.param(rmid(midi(NOTE)), [0.5, 1], id="RMID"),
    ],
)
def test_notes_are_at_their_times(write, data, times_s):
    tones = read_midi(write(data, "a.mid")).tones
    assert [seconds for tone in tones for seconds in tone[:2]] == pytest.approx(times_s)


@pytest.mark.parametrize(
    "data",
    [
        midi(NOTE, NOTE)[:-20],
        midi(NOTE)[:-3],
        midi(NOTE)[:10],
        rmid(midi(NOTE))[:26],
        midi(NOTE, division=0),
        midi(b"\0\x3c\x40"),
        midi(b"\0\xff\x01\x7fA"),
        midi(b"\0\xff\x51\x03\0\0\0" + NOTE),
        midi(b"\xff" * 5 + NOTE),
    ],
)
def test_damage_is_named(data):
    with pytest.raises(PlayerError, match="damaged MIDI file"):
        read_messages(data)


def test_any_damage_gives_ordered_times_or_a_message():
    chance, outcomes = random.Random(1), set()
    for _ in range(2000):
        data = bytearray(midi(TWICE_AS_FAST + NOTE, b"\0\xf0\x02\x01\xf7" + 3 * NOTE))
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            messages, end_s = read_messages(bytes(data))
        except PlayerError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            times_s = [0, *(one.seconds for one in messages), end_s]
            assert times_s == sorted(times_s)
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(5))
def test_an_ordinary_file_reads_as_in_mido(tmp_path, seed):
    chance, file = random.Random(seed), mido.MidiFile(ticks_per_beat=384)
    for channel in range(3):
        kinds = [
            mido.Message("note_on", channel=channel, note=60 + channel),
            mido.Message("aftertouch", channel=channel, value=9),
            mido.Message("pitchwheel", channel=channel, pitch=-77),
            mido.Message("sysex", data=range(100)),
            mido.MetaMessage("set_tempo", tempo=chance.randrange(200_000, 900_000)),
            mido.MetaMessage("text", text="x" * 200),
        ]
        file.add_track().extend(chance.choice(kinds).copy(time=chance.choice([0, 5, 300, 20_000])) for _ in range(80))
    file.save(tmp_path / "a.mid")
    now_s, expected = 0.0, []
    for message in mido.MidiFile(tmp_path / "a.mid"):
        now_s += message.time
        if message.type == "note_on":
            expected.append((pytest.approx(now_s), message.channel, message.note))
    messages, end_s = read_messages((tmp_path / "a.mid").read_bytes())
    assert [(one.seconds, one.channel, one.first) for one in messages if one.kind == NOTE_ON] == expected
    assert end_s == pytest.approx(now_s)

"""Scores played by FluidSynth with random rubato and fermatas, as alignment cases whose times are known."""

import random
import subprocess
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import soundfile

from player.mei.document import id_of
from player.project.edition import Edition

RATE_HZ = 22_050
Truth = list[tuple[float, str]]
Case = tuple[np.ndarray, Truth]
_CADENZA_S, _GENERAL_PAUSE_S, _ADAGIO_BARS, _ADAGIO_SLOWER = 13, 2.5, 3, 3.0
_VOICE_CHANNEL, _VOICE_PROGRAM = 15, 53

# Like the close of a Baroque chorus: one plagal figure over and over, a rest, and the same chords in long notes.
CHORUS = """X:1
T:Plagal chorus
M:4/4
L:1/8
Q:1/4=108
K:D
V:1
d3A BAz2|A2B c d D d2-|d2c2B4|A2z2 z AdA|B2c2d2ef|e4d2z2|f2e2d2c2|B2A2G2F2|z2A2d2F2|B2D2G2FE|E4D2z d|
d2d2d2z d|d2d2d2z d|dd z d dd z d/d/|dd z d/d/ dd z d/d/|dd z2 z2 d2-|d2d4d2|d8|]
V:2
[FA]3[DF] [DG][DF]z2|[CE]2[DG][EG] [DF]2[FA]2|[EG]2[EA]2[D^G]4|[CE]2z2 z [DF][FA][DF]|[DG]2[EG]2[FA]2[AA]2|
[Ad]2[Ac]2[FA]2z2|
[Ad]2[Ac]2[FB]2[FA]2|[DG]2[DF]2[B,E]2[A,D]2|z2[CE]2[DF]2[A,D]2|[DG]2[A,D]2[B,D]2[A,D]2|[A,D]2[A,C]2[F,A,]2z [FA]|
[GB]2[GB]2[FA]2z [FA]|[GB]2[GB]2[FA]2z [FA]|[GB][FA] z [FA] [GB][FA] z [FA]/[FA]/|
[GB][FA] z [FA]/[FA]/ [GB][FA] z [FA]/[FA]/|
[GB][FA] z2 z2 [GB]2-|[GB]2[GB]4[GB]2|[FA]8|]
V:3 clef=bass
D,3D, G,D,z2|A,,2G,,E,, D,2D,2|E,2A,,2E,4|A,,2z2 z D,D,D,|G,2E,2D,2C,D,|A,,4D,2z2|D,2A,,2B,,2F,,2|G,,2D,2E,2D,2|
z2A,,2D,2D,2|G,2F,2E,2D,2|A,,4D,2z D,|G,2G,,2D,2z D,|G,2G,,2D,2z D,|G,D, z D, G,D, z D,/D,/|G,D, z D,/D,/ G,D, z D,/D,/|
G,D, z2 z2 G,,2-|G,,2G,,4G,,2|D,8|]
"""


class Style(NamedTuple):
    programs: tuple[int, ...]
    """General MIDI's, for each staff in turn."""
    cents: tuple[int, ...] = (0,)
    """From the written pitch, for each movement in turn."""
    route: int = 0
    ending: str = ""
    """"adagio" after a general pause, or a sung "cadenza" before the last bar."""


def _cadenza(begin_s: float, pitches: list[int], chance: random.Random) -> list[list]:
    """Runs and long notes on the pitch classes of the bars before."""
    scale = [pitch for pitch in range(62, 82) if pitch % 12 in {one % 12 for one in pitches}]
    events, now_s, step = [], begin_s, len(scale) // 2
    while now_s < begin_s + _CADENZA_S - 2:
        length_s = chance.choice((0.12, 0.12, 0.12, 0.2, 0.2, 0.5, 1.4))
        step = min(max(step + chance.choice((-2, -1, -1, 1, 1, 2)), 0), len(scale) - 1)
        events += [[now_s, _VOICE_CHANNEL, scale[step], 95], [now_s + length_s - 0.01, _VOICE_CHANNEL, scale[step], 0]]
        now_s += length_s
    return events


def _played(edition: Edition, style: Style, chance: random.Random) -> tuple[list[list], list[tuple[float, int]], Truth]:
    """Notes as time, channel, pitch and velocity; the pitch wheel; and the barlines."""
    score, notes = edition.score, edition.snapshot.notes
    orders = edition.routes.orders_from(score.order[0])
    order = orders[min(style.route, len(orders) - 1)]
    events, bends, truth, now_s, drift, movement, pace, held, shift = [], [], [], 1.0, 0.0, -1, 1.0, {}, 0
    for position, bar in enumerate(score.bars[index] for index in order):
        if bar.movement != movement:
            movement, pace, now_s = bar.movement, chance.uniform(0.75, 1.5), now_s + 4 * (movement >= 0)
            cents = style.cents[movement % len(style.cents)]
            shift = round(cents / 100)
            bends.append((now_s - 0.5, round((cents - 100 * shift) * 8192 / 200)))
        drift = 0.8 * drift + chance.gauss(0, 0.08)
        steps_s = np.array([bar.seconds / 4 * pace * np.exp(drift + chance.gauss(0, 0.06)) for _ in range(4)])
        steps_s[3] += 1.5 * (chance.random() < 0.03)
        bars_left = len(order) - position
        if style.ending == "adagio" and bars_left == _ADAGIO_BARS:
            steps_s[2:] = steps_s[2] + _GENERAL_PAUSE_S, steps_s[3] * _ADAGIO_SLOWER
        elif style.ending == "adagio" and bars_left < _ADAGIO_BARS:
            steps_s *= _ADAGIO_SLOWER
        elif style.ending == "cadenza" and bars_left == 1:
            events += _cadenza(now_s, [event[2] for event in events[-120:]], chance)
            now_s += _CADENZA_S
        edges_s = now_s + np.cumsum([0, *steps_s])
        truth.append((now_s, id_of(bar.element)))
        for note in notes[bar.index]:
            span = note.event.onset, note.event.onset + note.event.duration
            begin_s, end_s = np.interp(span, np.linspace(0, bar.quarters, 5), edges_s)
            begin_s -= 0.07 * note.event.grace
            channel = (int(note.event.staff) - 1) % len(style.programs)
            if note.tied and held.get((channel, note.pitch), [0])[0] > begin_s - 0.1:
                held[channel, note.pitch][0] = end_s - 0.02
                continue
            held[channel, note.pitch] = release = [max(end_s - 0.02, begin_s + 0.04), channel, note.pitch + shift, 0]
            events += [[begin_s + chance.gauss(0, 0.008), channel, note.pitch + shift, chance.randint(55, 95)], release]
        now_s = edges_s[-1]
    return [*events, [now_s + 3, 0, 0, 0]], bends, truth


def rendered(path: Path, style: Style, soundfont: str, scratch: Path) -> Case:
    events, bends, truth = _played(Edition.open(path), style, random.Random(path.name))
    programs = dict(enumerate(style.programs)) | {_VOICE_CHANNEL: _VOICE_PROGRAM}
    timed = [(0.0, mido.Message("program_change", channel=n, program=p)) for n, p in programs.items()]
    timed += [(s, mido.Message("pitchwheel", channel=n, pitch=bend)) for s, bend in bends for n in programs]
    timed += [(s, mido.Message("note_on", channel=n, note=pitch, velocity=v)) for s, n, pitch, v in sorted(events)]
    track, tick = mido.MidiTrack(), 0
    for seconds, message in sorted(timed, key=lambda pair: pair[0]):
        track.append(message.copy(time=round(seconds * 1000) - tick))
        tick = round(seconds * 1000)
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(scratch / "in.mid")
    options = ["-niq", "-o", "synth.dynamic-sample-loading=1", "-r", str(RATE_HZ), "-F", scratch / "out.wav"]
    subprocess.run(["fluidsynth", *options, soundfont, scratch / "in.mid"], check=True)
    return soundfile.read(scratch / "out.wav")[0].mean(axis=1), truth

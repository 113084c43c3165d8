"""Pieces of random chords, with performances whose times are known, as MIDI files or as sound."""

import random

import numpy as np
import soundfile

from player.audio.builtin_synth import BuiltinSynth
from player.audio.midi_files import midi_bytes
from player.base.midi_sequence import MidiSequence, Tone
from tests.builders import bar, mei, movement

RATE_HZ = 16_000
_NAMES, _STEPS = "cdefgab", (0, 2, 4, 5, 7, 9, 11)


def piece(seed, count=12):
    """Bars of chords, each a list of scale degrees from C3. The last bar is the tonic chord, held."""
    chance = random.Random(seed)
    roots = [[chance.randrange(7) for _ in range(4)] for _ in range(count - 1)]
    return [[[root, root + 7 + chance.choice((2, 4)), root + 14] for root in own] for own in roots] + [[[0, 9, 14]]]


def score(*pieces, version="5.1"):
    """A movement for each. Bars are numbered straight through."""
    number, movements = 0, []
    for own in pieces:
        measures = []
        for chords in own:
            notes = ("".join(f'<note pname="{_NAMES[d % 7]}" oct="{3 + d // 7}"/>' for d in chord) for chord in chords)
            layer = "".join(f'<chord dur="{len(chords)}">{inside}</chord>' for inside in notes)
            measures.append(bar(number := number + 1, 'right="end"' * (chords is own[-1]), layer=layer))
        movements.append(movement("".join(measures), attributes=f'label="Part {len(movements) + 1}"'))
    return mei(body="".join(movements), version=version)


def play(own, begin_s=0.5, bar_s=1.6, shift=0):
    """The tones, and the times of the barlines. `bar_s` may be a list, with a length for each bar."""
    lengths_s = bar_s if isinstance(bar_s, list) else [bar_s] * len(own)
    starts_s, tones = (begin_s + np.cumsum([0, *lengths_s[:-1]])).tolist(), []
    for chords, start_s, length_s in zip(own, starts_s, lengths_s, strict=True):
        for beat, chord in enumerate(chords):
            span_s = start_s + beat * length_s / len(chords), start_s + (beat + 0.95) * length_s / len(chords)
            tones += [Tone(*span_s, 48 + 12 * (d // 7) + _STEPS[d % 7] + shift, 80, 0, "1") for d in chord]
    return tones, starts_s


def sound(tones, cents=0):
    sequence = MidiSequence(sorted(tones)).transposed([(0.0, cents)])
    voice, frames = BuiltinSynth(sequence, RATE_HZ), round((sequence.end_s + 1) * RATE_HZ)
    return np.concatenate([voice.read(first, 4000) for first in range(0, frames, 4000)])


def write_sound(path, samples, **tags):
    path.parent.mkdir(parents=True, exist_ok=True)
    with soundfile.SoundFile(path, "w", RATE_HZ, 2) as file:
        for name, value in tags.items():
            setattr(file, name, value)
        file.write(samples)
    return path


def write_midi(path, tones):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(midi_bytes(MidiSequence(sorted(tones))))
    return path


def pianists(folder, count):
    """Even ones slow down through the piece and odd ones speed up; each is a little slower than the last."""
    chance, own = random.Random(count), piece(1)
    for number in range(count):
        drifts = np.linspace(-0.2, 0.2, len(own)) * (-1) ** number
        lengths_s = [1.4 + 0.05 * number + drift + chance.uniform(-0.02, 0.02) for drift in drifts]
        write_midi(folder / f"pianist {number + 1}.mid", play(own, bar_s=lengths_s)[0])
    return score(own)

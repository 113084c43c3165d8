"""The built-in synthesiser. Its sound at any moment depends on nothing before, so it seeks at once."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from functools import cache

from player.audio.samples import Samples, silence
from player.base.lazy import NDArray, np
from player.base.midi_sequence import (
    DRUM_CHANNEL,
    EXPRESSION,
    PAN,
    PITCH_BEND,
    PROGRAM,
    SUSTAIN,
    VOLUME,
    Control,
    MidiSequence,
    Tone,
)

RELEASE_S = 0.45
_TABLE = 8192
_DEFAULTS = {PROGRAM: 0, VOLUME: 100, PAN: 64, EXPRESSION: 127, SUSTAIN: 0}
_USUAL_BEND_SEMITONES = 2
_BEND_RANGE_PARAMETER = {101: 0, 100: 0}
_DATA_ENTRY = 6
# Pianos, bells, guitars, basses, harp and timpani die away; the rest are held.
_STRUCK = frozenset({*range(16), *range(24, 40), 45, 46, 47, *range(104, 109), *range(112, 119)})


@cache
def _tables(pitch: int, struck: bool, rate_hz: int) -> tuple[Samples, Samples]:
    """Returns two wavetables: a cycle of a mellow wave, and one of the upper partials that a fresh note adds."""
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    partials = np.arange(1, max(2, min(24, int(min(7000, 0.45 * rate_hz) / hertz) + 1)))
    waves = np.sin(np.outer(partials, np.arange(_TABLE) * 2 * np.pi / _TABLE) + partials[:, None] ** 2 * 0.7)
    mellow = partials**-1.2 / (1 + (partials * hertz / (900 if struck else 1500)) ** 2)
    bright = (partials > 1) * np.abs(np.sin(partials * np.pi / 7.3)) / partials / (1 + (partials * hertz / 3500) ** 2)
    return (mellow @ waves / np.linalg.norm(mellow)).astype(np.float32), (bright @ waves).astype(np.float32)


def _bent_clock(controls: list[Control], end_s: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Returns real times, and the same on a clock that runs as much faster as one channel's pitch wheel is up."""
    times_s = [0.0]
    semitones = [0.0]
    range_semitones = _USUAL_BEND_SEMITONES
    parameter = {}
    for control in controls:
        if control.number in _BEND_RANGE_PARAMETER:
            parameter[control.number] = control.value
        elif control.number == _DATA_ENTRY and parameter == _BEND_RANGE_PARAMETER:
            range_semitones = control.value
        elif control.number == PITCH_BEND:
            times_s.append(control.seconds)
            semitones.append(range_semitones * control.value / 8192)
    edges_s = np.array([*times_s, max(end_s, times_s[-1]) + 1])
    return edges_s, np.concatenate([[0.0], np.cumsum(np.diff(edges_s) * 2 ** (np.array(semitones) / 12))])


def usual_polyphony(starts_s: list[float], ends_s: list[float]) -> float:
    """Returns how many notes sound at once in the fuller passages."""
    at_once = np.arange(1, len(starts_s) + 1) - np.searchsorted(np.sort(ends_s), np.sort(starts_s) + 0.02)
    return float(np.percentile(at_once, 95)) if len(at_once) else 0.0


class BuiltinSynth:
    """A `Sound` that plays a MIDI sequence with simple wavetables, and needs no SoundFont.

    `polyphony` is the `usual_polyphony` of the whole piece, if the sequence is only an excerpt.
    """

    def __init__(self, sequence: MidiSequence, rate_hz: int, polyphony: float | None = None) -> None:
        self._rate_hz = rate_hz
        self.go_on_with(sequence)
        if polyphony is None:
            polyphony = usual_polyphony(self._starts_s.tolist(), self._ends_s.tolist())
        # The more notes sound at once, the softer each, so that a full score does not clip.
        self._gain = 0.34 / np.sqrt(max(polyphony, 2.0))

    def go_on_with(self, sequence: MidiSequence) -> None:
        """Changes to another excerpt of the same piece."""
        self._tones = sequence.tones
        self._controls: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
        for control in sequence.controls:
            self._controls[control.channel, control.number].append((control.seconds, control.value))
        self._starts_s = np.array([tone.start_s for tone in self._tones])
        self._ends_s = np.array([self._damped_s(tone) for tone in self._tones])
        self._bent_clocks = {
            channel: _bent_clock([c for c in sequence.controls if c.channel == channel], self._ends_s.max(initial=0))
            for channel in {control.channel for control in sequence.controls if control.number == PITCH_BEND}
        }

    def _value(self, channel: int, number: int, seconds: float) -> int:
        """Returns the value that the controller `number` has on a channel at this time."""
        changes = self._controls[channel, number]
        index = bisect_right(changes, (seconds + 1e-4, 128))
        return changes[index - 1][1] if index else _DEFAULTS[number]

    def _damped_s(self, tone: Tone) -> float:
        """Returns when a note is damped: at its end, or when the sustain pedal is next let go."""
        pedal = self._controls[tone.channel, SUSTAIN]
        if not pedal or self._value(tone.channel, SUSTAIN, tone.end_s) < 64:
            return tone.end_s
        later = pedal[bisect_right(pedal, (tone.end_s, 128)) :][:200]
        return next((seconds for seconds, value in later if value < 64), tone.end_s + 4)

    def read(self, start_frame: int, count: int) -> Samples:
        out = silence(count)
        first_s = start_frame / self._rate_hz
        times_s = np.arange(start_frame, start_frame + count) / self._rate_hz
        for index in np.flatnonzero(
            (self._starts_s < first_s + count / self._rate_hz) & (self._ends_s + RELEASE_S > first_s)
        ):
            tone = self._tones[index]
            skip = int(np.searchsorted(times_s, tone.start_s))
            wave = self._wave(tone, times_s[skip:] - tone.start_s, self._ends_s[index] - tone.start_s)
            gain = self._gain_of(tone)
            pan = self._value(tone.channel, PAN, tone.start_s) / 127
            out[skip:, 0] += wave * np.float32(gain * np.cos(pan * np.pi / 2))
            out[skip:, 1] += wave * np.float32(gain * np.sin(pan * np.pi / 2))
        limited: Samples = np.tanh(out, out=out)
        return limited

    def _gain_of(self, tone: Tone) -> float:
        """Returns a note's gain, from its velocity and its channel's volume and expression."""
        volume, expression = (self._value(tone.channel, n, tone.start_s) / 127 for n in (VOLUME, EXPRESSION))
        return float(self._gain * (tone.velocity / 100) ** 1.6 * (volume * 1.27 * expression) ** 2)

    def levels(self, step_s: float, count: int) -> NDArray[np.float64]:
        """Returns the RMS level at each step, from the notes' envelopes alone. Making the sound takes far longer."""
        power = np.zeros(count)
        for tone, end_s in zip(self._tones, self._ends_s.tolist(), strict=True):
            steps = slice(math.ceil(tone.start_s / step_s), min(math.ceil((end_s + RELEASE_S) / step_s), count))
            ages = np.arange(steps.start, steps.stop) * step_s - tone.start_s
            if tone.channel == DRUM_CHANNEL:
                shape = np.exp(ages * -22)
            elif self._value(tone.channel, PROGRAM, tone.start_s) in _STRUCK:
                shape = np.exp(ages * -(0.5 + 440 * 2 ** ((tone.pitch - 69) / 12) / 500))
            else:
                shape = 0.55 * np.minimum(ages * 35, 1)
            release = np.clip(1 - (ages + tone.start_s - end_s) / RELEASE_S, 0, 1) ** 5
            # A wave's mean square is a half, and each channel has half of that.
            power[steps] += (self._gain_of(tone) * shape * release) ** 2 / 4
        return np.sqrt(power)

    def _wave(self, tone: Tone, ages_s: NDArray[np.float64], length_s: float) -> Samples:
        """Returns a note's mono samples at these times since its start. It is damped after `length_s`."""
        ages = ages_s.astype(np.float32)
        if tone.channel == DRUM_CHANNEL:
            hiss = np.sin(ages_s * 1e5 * (1 + ages_s * 977)).astype(np.float32) * (0.1 if tone.pitch < 37 else 0.5)
            thud: Samples = (np.sin(ages * (tone.pitch * 11)) + hiss) * np.exp(ages * -22)
            return thud
        struck = self._value(tone.channel, PROGRAM, tone.start_s) in _STRUCK
        mellow, bright = _tables(tone.pitch, struck, self._rate_hz)
        hertz = 440 * 2 ** ((tone.pitch - 69) / 12)
        vibrato_s = 0.0 if struck else 6e-5 * np.minimum(ages, 1) * np.sin(ages * (31 + tone.pitch % 5))
        if clock := self._bent_clocks.get(tone.channel):
            ages_s = np.interp(tone.start_s + ages_s, *clock) - np.interp(tone.start_s, *clock)
        phases = ((ages_s + vibrato_s) * (hertz * _TABLE)).astype(np.int64) & (_TABLE - 1)
        if struck:
            fading = np.exp(ages * -(0.5 + hertz / 500))
            wave = (mellow[phases] + bright[phases] * (fading**3 * (tone.velocity / 80))) * (
                fading * np.minimum(ages * 300, 1)
            )
        else:
            wave = (mellow[phases] + bright[phases] * (tone.velocity / 400)) * (0.55 * np.minimum(ages * 35, 1))
        if len(ages) and ages[-1] > length_s:
            wave *= np.clip(1 - (ages - length_s) / RELEASE_S, 0, 1) ** 5
        result: Samples = wave.astype(np.float32)
        return result

    def close(self) -> None:
        pass

"""General MIDI instruments through the FluidSynth library, where it and a SoundFont are installed."""

import ctypes
import ctypes.util
import os
import sys
from bisect import bisect_left
from ctypes import c_char_p, c_double, c_int, c_void_p
from functools import cache
from operator import itemgetter
from pathlib import Path

from player.audio.samples import Samples, silence
from player.base.midi_sequence import PITCH_BEND, PROGRAM, MidiSequence
from player.base.problems import FileError, PlayerError

_FOLDERS = ("/usr/share/sounds/sf2", "/usr/share/soundfonts", "/usr/share/sounds/sf3", "/opt/homebrew/share/soundfonts")
_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "new_fluid_settings": (c_void_p, []),
    "new_fluid_synth": (c_void_p, [c_void_p]),
    "delete_fluid_synth": (None, [c_void_p]),
    "delete_fluid_settings": (None, [c_void_p]),
    "fluid_set_log_function": (c_void_p, [c_int, c_void_p, c_void_p]),
    "fluid_settings_setnum": (c_int, [c_void_p, c_char_p, c_double]),
    "fluid_settings_setint": (c_int, [c_void_p, c_char_p, c_int]),
    "fluid_synth_sfload": (c_int, [c_void_p, c_char_p, c_int]),
    "fluid_synth_noteon": (c_int, [c_void_p, c_int, c_int, c_int]),
    "fluid_synth_cc": (c_int, [c_void_p, c_int, c_int, c_int]),
    "fluid_synth_program_change": (c_int, [c_void_p, c_int, c_int]),
    "fluid_synth_pitch_bend": (c_int, [c_void_p, c_int, c_int]),
    "fluid_synth_all_sounds_off": (c_int, [c_void_p, c_int]),
    "fluid_synth_write_float": (c_int, [c_void_p, c_int, c_void_p, c_int, c_int, c_void_p, c_int, c_int]),
}
_RESET_CONTROLLERS = 121
_TIME_THEN_RANK = itemgetter(0, 1)
_NOTE = -2


def library_names() -> list[str]:
    """Returns the names and paths under which this system may have the FluidSynth library."""
    if sys.platform == "win32":
        # ctypes does not look along the PATH, which is where an unpacked FluidSynth is put.
        folders = [Path(folder) for folder in os.environ.get("PATH", "").split(os.pathsep) if folder]
        return [str(path.absolute()) for folder in folders for path in sorted(folder.glob("*fluidsynth*.dll"))]
    if sys.platform == "darwin":
        return [f"{prefix}/lib/libfluidsynth.dylib" for prefix in ("/opt/homebrew", "/usr/local", "/opt/local")]
    return ["libfluidsynth.so.3", "libfluidsynth.so.2"]


@cache
def _library() -> ctypes.CDLL | None:
    """Loads the FluidSynth library with its logging turned off, or returns None if it is not installed."""
    for name in (*library_names(), ""):
        try:
            library = ctypes.CDLL(name or ctypes.util.find_library("fluidsynth") or "fluidsynth")
        except OSError:
            continue
        for function, (result, arguments) in _SIGNATURES.items():
            getattr(library, function).restype = result
            getattr(library, function).argtypes = arguments
        for level in range(5):
            library.fluid_set_log_function(level, None, None)
        return library
    return None


def is_available() -> bool:
    return _library() is not None


def system_soundfont() -> Path | None:
    """Returns an installed General MIDI SoundFont, or None if there is none or FluidSynth is missing.

    An uncompressed one is preferred, since it loads sooner.
    """
    fonts = [path for folder in _FOLDERS for path in sorted(Path(folder).glob("*.sf[23]")) if path.is_file()]
    general = [path for path in fonts if any(word in path.name.lower() for word in ("gm", "general", "default"))]
    return min(general, key=lambda path: path.suffix) if general and is_available() else None


class FluidSynth:
    """A `Sound` that plays a MIDI sequence with a SoundFont. Raises PlayerError if that cannot be loaded."""

    def __init__(self, sequence: MidiSequence, rate_hz: int, soundfont: Path) -> None:
        if not (library := _library()):
            raise PlayerError("FluidSynth is not installed")
        self._library = library
        self._settings = library.new_fluid_settings()
        library.fluid_settings_setnum(self._settings, b"synth.sample-rate", rate_hz)
        library.fluid_settings_setnum(self._settings, b"synth.gain", 0.6 / max(len(sequence.staff_names), 2) ** 0.3)
        library.fluid_settings_setint(self._settings, b"synth.dynamic-sample-loading", 1)
        library.fluid_settings_setint(self._settings, b"synth.chorus.active", 0)
        self._synth = library.new_fluid_synth(self._settings)
        if not self._synth or library.fluid_synth_sfload(self._synth, os.fsencode(soundfont), 1) < 0:
            self.close()
            raise FileError(f"{soundfont.name} cannot be loaded as a SoundFont")
        self._rate_hz = rate_hz
        self._next_frame = -1
        self._channels_with_programs: set[int] = set()
        self.go_on_with(sequence)

    def go_on_with(self, sequence: MidiSequence) -> None:
        """Changes to another excerpt of the same piece. What is sounding goes on."""
        rate_hz = self._rate_hz
        self._tones = sequence.tones
        self._channels_with_programs |= {c.channel for c in sequence.controls if c.number == PROGRAM}
        # At one frame: controls, then note ends, then note starts.
        events = [(round(c.seconds * rate_hz), 0, c.channel, c.number, c.value, 0) for c in sequence.controls]
        events += [(round(t.end_s * rate_hz), 1, t.channel, _NOTE, t.pitch, 0) for t in sequence.tones]
        events += [(round(t.start_s * rate_hz), 2, t.channel, _NOTE, t.pitch, t.velocity) for t in sequence.tones]
        self._events = sorted(events, key=_TIME_THEN_RANK)
        self._next_event = bisect_left(self._events, (self._next_frame,))
        # An excerpt that is transposed tunes only the channels that it plays on.
        for _, _, channel, number, value, _ in self._events[: self._next_event]:
            if number == PITCH_BEND:
                self._send(channel, number, value, 0)

    def _send(self, channel: int, number: int, value: int, velocity: int) -> None:
        """Sends one event to FluidSynth.

        `number` is a controller, or stands for a note, a program or the pitch wheel.
        """
        if number == _NOTE:
            self._library.fluid_synth_noteon(self._synth, channel, value, velocity)
        elif number == PROGRAM:
            self._library.fluid_synth_program_change(self._synth, channel, value)
        elif number == PITCH_BEND:
            self._library.fluid_synth_pitch_bend(self._synth, channel, value + 8192)
        else:
            self._library.fluid_synth_cc(self._synth, channel, number, value)

    def _seek(self, frame: int) -> None:
        """Silences everything, restores the controllers as they are at `frame`, and strikes the notes held there."""
        self._library.fluid_synth_all_sounds_off(self._synth, -1)
        self._next_event = bisect_left(self._events, (frame,))
        state = {(channel, PROGRAM): 0 for channel in self._channels_with_programs}
        state |= {(channel, _RESET_CONTROLLERS): 0 for channel in range(16)}
        state |= {
            (channel, number): value
            for _, _, channel, number, value, _ in self._events[: self._next_event]
            if number != _NOTE
        }
        for (channel, number), value in state.items():
            self._send(channel, number, value, 0)
        seconds = frame / self._rate_hz
        for tone in self._tones:
            if round(tone.start_s * self._rate_hz) < frame and tone.end_s > seconds + 0.1:
                self._send(tone.channel, _NOTE, tone.pitch, tone.velocity)

    def read(self, start_frame: int, count: int) -> Samples:
        if start_frame != self._next_frame:
            self._seek(start_frame)
        out = silence(count)
        done = 0
        events = self._events
        while done < count:
            while self._next_event < len(events) and events[self._next_event][0] <= start_frame + done:
                self._send(*events[self._next_event][2:])
                self._next_event += 1
            until = min(count, events[self._next_event][0] - start_frame) if self._next_event < len(events) else count
            address = out[done:].ctypes.data
            self._library.fluid_synth_write_float(self._synth, until - done, address, 0, 2, address, 1, 2)
            done = until
        self._next_frame = start_frame + count
        return out.clip(-1, 1)

    def close(self) -> None:
        if self._synth:
            self._library.delete_fluid_synth(self._synth)
        if self._settings:
            self._library.delete_fluid_settings(self._settings)
        self._synth = self._settings = None

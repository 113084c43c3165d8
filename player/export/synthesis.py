"""Writes the synthesised score as a WAV, FLAC or MIDI file."""

from contextlib import closing
from pathlib import Path

from player.audio.builtin_synth import BuiltinSynth
from player.audio.fluidsynth import FluidSynth
from player.audio.midi_files import midi_bytes
from player.audio.synthesis import RING_OUT_S
from player.audio.writing import write_audio
from player.base.file_kinds import FileKind
from player.base.files import Destination
from player.base.midi_sequence import MidiSequence
from player.base.problems import FileError, PlayerError
from player.base.progress import Progress

_RATE_HZ = 48_000
_AUDIO = (".wav", ".flac")


def render(sequence: MidiSequence, destination: Destination, soundfont: Path | None, progress: Progress) -> None:
    """Writes the sequence as sound or as MIDI, as the suffix says.

    Without a soundfont, the built-in synthesiser plays.
    """
    suffix = destination.path.suffix.lower()
    if suffix not in (*_AUDIO, ".mid", ".midi"):
        raise FileError(f"{destination.path.name} must end in .wav, .flac or .mid")
    if not sequence.tones:
        raise PlayerError("there are no notes to play")
    if suffix not in _AUDIO:
        destination.write(FileKind.MIDI, midi_bytes(sequence))
        return
    with closing(FluidSynth(sequence, _RATE_HZ, soundfont) if soundfont else BuiltinSynth(sequence, _RATE_HZ)) as sound:
        write_audio(
            destination,
            sound.read,
            range(round((sequence.end_s + RING_OUT_S) * _RATE_HZ)),
            _RATE_HZ,
            "PCM_16",
            progress,
        )

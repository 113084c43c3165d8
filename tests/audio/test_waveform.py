import numpy as np
import pytest

from player.audio.probing import probe
from player.audio.waveform import peaks_of
from tests.align.performances import FIRST
from tests.played import play, sound, write_midi, write_sound


def test_a_midi_files_outline_is_as_loud_as_its_sound(tmp_path):
    tones = [tone._replace(velocity=40 if tone.start_s < 8 else 100) for tone in play(FIRST)[0]]
    files = probe(write_midi(tmp_path / "a.mid", tones)), probe(write_sound(tmp_path / "a.wav", sound(tones)))
    notes, heard = (20 * np.log10(peaks.columns(np.arange(1.0, 18, 2))[1]) for peaks in peaks_of(files).values())
    assert notes == pytest.approx(heard, abs=2)

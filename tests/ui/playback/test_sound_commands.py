import time
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt

from player.base.assets import DEMO
from player.ui.common import dialogs
from player.ui.playback.staves_dialog import MUTE, StavesDialog
from tests.builders import mei, movement, recording
from tests.ui.gestures import press


def test_a_switch_while_playing_goes_on_from_the_same_place(show, qtbot):
    window = show(DEMO, at_s=30, play=True)
    qtbot.waitUntil(lambda: window.session.seconds > 30.1)
    started_s = time.perf_counter()
    window.session.tick()
    before = window.session.position
    press("Shift+W")
    switched_s = window.session.seconds
    qtbot.waitUntil(lambda: abs(window.session.seconds - switched_s) > 0.05)
    after, taken_s = window.session.position, time.perf_counter() - started_s
    assert (window.session.playing, window.session.timeline.recording) == (True, None)
    moved_quarters = 3 * (after.number - before.number) + after.quarters - before.quarters
    assert -0.3 < moved_quarters < 0.3 + 3 * taken_s
    press("Shift+W")
    assert window.session.timeline.recording.id == "piano"


def test_solo_silences_the_other_staves(show, qtbot):
    def loudness_of(*pitches):
        session = window.session
        sound = session.playback_options.open(session.edition.snapshot, session.timeline, 8000, pytest.fail)
        spectrum = np.abs(np.fft.rfft(sound.read(800, 8000)[:, 0] * np.hanning(8000)))
        return [spectrum[round(440 * 2 ** ((pitch - 69) / 12))] for pitch in pitches]

    staves = "".join(f'<staffDef n="{n}" lines="5" clef.shape="G" clef.line="2"/>' for n in (1, 2))
    notes = (
        f'<staff n="{n}"><layer><note dur="1" pname="{name}" oct="4"/></layer></staff>'
        for n, name in enumerate("ae", 1)
    )
    window = show(
        mei(body=movement(f'<measure n="1">{"".join(notes)}</measure>', staves=f"<staffGrp>{staves}</staffGrp>"))
    )
    upper, lower = loudness_of(69, 64)
    assert 0.2 < upper / lower < 5
    window.commands["staves"].trigger()
    window.findChild(StavesDialog).staves.topLevelItem(0).setCheckState(MUTE, Qt.CheckState.Checked)
    qtbot.waitUntil(lambda: window.session.playback_options.silent_staves == {(0, "1")})
    assert loudness_of(69, 64) == pytest.approx([0, lower], abs=0.02 * lower)


def test_matching_loudness_brings_recordings_to_one_level(show, qtbot, tmp_path):
    for name, level in (("loud", 0.8), ("soft", 0.02)):
        soundfile.write(tmp_path / f"{name}.wav", level * np.sin(np.arange(80_000) / 3), 8000)
    window = show(mei(None, recording('<avFile target="loud.wav"/>') + recording('<avFile target="soft.wav"/>')))
    session = window.session

    def peak():
        sound = session.playback_options.open(session.edition, session.timeline, 8000, pytest.fail)
        return sound.read(8000, 8000).max()

    window.commands["match_loudness"].trigger()
    qtbot.waitUntil(lambda: session.playback_options.gain != 1)
    loud = peak()
    press("R")
    assert (loud, peak()) == pytest.approx((0.04, 0.04), rel=0.03)
    window.commands["match_loudness"].trigger()
    assert session.playback_options.gain == 1


def test_the_sound_dialog_sees_a_new_device_and_on_macos_asks_for_no_delay(window, qtbot, monkeypatch):
    names = ["Speakers"]
    monkeypatch.setattr(dialogs, "device_names", lambda: list(names))
    monkeypatch.setattr(dialogs, "_LOOK_AGAIN_MS", 10)
    monkeypatch.setattr(dialogs, "sys", SimpleNamespace(platform="darwin"))
    window.commands["sound"].trigger()
    dialog = window.findChild(dialogs.SoundDialog)
    qtbot.waitUntil(lambda: dialog.devices.count() == 2)
    names.append("Projector")
    qtbot.waitUntil(lambda: dialog.devices.findText("Projector") == 2)
    assert "250" not in dialog.hint.text()
    dialog.close()

import pytest
from PySide6.QtCore import Qt

from tests.builders import write_silence
from tests.ui.gestures import press
from tests.ui.lesson import lesson
from tests.ui.sectioned_piece import SECTIONED


@pytest.fixture
def presenting(show, tmp_path, qtbot):
    write_silence(tmp_path / "a.wav", 4)
    window = show(lesson(), present=True)
    qtbot.waitUntil(window.isActiveWindow)
    return window


def test_a_menu_bar_that_stays_reachable_cannot_edit_in_a_presentation(show):
    window = show(SECTIONED, at_s=3)
    press("M")
    window.commands["present"].trigger()
    window.session.refresh()
    for name in ("undo", "add_point", "split", "remove_recording", "close"):
        window.commands[name].trigger()
    assert [step.name for step in window.session.edition.history.done] == ["Add point"]
    window.commands["present"].trigger()
    assert window.commands["undo"].isEnabled()


def test_a_clicker_steps_through_sections_and_no_key_edits(presenting, qtbot):
    qtbot.keyClick(presenting.score, Qt.Key.Key_PageDown)
    assert presenting.presentation.presenter.captions.section_name == "Answer"
    qtbot.keyClicks(presenting.score, "mnas")
    assert not presenting.session.edition.is_modified
    qtbot.keyClick(presenting.score, Qt.Key.Key_Escape)
    assert presenting.timeline.isVisible()
    assert not presenting.isFullScreen()
    qtbot.waitUntil(presenting.isActiveWindow)
    qtbot.keyClicks(presenting.score, "m")
    assert presenting.session.edition.is_modified


def test_it_pauses_at_an_annotation_and_goes_on_past_it(presenting, qtbot):
    presenting.commands["pause_at_annotations"].trigger()
    presenting.session.seek(0.8)
    presenting.session.play()
    qtbot.waitUntil(lambda: not presenting.session.playing)
    assert presenting.presentation.presenter.captions.caption == "A <b>cadence"
    assert presenting.session.seconds < 2
    presenting.session.play()
    qtbot.waitUntil(lambda: presenting.session.seconds > 2)


def test_a_type_that_is_turned_off_gives_no_caption(presenting, qtbot):
    presenting.presentation.presenter.hidden_types.add("harmony")
    presenting.session.seek(0.8)
    presenting.session.play()
    qtbot.waitUntil(lambda: presenting.session.seconds > 1.2)
    assert presenting.presentation.presenter.captions.caption == ""


def test_the_loop_is_the_clip_at_the_playhead(presenting, qtbot):
    session = presenting.session
    session.seek(3.5)
    qtbot.keyClicks(presenting.score, "]]l")
    assert (session.playback_options.loop_s, session.playback_options.speed) == ((2, 4), 1.25)
    qtbot.waitUntil(lambda: session.playing and 2 <= session.seconds < 3)

from PySide6.QtTest import QTest

import player
from player.base import cache
from tests.builders import write_silence
from tests.ui.gestures import LEFT, press
from tests.ui.sectioned_piece import SECTIONED, save, times


def test_unsaved_work_is_offered_back_after_a_crash(show, new_window, qtbot, tmp_path):
    window = show(SECTIONED, at_s=9)
    press("M")
    qtbot.waitUntil(lambda: bool(list(tmp_path.glob("recovery/*.recovery"))))
    second = new_window()
    second.files.autosave.offer()
    assert not second.notices.texts
    window.close_without_asking()
    second.files.autosave.offer()
    QTest.mouseClick(second.notices.button(next(iter(second.notices.texts)), "Restore them"), LEFT)
    qtbot.waitUntil(lambda: second.session.timeline is not None and not second.opener.request)
    assert (times(second), second.isWindowModified()) == ([2, 4, 6, 9], True)
    with qtbot.waitSignal(second.files.saver.saved):
        second.files.saver.save()
    qtbot.waitUntil(lambda: not list(tmp_path.glob("recovery/*.recovery")))


def test_unsaved_work_in_a_zip_is_recovered_into_that_zip(show, new_window, qtbot, tmp_path, write):
    write_silence(tmp_path / "a.wav", 20)
    player.open(write(SECTIONED.replace('end="20">', 'end="20"><avFile target="a.wav"/>'))).save(tmp_path / "a.zip")
    window = show(tmp_path / "a.zip", at_s=9)
    press("M")
    window.close_without_asking()
    cache.trim([], limit_bytes=0)
    second = new_window()
    second.files.autosave.offer()
    second.notices.button(next(iter(second.notices.texts)), "Restore them").click()
    qtbot.waitUntil(lambda: second.session.timeline is not None and not second.opener.request)
    save(second, qtbot)
    piece = player.open(tmp_path / "a.zip")
    assert (len(piece.recordings[0].points), piece.problems, second.notices.texts) == (4, [], {})

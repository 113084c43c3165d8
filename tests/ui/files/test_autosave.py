import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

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
    assert (len(piece.recordings[0].points), piece.problems, list(second.notices.texts)) == (4, [], ["done"])


@pytest.fixture
def recovery_file(show, tmp_path):
    """The file that a window leaves when it ends with one unsaved point."""
    window = show(SECTIONED, at_s=9)
    press("M")
    window.close_without_asking()
    (file,) = tmp_path.glob("recovery/*.recovery")
    return file


def answer_the_offer(window, text):
    window.files.autosave.offer()
    (topic,) = window.notices.texts
    window.notices.button(topic, text).click()


def test_discarding_recovered_work_leaves_the_saved_file(recovery_file, new_window, tmp_path):
    window = new_window()
    answer_the_offer(window, "Discard them")
    assert (recovery_file.exists(), window.notices.texts) == (False, {})
    assert (tmp_path / "piece.mei").read_text(encoding="utf-8") == SECTIONED


def test_recovered_work_is_not_saved_over_a_file_that_has_changed_since(recovery_file, new_window, qtbot, write):
    theirs = SECTIONED.replace('"A"', '"Theirs"')
    path = write(theirs)
    window = new_window()
    answer_the_offer(window, "Restore them")
    qtbot.waitUntil(lambda: window.session.timeline is not None and not window.opener.request)
    window.files.saver.save()
    assert window.findChild(QFileDialog).isVisible()
    assert (times(window), path.read_text(encoding="utf-8")) == ([2, 4, 6, 9], theirs)


def test_recovery_files_that_cannot_be_read_are_left_alone(window, tmp_path):
    contents = [b"", b"\xff{", b"[]\n", b'{"format": 1}\n', b'{"format": 99, "path": "a.mei", "folder": "."}\n<mei/>']
    (tmp_path / "recovery").mkdir(exist_ok=True)
    files = [tmp_path / "recovery" / f"{number}.recovery" for number in range(len(contents))]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content)
    window.files.autosave.offer()
    assert (window.notices.texts, [file.read_bytes() for file in files]) == ({}, contents)


def test_the_user_is_told_for_as_long_as_no_recovery_copy_can_be_kept(show, qtbot, write):
    obstacle = write("a file where the folder should be", "recovery")
    window = show(SECTIONED, at_s=9)
    press("M")
    window.files.autosave.keep()
    qtbot.waitUntil(lambda: "recovery-fault" in window.notices.texts)
    assert "save often" in window.notices.texts["recovery-fault"]
    obstacle.unlink()
    window.files.autosave.keep()
    qtbot.waitUntil(lambda: "recovery-fault" not in window.notices.texts)
    assert len(list(obstacle.glob("*.recovery"))) == 1

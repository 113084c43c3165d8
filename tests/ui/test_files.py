"""What the window says when a file would be lost, or is left out."""

import zipfile

from PySide6.QtWidgets import QMessageBox

import player
from tests.builders import bars, mei
from tests.printed import zoned
from tests.ui.gestures import answer, drop


def questions(window):
    return [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()]


def test_save_as_names_the_work_in_the_file_that_it_would_replace(show, write, qtbot):
    other = write(mei(bars(1, 8, extra={2: '<harm tstamp="1" staff="1">V</harm>'})), "other.mei")
    window = show(mei())
    window.files.saver.save_to(other, overwrite=True)
    qtbot.waitUntil(lambda: bool(questions(window)))
    assert questions(window) == ["other.mei holds work that would be lost (1 chord)."]
    assert len(player.open(other).chords) == 1
    with qtbot.waitSignal(window.files.saver.saved):
        answer(window, "Replace it anyway")
    assert player.open(other).chords == []


def test_saving_a_zip_names_a_missing_page(show, tmp_path, qtbot):
    window = show(zoned(4, target="gone.pdf"))
    with qtbot.waitSignal(window.files.saver.saved):
        window.files.saver.save_to(tmp_path / "a.zip")
    assert '"gone.pdf" was not found' in window.notices.texts["save"]


def test_a_drop_opens_the_first_score_and_names_the_rest(window, write, qtbot):
    paths = write(mei(), "one.mei"), write(mei(), "two.mei"), write("1.0\n", "times.csv")
    with qtbot.waitSignal(window.opener.opened):
        drop(window, *paths)
    assert window.session.edition.document.path == paths[0]
    assert window.notices.texts["not opened"].endswith('left out "two.mei" and "times.csv".')


def test_a_zips_second_score_is_named(show, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("a.mei", "second.mei"):
            archive.writestr(name, mei())
    assert 'but not "second.mei"' in show(tmp_path / "a.zip").notices.texts["other scores"]

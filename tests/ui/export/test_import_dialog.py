from PySide6.QtTest import QTest

from player.formats.detect import read_contents
from player.ui.export.import_dialog import ImportDialog
from tests.builders import mei
from tests.ui.gestures import drop
from tests.ui.sectioned_piece import times


def preview(window, path):
    dialog = ImportDialog(window, window.session, read_contents(path))
    dialog.open()
    return dialog


def rows(dialog):
    return [(dialog.rows.topLevelItem(n).text(1), dialog.rows.topLevelItem(n).text(2)) for n in range(2)]


def test_an_import_is_previewed_before_it_changes_anything(show, qtbot, write):
    window = show(mei())
    drop(window, write("1.0\n3.0\n5.0\n", "bars.csv"))
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None)
    dialog = window.findChild(ImportDialog)
    QTest.keyClick(dialog.questions["last_is_end"], "T")
    assert [dialog.rows.topLevelItem(n).text(2) for n in range(3)] == ["Bar 1", "Bar 2", "End of the music"]
    assert not window.session.edition.is_modified
    dialog.accept()
    assert times(window) == [1, 3, 5]


def test_the_chooser_above_a_column_changes_the_preview(show, qtbot, write):
    window = show(mei())
    drop(window, write("Time;Who;Comment\n2000;Oboe;Sighs\n", "notes.csv"))
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None)
    dialog = window.findChild(ImportDialog)
    assert (dialog.columns.roles(), '"Who"' in dialog.summary.text()) == (["time", "ignore", "text"], True)
    QTest.keyClicks(dialog.columns.choosers[1], "Te")
    QTest.keyClicks(dialog.unit, "Mil")
    assert [dialog.rows.topLevelItem(0).text(n) for n in (1, 2)] == ["0:02.00", "Oboe: Sighs"]


def test_the_choosers_show_beats_and_bars(show, write):
    text = "".join(f"{1 + n / 2:.2f}\t{n % 4 + 1}\t{n // 4 + 1}\n" for n in range(12))
    dialog = preview(show(mei()), write(text, "beats.txt"))
    assert dialog.columns.roles() == ["time", "beat", "bar"]
    assert rows(dialog) == [("0:01.00", "Bar 1"), ("0:03.00", "Bar 2")]
    dialog.reject()


def test_a_bare_list_is_imported_once_the_user_says_that_it_has_beats(show, write):
    dialog = preview(show(mei()), write("".join(f"{1 + n / 2:.2f}\n" for n in range(12)), "beats.txt"))
    assert (dialog.plan, "seem to be beats" in dialog.summary.text()) == (None, True)
    QTest.keyClick(dialog.questions["counting"], "B")
    assert rows(dialog) == [("0:01.00", "Bar 1"), ("0:03.00", "Bar 2")]
    dialog.reject()

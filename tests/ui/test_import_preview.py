"""The preview of a list of beats."""

from PySide6.QtTest import QTest

from player.formats.detect import read_contents
from player.ui.export.import_dialog import ImportDialog
from tests.builders import mei


def preview(window, path):
    dialog = ImportDialog(window, window.session, read_contents(path))
    dialog.open()
    return dialog


def rows(dialog):
    return [(dialog.rows.topLevelItem(n).text(1), dialog.rows.topLevelItem(n).text(2)) for n in range(2)]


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

import pytest

from player.base.progress import no_progress
from player.cli import main
from player.ui.export.handout_dialog import HandoutDialog
from tests.orchestra import orchestra
from tests.printed import pdf_text


def test_a_worksheet_has_its_bars_staves_questions_and_blanks(show, qtbot):
    marks = '<annot type="key" label="A minor" startid="#m1" endid="#m4"/><annot startid="#m2">Who leads?</annot>'
    window = show(orchestra(marks + '<annot startid="#m3">The horns.</annot><annot startid="#m9">Why?</annot>'))
    window.commands["handout"].trigger()
    dialog = window.findChild(HandoutDialog)
    dialog.bars.setText("1-99")
    qtbot.waitUntil(lambda: 'no bar "99"' in dialog.status.text())
    dialog.bars.setText("1-4")
    dialog.staves.setCurrentText("Brass")
    dialog.paper.setCurrentText("Letter")
    dialog.notes.setCurrentText("Beside their systems")
    wanted = "Horn", "Flute", "A minor", "Who leads?", "The horns.", "Why?", "Name:"
    text, size = pdf_text(dialog.handout().pdf(no_progress))
    assert ([word for word in wanted if word in text], size) == (
        ["Horn", "A minor", "Who leads?", "The horns."],
        (612, 792),
    )
    dialog.worksheet.click()
    text, _ = pdf_text(dialog.handout().pdf(no_progress))
    assert [word for word in wanted if word in text] == ["Horn", "Who leads?", "Name:"]
    qtbot.waitUntil(lambda: dialog.status.text() == "1 page.")
    assert not dialog.previews[0].pixmap().isNull()


@pytest.mark.slow
def test_the_commands_worksheet_gives_no_answer_away(qapp, write, tmp_path):
    marks = '<annot type="key" label="A minor" startid="#m1" endid="#m2"/><annot startid="#m2">Who leads?</annot>'
    path, out = write(orchestra(marks + '<harm staff="1" tstamp="1">Am7</harm>', bar_count=2)), tmp_path / "a.pdf"
    found = []
    for flags in ([], ["--worksheet"]):
        assert main(["handout", str(path), "-o", str(out), *flags]) == 0
        found.append([word in pdf_text(out.read_bytes())[0] for word in ("A minor", "Am", "Who leads?")])
    assert found == [[True, True, True], [False, False, True]]

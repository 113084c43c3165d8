import pypdfium2

from player.cli import main
from player.ui.printed.title_dialog import TitleDialog
from tests.printed import zoned


def test_the_handout_has_the_printed_systems_and_the_annotations(write, tmp_path, minuet_pdf, qapp):
    path = write(zoned(8, extra={2: "<annot>Listen here</annot>"}, target=f"{minuet_pdf.as_uri()}#page={{}}"))
    assert main(["handout", str(path), "-o", str(tmp_path / "out.pdf")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "out.pdf") as handout:
        assert sum(isinstance(one, pypdfium2.PdfImage) for one in handout[0].get_objects()) == 2
        assert "Listen here" in handout[0].get_textpage().get_text_bounded()


def test_a_scan_is_given_a_title_that_its_handout_bears(pages, qtbot, tmp_path):
    pages.commands["title"].trigger()
    dialog = pages.findChild(TitleDialog)
    dialog.title.setText("Ballade <2>")
    dialog.composer.setText("Chopin")
    dialog.accept()
    edition = pages.session.edition
    assert (edition.snapshot.title, pages.frame.header.subtitle.text()) == ("Ballade <2>", "Chopin")
    edition.save(tmp_path / "named.mei")
    assert "<title>Ballade &lt;2&gt;</title><composer>Chopin</composer>" in (tmp_path / "named.mei").read_text("utf-8")
    pages.commands["undo"].trigger()
    assert (edition.title, edition.composer) == ("Étude", "")

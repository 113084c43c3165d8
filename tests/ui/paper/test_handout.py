import numpy as np
import pypdfium2
import pytest
from PySide6.QtCore import QLocale

from player.cli import main
from player.ui.paper.pdf_writer import usual_paper
from tests.ui.lesson import lesson


@pytest.mark.parametrize(("locale", "paper"), [("en_US", "Letter"), ("fr_CA", "Letter"), ("de_DE", "A4")])
def test_the_paper_is_that_of_the_users_country(locale, paper):
    before = QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        assert usual_paper() == paper
    finally:
        QLocale.setDefault(before)


@pytest.mark.slow
def test_the_handout_has_the_score_its_mark_and_the_annotation(qapp, write, tmp_path):
    for _ in range(2):  # it may replace an earlier handout
        assert main(["handout", str(write(lesson())), "-o", str(tmp_path / "handout.pdf")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "handout.pdf") as pdf:
        (page,) = pdf
        text, pixels = page.get_textpage().get_text_bounded(), page.render(2).to_numpy()[..., :3].astype(int)
    assert "Bar 2 · 0:01 · harmony A <b>cadence" in " ".join(text.split())
    is_staff_line = (pixels.mean(axis=2) < 230).mean(axis=1) > 0.25
    is_staff_line &= (np.ptp(pixels, axis=2) > 10).mean(axis=1) < 0.1  # not the form diagram
    assert np.count_nonzero(np.diff(is_staff_line.astype(int)) == 1) == 5
    coloured_rows = np.flatnonzero((np.ptp(pixels, axis=2) > 80).any(axis=1))
    staff_rows = np.flatnonzero(is_staff_line)
    assert coloured_rows[0] < staff_rows[0] < staff_rows[-1] < coloured_rows[-1]  # a number above, and in the list
    assert (tmp_path / "handout.pdf").read_bytes().startswith(b"%PDF")

import pypdfium2
import pytest
from lxml import etree
from PIL import Image

import player
from player.cli import main
from tests.builders import bars, mei
from tests.editing.repeated_piece import REPEAT, WITH_REPEAT, WITHOUT
from tests.printed import zoned

pytestmark = pytest.mark.slow

HOSTILE = '</text><script>&amp;"x"'


@pytest.fixture
def path(write):
    return write(mei(bars(1, 8, REPEAT), WITH_REPEAT + WITHOUT))


def test_an_example_holds_the_chosen_bars_and_their_marks(qapp, path, tmp_path, capsys):
    piece = player.open(path)
    piece.add_span("m1", "m2", "Outside")
    piece.add_span("m3", "m6", HOSTILE)
    piece.add_chord("m4", "IV")
    piece.save()
    for kind in ("svg", "png", "pdf"):
        assert main(["example", str(path), "--bars", "3-6", "-o", str(tmp_path / f"example.{kind}")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "example.pdf") as pdf:
        (page,) = pdf
        text = page.get_textpage().get_text_bounded()
    assert (HOSTILE in text, "IV" in text, "Outside" in text) == (True, True, False)
    assert not list(etree.parse(tmp_path / "example.svg").iter("{*}script"))
    with Image.open(tmp_path / "example.png") as picture:
        assert picture.convert("L").getextrema() == (0, 255)
    assert main(["example", str(path), "--bars", "7-30", "-o", str(tmp_path / "none.svg")]) == 1
    assert "30" in capsys.readouterr().err


def test_printed_pages_stay_black_under_a_form_diagram(qapp, write, tmp_path):
    for number in (1, 2):
        Image.new("L", (600, 800), 0).save(tmp_path / f"p{number}.png")
    piece = player.open(path := write(zoned(12, "")))
    piece.add_span(piece.bars[0], piece.bars[3], "A")
    piece.save()
    assert main(["handout", str(path), "-o", str(tmp_path / "handout.pdf")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "handout.pdf") as pdf:
        assert (pdf[0].render().to_numpy()[..., :3].max(axis=2) < 40).mean() > 0.1

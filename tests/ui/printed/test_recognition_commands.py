from PySide6.QtTest import QTest

from player.base.assets import DEMO
from player.cli import main
from player.project.edition import Edition
from tests.ui.gestures import LEFT, PLAIN, drop, press
from tests.ui.printed.helpers import on_screen, settle


def colours_in(window, rect):
    image = window.score.viewport().grab(rect.toRect().adjusted(4, 4, -4, -4)).toImage()
    return [image.pixelColor(x, y) for x in range(0, image.width(), 3) for y in range(image.height())]


def test_a_dropped_pdf_and_recording_light_the_right_bar_on_the_page(window, qtbot, minuet_pdf):
    model = Edition.open(DEMO).timelines[0]
    drop(window, model.takes[0].media.path, minuet_pdf)
    settle(qtbot, window)
    again = next(one for one in model.score_map.passes[3:] if one.bar == 1)
    window.session.seek(again.begin_s + 0.4)
    settle(qtbot, window)
    assert window.frame.transport.place.text() == "Bar 2 · 2nd time"
    lit, unlit = (colours_in(window, on_screen(window, bar)) for bar in (1, 2))
    assert sum(one.lightness() < 90 for one in lit) > 50
    assert (
        sum(one.blue() < one.red() - 30 for one in lit)
        > len(lit) / 2
        > 100 * sum(one.blue() < one.red() - 30 for one in unlit)
    )
    QTest.mouseClick(window.score.viewport(), LEFT, PLAIN, on_screen(window, 3).center().toPoint())
    assert window.session.position.bar == 3


def test_finding_bars_can_be_cancelled_and_taken_up_again(window, qtbot, minuet_pdf):
    drop(window, minuet_pdf)
    qtbot.waitUntil(lambda: "find bars" in window.notices.texts)
    window.notices.button("find bars", "Cancel").click()
    assert window.score.page.pieces and not window.session.edition.score.bars
    window.notices.button("bars", "Find the bars").click()
    settle(qtbot, window)
    assert window.session.edition.score.bars
    press("Ctrl+Z")
    assert not window.session.edition.score.bars


def test_opening_a_pdf_again_offers_the_saved_work(window, qtbot, minuet_pdf, write):
    pdf = write(minuet_pdf.read_bytes(), "My minuet.pdf")
    assert main(["convert", str(pdf), "-o", str(pdf.with_name("lesson.mei"))]) == 0
    drop(window, pdf)
    settle(qtbot, window)
    window.notices.button("saved work", "Open that instead").click()
    settle(qtbot, window)
    assert window.session.edition.document.path.name == "lesson.mei"

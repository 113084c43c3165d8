"""Printed pages in the window."""

import re

import pypdfium2
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from player.base.assets import DEMO
from player.cli import main
from player.project.edition import Edition
from player.score.model import Place
from player.session.modes import Mode
from player.ui.printed.bar_menu import WordDialog
from player.ui.printed.title_dialog import TitleDialog
from tests.builders import points, recording
from tests.printed import blank_picture, minuet_text, zoned
from tests.server import Server
from tests.ui.gestures import LEFT, PLAIN, answer, drop, press, type_text

TIMED = recording(points(*((2 * n, f"m{n + 1}") for n in range(12))))


def settle(qtbot, window):
    qtbot.waitUntil(lambda: not (window.opener.request or window.jobs.running) and window.score.is_settled)


def on_screen(window, bar):
    return window.score.page.bar_rect(window.session.edition.score.bars[bar]).translated(-window.score.origin)


def colours_in(window, rect):
    image = window.score.viewport().grab(rect.toRect().adjusted(4, 4, -4, -4)).toImage()
    return [image.pixelColor(x, y) for x in range(0, image.width(), 3) for y in range(image.height())]


@pytest.fixture
def pages(show, tmp_path):
    for number in (1, 2):
        blank_picture(tmp_path / f"p{number}.png")
    window = show(zoned(12, TIMED))
    window.score.zoom.set(0.5)
    window.score.follower.scroller.jump(0)
    return window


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


def test_added_pages_and_the_notes_show_the_same_place(show, qtbot, minuet_pdf):
    window = show(minuet_text())
    window.session.seek_place(Place(12))
    drop(window, minuet_pdf)
    answer(window, "Add them to this score")
    settle(qtbot, window)
    window.activateWindow()
    for maker in (window.printed.source, window.score_feature.source, window.printed.source):
        assert window.score.maker is maker
        qtbot.waitUntil(lambda: window.score.rect_on_screen(Place(12)) is not None)
        window.commands["show_pages"].trigger()
    window.commands["show_pages"].trigger()
    window.commands["undo"].trigger()
    assert window.score.maker is window.score_feature.source and not window.commands["show_pages"].isEnabled()


def test_a_large_page_follows_sideways(pages):
    pages.score.zoom.set(3)
    pages.session.seek(7)
    assert 0 < pages.score.highlight.cursor.left() - pages.score.origin.x() < pages.score.viewport().width()


def test_a_presentation_shows_systems_without_margins_and_no_wider_than_the_screen(pages, qtbot):
    press("F5")
    settle(qtbot, pages)
    assert len(pages.score.page.pieces) == 3
    assert pages.score.horizontalScrollBar().maximum() == 0
    press("Esc")
    assert len(pages.score.page.pieces) == 2


def drag(widget, start, end):
    QTest.mousePress(widget, LEFT, PLAIN, start.toPoint())
    QTest.mouseRelease(widget, LEFT, PLAIN, end.toPoint())


def test_barlines_are_added_dragged_and_removed_with_the_mouse(pages):
    press("E")
    overlay, edition, middle = pages.printed.bar_correction.overlay, pages.session.edition, on_screen(pages, 1).center()
    drag(overlay, middle, middle)
    assert len(edition.score.bars) == 13
    drag(overlay, middle, middle + QPointF(20, 0))
    assert on_screen(pages, 2).left() == pytest.approx(middle.x() + 20, abs=1.5)
    drag(overlay, *[middle + QPointF(20, 0)] * 2)
    assert len(edition.score.bars) == 12
    corner = on_screen(pages, 0).topLeft()
    drag(overlay, corner - QPointF(0, 80), corner + QPointF(300, -30))
    assert len(edition.facsimiles[0].systems) == 4
    press(*["Ctrl+Z"] * 4, "Esc")
    assert not edition.is_modified and not overlay.isVisible() and not pages.modes.is_in(Mode.CORRECTING)


def choose(window, bar, text):
    QTest.mouseClick(
        window.printed.bar_correction.overlay,
        Qt.MouseButton.RightButton,
        PLAIN,
        on_screen(window, bar).center().toPoint(),
    )
    menu = next(menu for menu in window.score.findChildren(QMenu) if menu.isVisible())
    action = next(action for action in menu.actions() if action.text() == text)
    QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())


def test_a_bars_menu_sets_signs_and_numbers(pages, qtbot):
    press("E")
    choose(pages, 1, "Repeat ends here")
    assert pages.session.edition.score.order[:4] == [0, 1, 0, 1]
    choose(pages, 2, "Bar number…")
    dialog = pages.findChild(WordDialog)
    qtbot.waitUntil(dialog.field.hasFocus)
    type_text("two words")
    press("Return")
    assert dialog.isVisible()
    dialog.field.setText("17")
    press("Return")
    assert pages.session.edition.score.bar_labels[:4] == ["1", "2", "17", "18"]


def test_the_chart_asks_for_a_meter_until_one_is_set(show, qtbot):
    window = show(re.sub(r' meter\.\w+="\w+"', "", zoned(12, TIMED)))

    def is_asked():
        window.commands["compare"].trigger()
        qtbot.waitUntil(lambda: window.comparison.panel.is_settled)
        return window.comparison.panel.lacks_meter.isVisible()

    assert is_asked()
    press("E")
    assert not window.comparison.panel.isVisible()
    choose(window, 0, "Meter…")
    window.findChild(WordDialog).field.setText("3/4")
    window.findChild(WordDialog).accept()
    assert (window.session.edition.score.bars[5].quarters, is_asked()) == (3, False)


def test_uncertain_systems_are_gone_through(show):
    window = show(zoned(12).replace('n="9"', 'n="9" type="uncertain"'))
    press("E")
    assert window.score.rect_on_screen(Place(8)) is None
    window.notices.button("correcting", "Next uncertain").click()
    assert window.score.rect_on_screen(Place(8))
    window.notices.button("correcting", "It is right").click()
    assert not window.notices.button("correcting", "Next uncertain").isVisible()
    window.session.seek(0)
    assert window.score.rect_on_screen(Place(0))


def test_after_a_correction_every_recording_is_aligned_again(window, qtbot, minuet_pdf):
    drop(window, minuet_pdf, *(one.takes[0].media.path for one in Edition.open(DEMO).timelines))
    settle(qtbot, window)
    edition = window.session.edition
    before = [len(one.score_map.anchors) for one in edition.timelines]
    window.activateWindow()
    window.commands["correct_bars"].trigger()
    window.score.follower.show_place(Place(0))
    settle(qtbot, window)
    choose(window, 0, "Leave out this page's bars")
    assert "bars removed with their timing" in window.notices.texts["correcting"]
    window.printed.recognition.find_on_page(0, 0)
    settle(qtbot, window)
    window.commands["correct_bars"].trigger()
    window.notices.button("realign", "Align again").click()
    settle(qtbot, window)
    assert [len(one.score_map.anchors) for one in edition.timelines] == before


def test_opening_a_pdf_again_offers_the_saved_work(window, qtbot, minuet_pdf, write):
    pdf = write(minuet_pdf.read_bytes(), "My minuet.pdf")
    assert main(["convert", str(pdf), "-o", str(pdf.with_name("lesson.mei"))]) == 0
    drop(window, pdf)
    settle(qtbot, window)
    window.notices.button("saved work", "Open that instead").click()
    settle(qtbot, window)
    assert window.session.edition.document.path.name == "lesson.mei"


def test_missing_pictures_are_explained_and_found_by_a_drop(show, tmp_path):
    window = show(zoned(12))
    assert 'missing for 2 pages: "p1.png" was not found' in window.notices.texts["pictures"]
    (tmp_path / "scans").mkdir()
    drop(window, *(blank_picture(tmp_path / "scans" / f"p{number}.png") for number in (1, 2)))
    assert not window.printed.view_choice.shown.missing and "pictures" not in window.notices.texts


def test_pictures_are_downloaded_only_after_a_yes(show, qtbot, tmp_path):
    with Server(blank_picture(tmp_path / "served.png").read_bytes()) as server:
        window = show(zoned(4, target=server.url("whole")))
        assert server.requests == [] and "online, at 127.0.0.1" in window.notices.texts["pictures"]
        window.notices.button("pictures", "Download").click()
        settle(qtbot, window)
    assert not window.printed.view_choice.shown.missing and not window.session.edition.is_modified


def test_a_damaged_picture_is_reported_and_the_bars_go_on(show, qtbot, write):
    write(b"\x89PNG\r\n\x1a\n", "p1.png")
    window = show(zoned(4, TIMED))
    qtbot.waitUntil(lambda: any("p1.png cannot be shown" in one.message for one in window.panels.problems.problems))
    assert window.score.highlight.bar is not None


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

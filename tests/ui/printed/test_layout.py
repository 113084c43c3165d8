from player.score.analysis import Analysis
from player.score.model import Place
from tests.printed import minuet_text
from tests.ui.gestures import answer, drop, press
from tests.ui.printed.helpers import settle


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


def test_the_rows_of_pages_fill_the_view_whichever_is_looked_at_first(pages):
    page = pages.printed.source.page(pages.session.edition.score, 1.0, Analysis())
    last = page.cursor(Place(len(page.score.bars) - 1))
    rows = page.rows_between(0, page.height)
    assert last.row in rows and page.rows_between(last.row.top, last.row.top) == [last.row]
    assert [row.bottom for row in rows] == [*(row.top for row in rows[1:]), page.height]

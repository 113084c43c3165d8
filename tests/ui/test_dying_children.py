"""What the window shows while a child process is started again, and after its second death."""

from player.base import processes
from player.engrave.engraver import Engraver
from tests.builders import bars, mei
from tests.children import let_die


def system_count(window):
    return len([strip for strip in window.score.page.rows if strip.system])


def messages(window):
    return [strip.text for strip in window.score.page.rows if strip.text]


def zoom(window, qtbot, factor):
    window.score.zoom.set(factor * window.score.zoom.factor)
    qtbot.waitUntil(lambda: window.score.is_settled)


def test_the_old_engraving_stays_while_the_engraver_is_started_again(show, qtbot, monkeypatch):
    window = show(mei(bars(1, 24)))
    before = system_count(window)
    let_die(monkeypatch, processes.ENGRAVER, 1)
    shown_at_each_start = []
    attempt = Engraver._attempt

    def watched(engraver, order):
        shown_at_each_start.append(system_count(window))
        return attempt(engraver, order)

    monkeypatch.setattr(Engraver, "_attempt", watched)
    zoom(window, qtbot, 2)
    assert shown_at_each_start == [before, before]
    assert system_count(window) > before
    assert messages(window) == []


def test_a_second_death_is_explained_and_the_next_zoom_tries_again(show, qtbot, monkeypatch):
    window = show(mei(bars(1, 24)))
    let_die(monkeypatch, processes.ENGRAVER, 2)
    zoom(window, qtbot, 2)
    (message,) = messages(window)
    assert "Verovio crashed on it twice" in message
    zoom(window, qtbot, 0.5)
    assert system_count(window) > 0
    assert messages(window) == []


def test_a_printed_page_is_shown_though_its_decoder_dies(show, qtbot, minuet_pdf):
    window = show(minuet_pdf)
    tiles = window.score.page._tiles
    pictures = len(tiles._images)
    tiles._renderer._worker.start().kill()
    zoom(window, qtbot, 1.5)
    assert tiles.faults == {}
    assert len(tiles._images) > pictures

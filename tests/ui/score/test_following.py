import pytest
from PySide6.QtWidgets import QAbstractSlider

from player.score.model import Place
from player.ui.score import scrolling
from tests.builders import bars, mei
from tests.orchestra import orchestra
from tests.ui.gestures import press
from tests.ui.score.helpers import LONG, bar_rect, is_visible, settle


def test_the_next_system_is_kept_in_view(show, qtbot):
    window = show(LONG)
    for number in range(1, 112, 11):
        window.session.seek(2 * number - 1)
        qtbot.waitUntil(lambda: not window.score.follower.scroller.gliding)
        following = next(n for n in range(number, 121) if bar_rect(window, n).top() > bar_rect(window, number).top())
        assert is_visible(window, bar_rect(window, number))
        assert is_visible(window, bar_rect(window, following))


def test_the_user_may_scroll_away_and_the_view_comes_back(show, qtbot, monkeypatch):
    window = show(LONG, play=True)
    window.score.verticalScrollBar().triggerAction(QAbstractSlider.SliderAction.SliderToMaximum)
    left_s = window.session.seconds
    qtbot.waitUntil(lambda: window.session.seconds > left_s + 0.1 and window.score.is_settled)
    assert not is_visible(window, bar_rect(window, 1))
    assert window.score.follower.return_button.isVisible()
    monkeypatch.setattr(scrolling, "RETURN_AFTER_S", 0.1)
    qtbot.waitUntil(lambda: is_visible(window, bar_rect(window, 1)))


def test_following_keeps_the_depth_in_a_tall_system_and_fit_fits_and_is_remembered(show, qtbot, tmp_path):
    window = show(orchestra())
    view, scrollbar = window.score, window.score.verticalScrollBar()
    view.zoom.set(1.0)
    settle(window, qtbot)
    first, second = [strip for strip in view.page.rows if strip.has_music][:2]
    scrollbar.setSliderPosition(first.bottom - scrollbar.pageStep())
    scrollbar.triggerAction(QAbstractSlider.SliderAction.SliderMove)
    window.session.seek_place(view.page.first_place(second.top))
    settle(window, qtbot)
    assert scrollbar.value() == pytest.approx(second.bottom - scrollbar.pageStep(), abs=3)
    press("F")
    settle(window, qtbot)
    assert max(strip.height for strip in view.page.rows) <= view.viewport().height()
    fitted = view.zoom.factor
    for _ in range(2):
        window.commands["present"].trigger()
        settle(window, qtbot)
    assert show(tmp_path / "piece.mei").score.zoom.factor == pytest.approx(fitted, abs=0.01)


def test_one_line_runs_sideways_and_is_drawn_far_along(show, qtbot):
    window = show(mei(bars(1, 120)))
    window.commands["one_line"].trigger()
    window.session.seek_place(Place(110))
    settle(window, qtbot)
    view = window.score
    assert [len(strip.system.bars) for strip in view.page.rows] == [120]
    head = view.page.element_rect("m112n2").translated(-view.origin).center().toPoint()
    assert view.viewport().grab().toImage().pixelColor(head).lightness() < 80

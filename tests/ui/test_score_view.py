import pytest
from PySide6.QtCore import QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QApplication

from player.base.assets import DEMO
from player.editing.annotations import delete_annotation
from player.ui.common import fonts
from player.ui.score import scrolling
from player.ui.score.popups import MAX_CARDS
from tests.builders import bar, bars, mei, movement, points, recording
from tests.ui.gestures import press, shown_text

REPEATED = mei(bars(1, 8, {4: 'right="rptend"'}), recording(points((0, "m1"), (8, "m1"), (16, "m5"))))
LONG = mei(bars(1, 120))


def on_screen(view, rect):
    return rect.translated(0, -view.verticalScrollBar().value())


def bar_rect(window, number):
    return on_screen(window.score, window.score.page.bar_rect(window.session.edition.score.bars[number - 1]))


def is_visible(window, rect):
    return QRectF(window.score.viewport().rect()).contains(rect)


def annotated(count, text="Listen"):
    notes = "".join(f'<annot tstamp="1" plist="#m2n3">{text} {n}</annot>' for n in range(count))
    return mei(bars(1, 8, extra={2: notes}))


def test_the_sounding_bar_is_lit_on_screen_and_the_cursor_moves_through_it(show):
    window = show(REPEATED, at_s=10.1)
    picture = window.score.viewport().grab().toImage()
    lit, unlit = (picture.pixelColor(bar_rect(window, n).topRight().toPoint() + QPoint(-9, 4)) for n in (2, 3))
    assert lit.blue() < unlit.blue() - 20
    early_x = window.score.highlight.cursor.x()
    window.session.seek(11.6)
    assert bar_rect(window, 2).left() < early_x < window.score.highlight.cursor.x() < bar_rect(window, 2).right()


def test_a_click_goes_to_the_nearest_pass_and_p_to_the_other(show, qtbot):
    window = show(REPEATED, at_s=13)
    note = on_screen(window.score, window.score.page.element_rect("m2n3"))
    qtbot.mouseClick(window.score.viewport(), Qt.MouseButton.LeftButton, pos=note.center().toPoint())
    assert window.session.seconds == pytest.approx(11)
    qtbot.keyClick(window.score, Qt.Key.Key_P)
    assert window.session.seconds == pytest.approx(3)
    qtbot.mouseClick(window.score.viewport(), Qt.MouseButton.RightButton, pos=note.center().toPoint())
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if "2nd time" in action.text()).trigger()
    menu.close()
    assert window.session.seconds == pytest.approx(11)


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
    qtbot.wait(150)
    assert not is_visible(window, bar_rect(window, 1))
    assert window.score.follower.return_button.isVisible()
    monkeypatch.setattr(scrolling, "RETURN_AFTER_S", 0.1)
    qtbot.waitUntil(lambda: is_visible(window, bar_rect(window, 1)))


def test_zooming_reflows_and_keeps_the_sounding_bar_in_view(show, qtbot):
    window = show(LONG, at_s=121)
    systems = len(window.score.page.rows)
    window.score.zoom.set(1.6)
    qtbot.waitUntil(lambda: window.score.is_settled)
    assert len(window.score.page.rows) > systems
    assert is_visible(window, bar_rect(window, 61))


def test_music_without_measures_is_followed_by_its_notes(show):
    notes = "".join(f'<note xml:id="n{n}" dur="brevis" pname="g" oct="4"/>' for n in range(6))
    staves = (
        '<staffGrp><staffDef n="1" lines="5" notationtype="mensural.white" clef.shape="C" clef.line="2"/></staffGrp>'
    )
    body = movement(f'<staff n="1"><layer>{notes}</layer></staff>', staves=staves)
    view = show(mei(None, recording(points((0, "n0"), (5, "n5"))), body=body), at_s=2.5).score
    assert (view.highlight.bar, view.highlight.notes) == (None, (view.page.element_rect("n2"),))


def test_coinciding_annotations_stack_clear_of_the_sounding_bar(show, qtbot):
    window = show(annotated(MAX_CARDS + 1, "<![CDATA[<h1>Listen</h1>]]>"), at_s=1.9)
    focus = QApplication.focusWidget()
    window.session.play()
    cards = window.score.popups.cards
    qtbot.waitUntil(lambda: len(cards) == MAX_CARDS)
    window.session.pause()
    rects = [bar_rect(window, 2), *(QRectF(card.geometry()) for card in cards)]
    assert not any(one.intersects(other) for n, one in enumerate(rects) for other in rects[:n])
    assert QApplication.focusWidget() is focus
    assert shown_text(cards[0].body) == "<h1>Listen</h1> 0"
    qtbot.mouseClick(cards[0], Qt.MouseButton.LeftButton)
    assert shown_text(cards[-1].body).endswith(str(MAX_CARDS))


@pytest.mark.parametrize("on_its_text", [True, False])
def test_the_click_that_dismisses_a_card_does_not_reach_the_bar_under_it(show, qtbot, on_its_text):
    window = show(annotated(2), at_s=1.9)
    window.session.play()
    cards = window.score.popups.cards
    qtbot.waitUntil(lambda: len(cards) == 2)
    window.session.pause()
    paused_s = window.session.seconds
    clicked, other = cards
    other.move(0, window.score.viewport().height() - other.height())
    inside = clicked.body.geometry().center() if on_its_text else QPoint(4, 4)
    clicked.move(bar_rect(window, 5).center().toPoint() - inside)
    # To the native window, as from the system, so that Qt chooses the widget.
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=clicked.mapTo(window, inside))
    assert cards == [other]
    assert window.session.seconds == paused_s


def test_a_seek_past_an_annotation_shows_nothing_and_going_back_arms_it(show, qtbot):
    window = show(annotated(1))
    fired = []
    window.session.playhead.fired.connect(fired.append)
    window.session.play()
    window.session.seek(2.5)
    qtbot.waitUntil(lambda: window.session.seconds > 2.6)
    assert not fired
    window.session.seek(1.9)
    qtbot.waitUntil(lambda: window.session.seconds > 2.2)
    assert len(fired) == 1


def test_a_movement_that_cannot_be_engraved_says_so_beside_the_others(show):
    window = show(
        mei(body=movement(bars(1, 2)) + "<mdiv><score><section><measure/></section></score></mdiv>" + movement(bar(3)))
    )
    assert ["cannot be engraved" in row.text for row in window.score.page.rows if not row.is_heading] == [
        False,
        False,
        True,
        False,
    ]
    assert "cannot be engraved" in window.panels.problems.list.item(0).text()


def test_verovios_fonts_load_as_they_are_and_converted(qapp):
    assert "Liberation" in fonts.family("Liberation")
    identifier = QFontDatabase.addApplicationFontFromData(fonts.as_truetype(fonts.font_files("Leipzig")[0]))
    assert QFontDatabase.applicationFontFamilies(identifier) == ["Leipzig"]


def test_a_pop_up_without_room_covers_no_notice_and_no_tool(show, qtbot):
    window = show(DEMO, at_s=12)
    window.resize(1280, 660)
    window.notices.post("test", "Something happened.", ("Act", print))
    qtbot.waitUntil(lambda: window.score.is_settled)
    window.score.popups.show(window.session.timeline.cues[0])
    (card,) = window.score.popups.cards
    buttons = [*window.notices.findChildren(QAbstractButton), *window.docks["timeline"].findChildren(QAbstractButton)]
    rects = [QRect(one.mapTo(window, QPoint()), one.size()) for one in buttons if one.isVisible() and one.text()]
    assert (card.placed, len(rects) > 5, window.rect().contains(card.geometry())) == (False, True, True)
    assert not any(card.geometry().intersects(rect) for rect in rects)


def test_a_pop_up_ages_only_while_the_music_plays(show, qtbot):
    window = show(annotated(1), at_s=3)
    popups = window.score.popups
    popups.show(window.session.timeline.cues[0])
    (card,) = popups.cards
    card.remaining_s = 0.01
    qtbot.wait(250)
    assert (popups.cards, card.remaining_s) == ([card], 0.01)
    window.session.play()
    qtbot.waitUntil(lambda: not popups.cards)


def test_a_pop_up_goes_with_its_annotation_and_del_spares_what_was_selected_before(show):
    window = show(DEMO)
    session, cue = window.session, window.session.timeline.cues[0]
    spans = list(session.edition.spans)
    window.selection.set_items([spans[0].element])
    window.panels.annotations.chosen.emit(cue)
    press("Del")
    assert (len(session.edition.spans), len(window.score.popups.cards)) == (len(spans), 1)
    session.edit(lambda edition: delete_annotation(edition, cue.annotation.element))
    assert window.score.popups.cards == []

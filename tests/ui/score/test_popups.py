import pytest
from PySide6.QtCore import QPoint, QRect, QRectF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from player.base.assets import DEMO
from player.editing.annotations import delete_annotation
from player.score.model import Place
from player.ui.common.rich_text import html_of
from player.ui.score.popups import MAX_CARDS
from tests.builders import bars, mei
from tests.ui.analysis.helpers import TIMED
from tests.ui.gestures import flush_events, press, shown_text
from tests.ui.score.helpers import bar_rect


def annotated(count, text="Listen"):
    notes = "".join(f'<annot tstamp="1" plist="#m2n3">{text} {n}</annot>' for n in range(count))
    return mei(bars(1, 8, extra={2: notes}))


def test_a_pop_up_shows_hostile_text_as_text_and_keeps_off_the_sounding_system(show, qtbot):
    text = '<p>&lt;img src="a"&gt; <ref target="javascript:x">one</ref> <ref target="https://example.org/?a&amp;b">two</ref></p>'
    window = show(mei(bars(1, 40, extra={2: f'<annot tstamp="1" tstamp2="2m+5">{text}</annot>'}), TIMED), at_s=1.9)
    window.session.play()
    qtbot.waitUntil(lambda: bool(window.score.popups.cards))
    window.session.pause()
    (card,) = window.score.popups.cards
    assert shown_text(card.body) == '<img src="a"> one two (example.org)'
    assert html_of(card.cue.annotation.rich).count("href=") == 1
    strip = window.score.page.cursor(Place(1)).row
    assert (
        not QRectF(card.geometry()).translated(window.score.origin).intersects(QRectF(0, strip.top, 9999, strip.height))
    )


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
    flush_events()
    assert not any(timer.isActive() for timer in popups.findChildren(QTimer))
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

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from player.base.assets import DEMO
from player.editing.annotations import delete_annotation
from player.ui.common.rich_text import html_of
from tests.builders import bars, mei
from tests.ui.analysis.helpers import TIMED
from tests.ui.gestures import flush_events, press
from tests.ui.margin.helpers import open_texts


def annotated(count, text="Listen"):
    notes = "".join(f'<annot tstamp="1" plist="#m2n3">{text} {n}</annot>' for n in range(count))
    return mei(bars(1, 8, extra={2: notes}))


def test_a_pop_up_shows_hostile_text_as_text(show, qtbot):
    text = '<p>&lt;img src="a"&gt; <ref target="javascript:x">one</ref> <ref target="https://example.org/?a&amp;b">two</ref></p>'
    window = show(mei(bars(1, 40, extra={2: f'<annot tstamp="1" tstamp2="2m+5">{text}</annot>'}), TIMED), at_s=1.9)
    window.session.play()
    qtbot.waitUntil(lambda: bool(window.score.popups.shown))
    window.session.pause()
    assert open_texts(window) == ['<img src="a"> one two (example.org)']
    assert html_of(window.score.popups.cues[0].annotation.rich).count("href=") == 1


def test_coinciding_annotations_all_pop_up_and_stay_until_all_can_have_been_read(show, qtbot):
    window = show(annotated(5, "<![CDATA[<h1>Listen</h1>]]>"), at_s=1.9)
    focus = QApplication.focusWidget()
    window.session.play()
    qtbot.waitUntil(lambda: bool(window.score.popups.shown))
    window.session.pause()
    window.margin.panel.cards.arrange()
    assert open_texts(window) == [f"<h1>Listen</h1> {n}" for n in range(5)]
    assert len({popup.remaining_s for popup in window.score.popups.shown}) == 1
    assert QApplication.focusWidget() is focus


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


def test_a_pop_up_ages_only_while_the_music_plays(show, qtbot):
    window = show(annotated(1), at_s=3)
    popups = window.score.popups
    popups.show(window.session.timeline.cues[0])
    (popup,) = popups.shown
    popup.remaining_s = 0.01
    flush_events()
    assert not any(timer.isActive() for timer in popups.findChildren(QTimer))
    assert (popups.shown, popup.remaining_s) == ([popup], 0.01)
    window.session.play()
    qtbot.waitUntil(lambda: not popups.shown)


def test_a_pop_up_goes_with_its_annotation_and_del_spares_what_was_selected_before(show):
    window = show(DEMO)
    session, cue = window.session, window.session.timeline.cues[0]
    spans = list(session.edition.spans)
    window.selection.set_items([spans[0].element])
    window.margin.panel.cards.chosen.emit(cue)
    press("Del")
    assert (len(session.edition.spans), len(window.score.popups.shown)) == (len(spans), 1)
    session.edit(lambda edition: delete_annotation(edition, cue.annotation.element))
    assert window.score.popups.shown == []


def test_a_pop_up_stays_while_it_is_pointed_at_and_the_others_go(show, qtbot):
    window = show(annotated(2), at_s=3)
    popups = window.score.popups
    held, other = window.session.timeline.cues
    for cue in (held, other):
        popups.show(cue)
    for popup in popups.shown:
        popup.remaining_s = 0.01
    popups.point_at(held.annotation)
    window.session.play()
    qtbot.waitUntil(lambda: popups.cues == [held])
    assert popups.shown[0].remaining_s == 0.01
    popups.point_at(None)
    qtbot.waitUntil(lambda: not popups.shown)

from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QAbstractButton, QComboBox

from player.base.assets import DEMO
from player.editing.annotations import AnnotationFields, annotate_place
from player.score.model import Place
from player.session.views import View
from tests.builders import bars, mei, recording
from tests.ui.gestures import flush_events, press
from tests.ui.margin.helpers import click_card, click_marker, listed_texts, open_texts
from tests.ui.score.helpers import settle

LONG_TEXT = "The inner voices move by step while the bass holds its note. " * 5
CROWDED = mei(bars(1, 40, extra={n: f"<annot>{n} {LONG_TEXT}</annot>" * (1 + n % 2) for n in range(3, 23)}))


def test_the_search_and_the_filters_stay_out_of_sight_until_they_are_wanted(show, qtbot):
    extra = {
        2: '<annot type="form" resp="#ed">Répétition</annot>',
        3: '<annot type="harmony">Cadence</annot>',
        4: '<annot type="form harmony" when="#elsewhere">Coda</annot>',
    }
    window = show(mei(bars(1, 4, extra=extra), head='<notesStmt><annot xml:id="ed">Editor</annot></notesStmt>'), at_s=5)
    panel = window.margin.panel
    assert not any(control.isVisible() for control in (panel.search, panel.topics, panel.authors))
    press("Ctrl+F")
    qtbot.keyClicks(window.focusWidget(), "repet ")
    assert listed_texts(window) == ["Répétition"]
    assert not window.session.playing
    panel.search.clear()
    panel.topics.setCurrentText("form")
    assert listed_texts(window) == ["Répétition", "Coda"]
    panel.authors.setCurrentText("Editor")
    assert listed_texts(window) == ["Répétition"]
    flush_events()
    click_card(window, 0)
    assert window.session.seconds == 2
    window.score.popups.show(window.session.timeline.cues[1])
    assert "Cadence" in open_texts(window)


def test_an_annotation_is_listed_once_and_each_of_its_passes_can_be_clicked(show):
    window = show(mei(bars(1, 4, {4: 'right="rptend"'}, {2: "<annot>Twice</annot>"})))
    (entry,) = window.margin.panel.entries
    assert (entry.bars, entry.number, entry.times_s) == ("Bar 2", 1, (2, 10))
    click_card(window, 0, window.margin.panel.cards.card(0).pass_rects[10].center())
    assert (window.session.seconds, open_texts(window)) == (10, ["Twice"])


def test_a_card_stands_beside_its_marker(show):
    window = show(mei(bars(1, 60, extra={17: "<annot>Here</annot>"})))
    window.session.seek(32)
    cards = window.margin.panel.cards
    (marker,) = window.score.markers_in_view().values()
    level = window.score.viewport().mapToGlobal((marker.center() - window.score.origin).toPoint())
    assert 0 < cards.viewport().mapFromGlobal(level).y() - cards.card_rect(0).top() < 30


@pytest.mark.parametrize(("size", "view"), [((1440, 900), View.LISTEN), ((1280, 720), View.EDIT)])
def test_no_pop_up_meets_another_the_music_or_a_control(show, qtbot, size, view):
    window = show(CROWDED)
    window.resize(*size)
    window.views.show(view)
    window.notices.post("test", "Something happened.", ("Act", print))
    settle(window, qtbot)
    cards = window.margin.panel.cards
    controls = [*window.findChildren(QAbstractButton), *window.findChildren(QComboBox)]
    others = [window.score, window.timeline, *(control for control in controls if control.isVisible())]
    taken = [QRect(one.mapTo(window, QPoint()), one.size()) for one in others]
    most_open = 0
    for cue in window.session.timeline.cues:
        earlier = window.score.popups.cues
        window.session.seek(cue.seconds)
        for one in (*earlier, cue):
            window.score.popups.show(one)
        seen = [cards.card_rect(index) & cards.viewport().rect() for index in cards.indices_in_view()]
        rects = [rect.translated(cards.viewport().mapTo(window, QPoint())) for rect in seen]
        assert not any(one.intersects(other) for one, other in combinations(rects, 2))
        assert not any(rect.intersects(other) for rect in rects for other in taken)
        newest = window.score.popups.newest[0].annotation
        index = next(index for index, entry in enumerate(cards.entries) if entry.annotation.element is newest.element)
        assert cards.card(index).is_open
        assert 0 <= cards.card_rect(index).top() < cards.viewport().height() - 60
        most_open = max(most_open, len(open_texts(window)))
    assert most_open > 1


def test_more_opens_a_long_text_without_moving_the_playhead_and_all_of_it_can_be_scrolled_to(show):
    window = show(mei(bars(1, 4, extra={2: f"<annot>{LONG_TEXT * 12}The end.</annot>"})))
    cards = window.margin.panel.cards
    click_card(window, 0, cards.card(0).more_rect.center())
    assert (window.session.seconds, open_texts(window)[0][-8:]) == (0, "The end.")
    assert cards.card_rect(0).top() >= 0
    assert cards.card_rect(0).height() > cards.viewport().height()
    cards.verticalScrollBar().setValue(cards.verticalScrollBar().maximum())
    assert cards.card_rect(0).bottom() < cards.viewport().height()


def test_a_click_on_a_marker_shows_its_text_and_leaves_the_playhead(show, qtbot):
    window = show(mei(bars(1, 8, extra={2: "<annot>Look here</annot>"})))
    click_marker(window, 0)
    assert (open_texts(window), window.session.seconds) == (["Look here"], 0)
    window.commands["present"].trigger()
    settle(window, qtbot)
    assert "Look here" not in window.presentation.presenter.captions.caption
    click_marker(window, 0)
    assert "Look here" in window.presentation.presenter.captions.caption


def test_the_margin_takes_no_room_until_there_is_an_annotation(show, qtbot):
    window = show(mei(bars(1, 4)))
    assert not window.margin.dock.isVisible()
    press("A")
    qtbot.keyClicks(window.focusWidget(), "First")
    press("Ctrl+Return")
    flush_events()
    assert (window.margin.dock.isVisible(), open_texts(window)) == (True, ["First"])


def test_with_the_margin_hidden_annotations_pop_up_under_the_score(show):
    window = show(DEMO)
    press("Ctrl+1")
    cue = window.session.timeline.cues[0]
    window.score.popups.show(cue)
    assert (window.margin.dock.isVisible(), window.notices.texts["annotation"]) == (False, cue.annotation.text)
    window.notices.button("annotation", "Show all annotations").click()
    assert (open_texts(window), "annotation" in window.notices.texts) == ([cue.annotation.text], False)


def test_the_keyboard_steps_through_the_cards(show):
    window = show(mei(bars(1, 8, extra={2: "<annot>One</annot>", 5: "<annot>Two</annot>"})))
    cards = window.margin.panel.cards
    press("Tab")
    cards.setFocus()
    press("Down", "Return")
    assert (window.session.seconds, cards.accessibleName()) == (8, "Bar 5. Two")


def test_without_a_score_the_list_follows_the_time(show):
    head = "".join(f'<annot when="#t{n}">Remark {n}</annot>' for n in range(40))
    whens = "".join(f'<when xml:id="t{n}" absolute="{n}"/>' for n in range(40))
    window = show(mei(None, recording(whens, 'end="40"'), body="", head=f"<notesStmt>{head}</notesStmt>"))
    window.session.seek(19.5)
    assert 20 in window.margin.panel.cards.indices_in_view()


def test_hiding_the_annotations_from_a_class_hides_their_markers(show, qtbot):
    window = show(mei(bars(1, 8, extra={2: "<annot>The answer</annot>"})), present=True)
    assert window.score.markers_in_view()
    window.commands["hide_annotations"].trigger()
    assert not window.score.markers_in_view()


def test_a_new_marker_is_seen_and_not_cut_off_at_the_top(show, qtbot):
    window = show(mei(bars(1, 60)), at_s=3)
    window.views.show(View.EDIT)
    settle(window, qtbot)
    window.score.follower.stay()
    window.score.follower.scroller.jump(window.score.page.cursor(Place(1)).row.top + 15)
    window.session.edit(lambda edition: annotate_place(edition, Place(1), AnnotationFields("First")))
    settle(window, qtbot)
    (marker,) = window.score.markers_in_view().values()
    assert marker.top() >= window.score.origin.y()


def test_the_marker_of_a_point_stands_at_its_moment_in_the_bar(show):
    whens = '<when absolute="0" data="#m1"/><when xml:id="t" absolute="3.5"/><when absolute="6" data="#m4"/>'
    window = show(mei(bars(1, 4, extra={2: '<annot when="#t">Breath</annot>'}), recording(whens, 'end="8"')))
    (marker,) = window.score.markers_in_view().values()
    assert marker.center().x() == pytest.approx(window.score.page.cursor(Place(1, 3.0)).line.x(), abs=2)


def test_while_it_plays_the_cards_glide_all_the_way_to_a_pop_up(show, qtbot):
    window = show(mei(bars(1, 8, extra={1: f"<annot>{LONG_TEXT}</annot>" * 12}) + bars(9, 400)))
    cards = window.margin.panel.cards
    window.session.seek(3)
    window.session.play()
    cards.verticalScrollBar().setValue(60)
    cards.arrange()
    assert cards.verticalScrollBar().value() == 60
    qtbot.waitUntil(lambda: cards.verticalScrollBar().value() == 0)

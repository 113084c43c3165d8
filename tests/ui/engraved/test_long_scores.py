"""A long score is engraved only where it is read."""

import threading

import pytest
from PySide6.QtCore import Qt

from player.base.folders import cache_folder
from player.base.problems import PlayerError
from player.editing.chords import add_chord
from player.engrave.engraver import Engraver
from player.score.model import Place
from player.ui.files import opening
from player.ui.files.opening import Request
from player.ui.files.start_screen import BusyScreen
from tests.builders import bars, mei
from tests.orchestra import orchestra
from tests.ui.gestures import zoom
from tests.ui.score.helpers import bar_rect, is_visible, settle

LONG = mei(bars(1, 1000))


@pytest.fixture
def orders(monkeypatch):
    given = []
    engrave = Engraver.engrave

    def watched(engraver, order, **options):
        given.append(order)
        return engrave(engraver, order, **options)

    monkeypatch.setattr(Engraver, "engrave", watched)
    return given


def engraved_bars(window):
    return [int(key[1:]) for row in window.score.page.rows if row.has_music for key in row.system.bars]


def rows_in_view(window):
    top = window.score.verticalScrollBar().value()
    return window.score.page.rows_between(top, top + window.score.viewport().height() - 1)


def go_to_bar(window, qtbot, number):
    window.session.seek_place(Place(number - 1))
    settle(window, qtbot)


def first_note_height(window):
    return (
        window.score.page.element_rect("m1n1").top() - window.score.page.bar_rect(window.score.page.score.bars[0]).top()
    )


def test_a_seek_and_a_zoom_engrave_only_around_the_sounding_bar(show, qtbot):
    window = show(LONG)
    assert max(engraved_bars(window)) < 250
    go_to_bar(window, qtbot, 700)
    assert is_visible(window, bar_rect(window, 700))
    zoom(window, qtbot, 1.4)
    assert is_visible(window, bar_rect(window, 700))
    assert not any(row.missing for row in rows_in_view(window))
    assert 600 < min(engraved_bars(window)) <= max(engraved_bars(window)) < 850


def test_scrolling_anywhere_fills_the_view_and_shows_each_bar_once(show, qtbot, chance):
    window = show(LONG)
    scroll_bar = window.score.verticalScrollBar()
    for share in [1.0, *(chance.random() for _ in range(12))]:
        window.score.follower.stay()
        scroll_bar.setValue(round(share * scroll_bar.maximum()))
        settle(window, qtbot)
        assert not any(row.missing for row in rows_in_view(window))
    numbers = engraved_bars(window)
    assert numbers == sorted(set(numbers))
    assert numbers[-1] == 1000
    lengths = [len(row.system.bars) for row in window.score.page.rows if row.has_music][:-1]
    assert min(lengths) >= max(lengths) / 3


def test_the_music_in_view_stays_put_while_what_is_above_it_is_engraved(show, qtbot):
    window = show(LONG)
    go_to_bar(window, qtbot, 700)
    scroll_bar = window.score.verticalScrollBar()
    for _ in range(6):
        number = next(int(key[1:]) for row in rows_in_view(window) if row.has_music for key in row.system.bars)
        window.score.follower.stay()
        scroll_bar.setValue(scroll_bar.value() - 300)
        before = bar_rect(window, number)
        settle(window, qtbot)
        assert bar_rect(window, number) == before


def test_a_bar_that_is_not_played_can_still_be_shown(show, qtbot):
    window = show(LONG)
    window.score.follower.show_place(Place(799))
    settle(window, qtbot)
    assert is_visible(window, bar_rect(window, 800))


def test_a_file_opens_again_with_no_engraving(show, write, orders):
    path = write(LONG)
    before = engraved_bars(show(path))
    orders.clear()
    assert engraved_bars(show(path)) == before
    assert orders == []


def test_a_file_that_was_changed_shows_its_new_notes(show, write):
    path = write(LONG)
    before = first_note_height(show(path))
    path.write_text(LONG.replace('"m1n1" dur="4" pname="f"', '"m1n1" dur="4" pname="a"'), encoding="utf-8")
    window = show(path)
    assert first_note_height(window) == pytest.approx(before - window.score.page.space_px, abs=0.1)


def test_a_damaged_cache_is_engraved_again(show, write, orders):
    path = write(LONG)
    before = first_note_height(show(path))
    for file in (cache_folder() / "engravings").iterdir():
        file.write_bytes(file.read_bytes().replace(b"m1n1", b"m2n1"))
    orders.clear()
    assert first_note_height(show(path)) == before
    assert orders


def test_room_for_a_label_is_made_nearby_and_is_not_kept_if_the_label_is_not_saved(show, write, qtbot, orders):
    path = write(LONG)
    window = show(path)
    narrow = bar_rect(window, 12).width()
    orders.clear()
    window.session.edit(lambda edition: [add_chord(edition, Place(11, beat), "Ger65/bVI(b9)") for beat in range(4)])
    settle(window, qtbot)
    assert bar_rect(window, 12).width() > 1.5 * narrow
    assert len(orders) <= 2
    assert all(order.batch for order in orders)
    window.opener.open(Request(path))
    qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
    assert bar_rect(window, 12).width() == pytest.approx(narrow, rel=0.2)


def test_a_sections_own_staves_are_ready_before_playback_reaches_it(show, qtbot):
    section = '<annot type="form" label="Call" staff="3 4" startid="#m60" endid="#m64"/>'
    window = show(orchestra(section, bar_count=100))
    go_to_bar(window, qtbot, 58)
    assert window.score.page.element_rect("s1m58")
    window.session.seek_place(Place(59))
    assert window.score.page.element_rect("s3m60")
    assert not window.score.page.element_rect("s1m60")


def test_music_in_one_line_ends_as_one_system(show, qtbot):
    window = show(mei(bars(1, 200)), at_s=300)
    window.commands["one_line"].trigger()
    settle(window, qtbot)
    assert [len(row.system.bars) for row in window.score.page.rows] == [200]


def test_the_way_back_is_offered_after_a_zoom_far_from_the_sounding_bar(show, qtbot):
    window = show(LONG)
    scroll_bar = window.score.verticalScrollBar()
    scroll_bar.triggerAction(scroll_bar.SliderAction.SliderToMaximum)
    settle(window, qtbot)
    zoom(window, qtbot, 1.3)
    assert 1 not in engraved_bars(window)
    assert window.score.follower.return_button.isVisible()
    window.score.follower.return_button.click()
    settle(window, qtbot)
    assert is_visible(window, bar_rect(window, 1))


def test_the_view_is_led_to_a_bar_that_is_not_engraved_yet(show, qtbot):
    window = show(LONG)
    window.score.follower.lead_to(Place(399))
    window.score.follower.show_music()
    settle(window, qtbot)
    assert is_visible(window, bar_rect(window, 400))


def test_a_tall_system_stays_where_it_was_scrolled_when_the_one_above_arrives(show, qtbot):
    window = show(orchestra(bar_count=100))
    zoom(window, qtbot, 1.9)
    go_to_bar(window, qtbot, 70)
    scroll_bar = window.score.verticalScrollBar()
    for _ in range(3):
        scroll_bar.triggerAction(scroll_bar.SliderAction.SliderSingleStepSub)
    before = bar_rect(window, 70)
    assert before.height() > scroll_bar.pageStep()
    settle(window, qtbot)
    assert bar_rect(window, 70) == before


def test_stepping_back_in_a_presentation_gives_whole_lines(show, qtbot):
    window = show(orchestra(bar_count=100), at_s=138.1)
    window.commands["present"].trigger()
    settle(window, qtbot)
    for number in range(69, 62, -1):
        go_to_bar(window, qtbot, number)
    lines = [row for row in window.score.page.rows if row.fills_screen]
    assert min(len(row.system.bars) for row in lines) > 1


def test_a_failure_in_the_middle_is_told_where_bars_are_missing(show, qtbot, monkeypatch):
    def fail(*_):
        raise PlayerError("it broke")

    window = show(LONG)
    go_to_bar(window, qtbot, 700)
    monkeypatch.setattr(Engraver, "engrave", fail)
    go_to_bar(window, qtbot, 400)
    rows = window.score.page.rows
    before_700 = rows[rows.index(window.score.page.row_of(Place(min(n for n in engraved_bars(window) if n > 400)))) - 1]
    assert before_700.text.startswith("Some bars are missing here. They cannot be engraved: it broke.")


def test_the_first_page_shows_while_the_rest_is_read_and_then_stays_put(window, write, qtbot, monkeypatch):
    may_go_on = threading.Event()
    read_whole = opening._read_whole
    monkeypatch.setattr(opening, "_read_whole", lambda loaded: may_go_on.wait() and read_whole(loaded))
    window.open(Request(write(LONG)))
    try:
        qtbot.waitUntil(lambda: not window.findChild(BusyScreen).isVisible() and window.score.is_drawn)
        before = window.score.page.element_rect("m1n1")
        assert before and window.opener.request
        qtbot.mouseClick(window.score.viewport(), Qt.MouseButton.LeftButton, pos=before.center().toPoint())
        qtbot.waitUntil(lambda: "still being opened" in window.notices.texts.get("opening", ""))
    finally:
        may_go_on.set()
    qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
    assert window.score.page.element_rect("m1n1") == before
    assert "opening" not in window.notices.texts


def test_a_large_orchestra_shows_a_preview_that_its_whole_system_replaces(show, qtbot, orders):
    window = show(orchestra(bar_count=400))
    orders.clear()
    window.score.zoom.set(0.4)
    settle(window, qtbot)
    assert not any(order.batch.is_preview for order in orders)
    orders.clear()
    go_to_bar(window, qtbot, 300)
    assert [(order.batch.start, order.batch.is_preview) for order in orders[:2]] == [(299, True), (299, False)]
    assert is_visible(window, bar_rect(window, 300).adjusted(0, 20, 0, -20))
    assert len(window.score.page.cursor(Place(299)).row.system.bars) > 15
    assert not any(part.is_preview for part in window.score.maker.engraving.parts[0])

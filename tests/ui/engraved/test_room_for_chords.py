from tests.builders import bars, mei
from tests.chord_labels import CROWDED_BARS, cramped, drawn_labels
from tests.ui.gestures import press, type_text
from tests.ui.score.helpers import bar_rect, settle

TYPED = "viio65/V V7(b9)/bVI Ger65/IV V7(b9)/bVI "


def systems(window):
    return [row.system for row in window.score.page.rows if row.has_music]


def labels(window):
    edition = window.session.edition
    return drawn_labels(edition.score, systems(window), edition.chords)


def is_unchanged(window, before):
    return list(map(id, systems(window))) == list(map(id, before))


def test_the_labels_of_a_file_have_room_at_any_zoom(show, qtbot):
    window = show(mei(CROWDED_BARS))
    for zoom in (1.0, 0.6, 1.7):
        window.score.zoom.set(zoom)
        settle(window, qtbot)
        assert cramped(labels(window)) == []


def test_the_music_holds_still_during_typing_and_then_makes_room_in_place(show, qtbot):
    window = show(mei(bars(1, 200)), at_s=200.1)
    before = systems(window)
    press("Ctrl+K")
    type_text(TYPED)
    settle(window, qtbot)
    assert is_unchanged(window, before)
    assert cramped(labels(window))
    narrow = bar_rect(window, 101)
    press("Return")
    settle(window, qtbot)
    assert cramped(labels(window)) == []
    assert bar_rect(window, 101).width() > 1.5 * narrow.width()
    assert abs(bar_rect(window, 101).top() - narrow.top()) < 2 * window.score.page.space_px
    for _ in TYPED.split():
        press("Ctrl+Z")
    settle(window, qtbot)
    assert bar_rect(window, 101).width() == narrow.width()


def test_room_that_is_ready_waits_if_typing_has_begun_again(show, qtbot):
    window = show(mei(bars(1, 40)))
    before = systems(window)
    press("Ctrl+K")
    type_text(TYPED + "\r")
    press("Ctrl+K")
    settle(window, qtbot)
    assert is_unchanged(window, before)
    press("Return")
    settle(window, qtbot)
    assert cramped(labels(window)) == []

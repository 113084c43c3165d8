import pytest
from PySide6.QtCore import QPointF

from player.engrave.systems import STAFF_SPACE
from player.score.model import Place
from player.session.modes import Mode
from player.ui.files.opening import Request
from player.ui.snapshot import wait_until
from tests.builders import CORPUS, needs_corpus
from tests.orchestra import changing_orchestra
from tests.ui.score.helpers import is_visible, on_screen, settle

PROJECTORS = [(1024, 768), (1920, 1080)]


@pytest.fixture
def present(window, write, qtbot):
    def start(content, size):
        window.open(Request(write(content) if isinstance(content, str) else content, present=True))
        qtbot.waitUntil(lambda: not window.opener.request)
        window.showNormal()
        window.resize(*size)
        settle(window, qtbot)
        return window

    return start


def row_of(window, bar_number):
    return window.score.page.cursor(Place(bar_number - 1)).row


def staff_px(row):
    return 4 * STAFF_SPACE * row.scale


def assert_all_who_play_are_in_view(window):
    for bar in window.score.page.score.bars:
        window.session.seek_place(Place(bar.index))
        wait_until(lambda: window.score.highlight.bar is not None)
        page = window.score.page
        rects = [page.element_rect(event.key, bar) for event in bar.events if event.sounds]
        assert all(rect and is_visible(window, on_screen(window.score, rect)) for rect in rects), bar.n
        assert is_visible(window, on_screen(window.score, page.bar_rect(bar)).adjusted(0, 12, 0, -12)), bar.n


@pytest.mark.parametrize("size", PROJECTORS)
def test_all_who_play_are_in_view_and_few_are_drawn_larger(present, size):
    window = present(changing_orchestra(), size)
    assert_all_who_play_are_in_view(window)
    assert staff_px(row_of(window, 1)) > 1.3 * staff_px(row_of(window, 9))
    assert staff_px(row_of(window, 9)) > size[1] / 40


def test_a_click_finds_its_note_in_a_line_that_is_drawn_smaller(present):
    page = present(changing_orchestra(), PROJECTORS[0]).score.page
    place, event = page.hit(page.element_rect("s12m15").center() + QPointF(1, 1))
    assert (place, event.key) == (Place(14), "s12m15")


def shown_staves(window, bar_number):
    page = window.score.page
    staves = page.score.bars[bar_number - 1].element.iter("staff")
    return [int(one.get("n")) for one in staves if page.element_rect(window.session.edition.document.key(one))]


def test_the_choice_of_staves_holds(present, qtbot):
    window = present(changing_orchestra(), PROJECTORS[0])
    staves = window.shared.staff_visibility
    assert set(shown_staves(window, 20)) == {3, 4}
    staves.choose(staves.choice._replace(shows_resting=True))
    settle(window, qtbot)
    assert set(shown_staves(window, 20)) == set(range(1, 14))
    assert_all_who_play_are_in_view(window)
    for chosen in (range(7, 14), range(11, 14), range(1, 14)):
        staves.show_only([staves.ensemble[n - 1] for n in chosen])
        settle(window, qtbot)
        assert set(shown_staves(window, 12)) == set(chosen)
        assert row_of(window, 12).fills_screen == (len(chosen) > 4)


def test_zooming_by_hand_works_and_the_usual_page_comes_back(present, qtbot):
    window = present(changing_orchestra(), PROJECTORS[0])
    fitted_px = staff_px(row_of(window, 12))
    window.score.zoom.set(1.5 * window.score.zoom.factor)
    settle(window, qtbot)
    assert staff_px(row_of(window, 12)) == pytest.approx(1.5 * fitted_px, rel=0.1)
    window.score.zoom.fit()
    settle(window, qtbot)
    assert staff_px(row_of(window, 12)) == pytest.approx(fitted_px)
    window.shared.modes.leave(Mode.PRESENTING)
    settle(window, qtbot)
    assert {(row.scale, row.fills_screen) for row in window.score.page.rows if row.system} == {
        (window.score.page.scale, False)
    }


@needs_corpus
@pytest.mark.parametrize("size", PROJECTORS)
def test_all_who_play_are_in_view_throughout_a_symphonic_movement(present, size):
    window = present(CORPUS / "analyses" / "hauptstimme" / "Beethoven_Op.67_1.mxl", size)
    assert len(window.score.page.score.bars) > 500
    assert_all_who_play_are_in_view(window)
    assert max(len(row.system.bars) for row in window.score.page.rows if row.system) <= 12
    assert min(staff_px(row_of(window, bar)) for bar in (7, 60)) > size[1] / 30

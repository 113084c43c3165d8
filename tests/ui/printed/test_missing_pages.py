from tests.printed import blank_picture, zoned
from tests.server import Server
from tests.ui.gestures import drop
from tests.ui.printed.helpers import TIMED, settle


def test_missing_pictures_are_explained_and_found_by_a_drop(show, tmp_path):
    window = show(zoned(12))
    assert 'missing for 2 pages: "p1.png" was not found' in window.notices.texts["pictures"]
    (tmp_path / "scans").mkdir()
    drop(window, *(blank_picture(tmp_path / "scans" / f"p{number}.png") for number in (1, 2)))
    assert not window.printed.view_choice.shown.missing and "pictures" not in window.notices.texts


def test_pictures_are_downloaded_only_after_a_yes(show, qtbot, tmp_path):
    with Server(blank_picture(tmp_path / "served.png").read_bytes()) as server:
        window = show(zoned(4, target=server.url("whole")))
        assert server.requests == [] and "online, at 127.0.0.1" in window.notices.texts["pictures"]
        window.notices.button("pictures", "Download").click()
        settle(qtbot, window)
    assert not window.printed.view_choice.shown.missing and not window.session.edition.is_modified


def test_a_damaged_picture_is_reported_and_the_bars_go_on(show, qtbot, write):
    write(b"\x89PNG\r\n\x1a\n", "p1.png")
    window = show(zoned(4, TIMED))
    qtbot.waitUntil(lambda: any("p1.png cannot be shown" in one.message for one in window.panels.problems.problems))
    assert window.score.highlight.bar is not None

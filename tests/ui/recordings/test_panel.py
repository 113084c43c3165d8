from PySide6.QtCore import Qt

from player.ui.recordings.panel import CHECKED, NAME, YEAR
from tests.played import piece, play, score, write_midi
from tests.ui.gestures import drop, press
from tests.ui.recordings.helpers import OFF, wait_for_alignment


def test_a_dropped_folder_is_aligned_listed_sorted_and_edited(eight, qtbot):
    window, panel = eight, eight.recordings.panel
    assert window.notices.texts["aligned"].startswith("8 recordings aligned")
    assert "tuning up: This recording is silent" in window.notices.texts["not aligned"]
    qtbot.waitUntil(lambda: [item.text(CHECKED) for item in panel.items.values()] == ["aligned"] * 8 + ["failed"])
    window.notices.button("not aligned", "Remove it").click()
    qtbot.waitUntil(lambda: len(panel.items) == 8)
    for item, year in zip(list(panel.items.values()), ("1988", "1931", "soon", "1935"), strict=False):
        item.setText(YEAR, year)
    assert "not a year" in window.notices.texts["edit"]
    panel.tree.header().setSortIndicator(YEAR, Qt.SortOrder.AscendingOrder)
    qtbot.waitUntil(lambda: [one.name[-1] for one in window.shared.compared_recordings.ticked] == list("24135678"))
    panel.grouping.setCurrentText("By decade")
    qtbot.waitUntil(lambda: panel.tree.topLevelItemCount() == 3)
    assert [panel.tree.topLevelItem(n).text(NAME) for n in range(3)] == ["1930s (2)", "1980s (1)", "No year (5)"]
    panel.tree.topLevelItem(2).setCheckState(NAME, OFF)
    assert [one.name[-1] for one in window.shared.compared_recordings.ticked] == list("241")


def test_tracks_are_offered_as_one_recording(show, qtbot, tmp_path):
    window = show(score(piece(1), piece(2)))
    drop(window, *(write_midi(tmp_path / f"Suite {n}.mid", play(piece(n))[0]) for n in (1, 2)))
    wait_for_alignment(qtbot, window)
    window.notices.button("tracks", "Join them into one recording").click()
    (joined,) = window.session.edition.timelines
    assert (joined.name, len(joined.takes), len(joined.score_map.passes), "tracks" in window.notices.texts) == (
        "Suite",
        2,
        24,
        False,
    )
    press("Ctrl+Z")
    assert [len(one.score_map.passes) for one in window.session.edition.timelines] == [12, 12]

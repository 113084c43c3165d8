"""A folder of recordings: aligning, listing, reviewing and comparing them."""

import pypdfium2
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import player
from player.base.assets import DEMO
from player.session.modes import Mode
from player.ui.compare.figure_dialog import FigureDialog
from player.ui.files.opening import Request
from player.ui.recordings.panel import CHECKED, NAME, PERFORMER, PICK, YEAR
from tests.builders import mei, recording, write_silence
from tests.played import pianists, piece, play, score, write_midi
from tests.ui.gestures import ALT, LEFT, click, drag, drop, press

ON, OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def wait_for_alignment(qtbot, window):
    qtbot.waitUntil(lambda: "aligned" in window.notices.texts and not window.jobs.running)


def drawn(qtbot, window):
    view = window.comparison.panel.view
    qtbot.wait(20)
    qtbot.waitUntil(lambda: window.comparison.panel.is_settled and bool(view.drawing.finders))
    return view


@pytest.fixture
def eight(window, qtbot, tmp_path):
    (tmp_path / "all" / "score.mei").write_text(pianists(tmp_path / "all", 8), encoding="utf-8")
    write_silence(tmp_path / "all" / "tuning up.wav", 3)
    drop(window, tmp_path / "all")
    wait_for_alignment(qtbot, window)
    return window


def test_a_dropped_folder_is_aligned_listed_sorted_and_edited(eight, qtbot):
    window, panel = eight, eight.recordings.panel
    assert window.notices.texts["aligned"].startswith("8 recordings aligned")
    assert "tuning up: This recording is silent" in window.notices.texts["not aligned"]
    qtbot.waitUntil(lambda: [item.text(CHECKED) for item in panel.items.values()] == ["0 %"] * 8 + ["failed"])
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


def test_many_are_shown_by_their_median_and_a_click_on_a_waveform_plays_that_one(eight, qtbot, tmp_path):
    window = eight
    window.notices.button("aligned", "Compare them").click()
    list(window.recordings.panel.items.values())[4].setCheckState(PICK, ON)
    view = drawn(qtbot, window)
    lines = view.spot_at(QPointF(view.x_of(2.5), view.drawing.bars.top() + 9)).lines
    assert [line.split(":")[0] for line in lines] == ["Bar 3, in quarters/min", "Median", "pianist 5", "pianist 1"]
    press("Ctrl+8")
    window.comparison.panel.shows.setCurrentText("Waveforms")
    bars = drawn(qtbot, window).drawing.bars
    assert (window.score.isVisible(), view.height() > window.height() / 2) == (False, True)
    QTest.mouseClick(view, LEFT, pos=QPoint(round(view.x_of(6.3)), round(bars.top() + bars.height() * 2.5 / 8)))
    assert (window.session.timeline.name, window.frame.transport.place.text(), window.session.playing) == (
        "pianist 3",
        "Bar 7",
        True,
    )
    window.comparison.panel.export.menu().actions()[0].trigger()
    dialog = window.findChild(FigureDialog)
    dialog.bars.setText("3-40")
    assert 'has no bar "40"' in dialog.preview.text()
    dialog.bars.setText("3-6")
    dialog.plots["tempo"].setChecked(True)
    dialog.width_mm.setValue(85)
    dialog.accept()
    chooser = window.findChild(QFileDialog)
    chooser.fileSelected.emit(str(tmp_path / "figure.pdf"))
    chooser.reject()
    qtbot.waitUntil(lambda: not window.jobs.running)
    with pypdfium2.PdfDocument(tmp_path / "figure.pdf") as pdf:
        assert (round(pdf[0].get_width() / 72 * 25.4), "Median of 8" in pdf[0].get_textpage().get_text_bounded()) == (
            85,
            True,
        )
    window.commands["compare"].trigger()
    assert [part.isVisible() for part in (window.score, window.timeline, window.comparison.panel)] == [
        True,
        True,
        False,
    ]


def test_a_few_each_get_a_line_with_values_and_a_click_seeks(show, qtbot):
    window = show(DEMO)
    press("Ctrl+4")
    view, panel = drawn(qtbot, window), window.comparison.panel
    point = QPointF(view.x_of(18.5), view.drawing.bars.top() + 9)
    assert [line.split(":")[0] for line in view.spot_at(point).lines[1:]] == [
        "Piano (synthesised)",
        "Harpsichord (synthesised)",
    ]
    QTest.mouseClick(view, LEFT, pos=point.toPoint())
    assert window.frame.transport.place.text() == "Bar 3 · 2nd time"
    press("+")
    assert view.chart.figure.stretch[0] < 18.5 < view.chart.figure.stretch[1] < 64
    panel.shows.setCurrentText("Table of sections")
    qtbot.waitUntil(lambda: panel.table.rowCount() == 2)
    assert [panel.table.item(row, 1).text().split()[-1] for row in (0, 1)] == ["once", "twice"]
    next(iter(window.recordings.panel.items.values())).setCheckState(NAME, OFF)
    qtbot.waitUntil(lambda: panel.table.rowCount() == 1)
    press("Ctrl+4")
    assert [part.isVisible() for part in (window.panels.annotations, window.recordings.panel)] == [True, False]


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


def test_a_doubtful_bar_is_played_with_a_click_and_accepted_moved_or_skipped(show, qtbot, tmp_path):
    whens = (
        f'<when absolute="{2 * n}" data="#m{n + 1}" type="aligned-{20 if n in (2, 4, 6) else 95}"/>' for n in range(8)
    )
    window = show(mei(None, recording("".join(whens), 'end="16"')))
    session, button = window.session, lambda text: window.notices.button("review", text)
    press("D")
    assert (
        window.timeline.is_zoomed,
        session.playing,
        session.playback_options.clicks,
        session.playback_options.stop_s,
    ) == (
        True,
        True,
        True,
        6,
    )
    press("Y")
    assert "bar 5" in window.notices.texts["review"]
    button("Move").click()
    click(window, 8.5, "wave", ALT)
    assert "Bar 5 is now yours" in window.notices.texts["review"]
    button("Next (D)").click()
    button("Skip (D)").click()
    assert (window.modes.is_in(Mode.REVIEWING), session.playback_options.clicks, window.timeline.is_zoomed) == (
        False,
        False,
        False,
    )
    assert [(point.tag, round(point.seconds, 1)) for point in session.timeline.points[2:7:2]] == [
        ("accepted", 4),
        ("", 8.5),
        ("aligned-20", 12),
    ]
    assert session.timeline.checked.sum() == 2


def test_accepted_points_are_kept_by_another_alignment(show, qtbot, tmp_path):
    window = show(score(piece(1)))
    drop(window, write_midi(tmp_path / "a.mid", play(piece(1))[0]))
    press("Ctrl+R")
    wait_for_alignment(qtbot, window)
    drag(window, "wave", 3.0, 7.5, modifier=ALT)
    press("Y", "Ctrl+Shift+R")
    wait_for_alignment(qtbot, window)
    assert window.session.timeline.checked.nonzero()[0].tolist() == [2, 3, 4]


def test_moving_a_barline_leaves_right_notes_on_their_onsets_and_finds_wrong_ones_again(show, qtbot, write, tmp_path):
    opened = player.open(path := write(score(piece(1))))
    one = opened.add_recording(write_midi(tmp_path / "a.mid", play(piece(1))[0]))
    one.align("note")
    truth_s = [point.time for point in one.points]
    # As if the aligner had been a beat late at bar 5, which begins at 6.9 s.
    with opened.step("Spoil"):
        for point in [point for point in one.points if 6.89 < point.time < 7.8]:
            opened._edition.history.set(point._element, "absolute", f"{7.3 + (point.time - 6.9) * 0.7:.3f}")
    opened.save()
    window = show(path)
    spoilt_s = window.session.timeline.point_times_s.tolist()
    drag(window, "bars", 7.3, 6.9, modifier=ALT)
    assert window.session.timeline.point_times_s[:20].tolist() == spoilt_s[:20]
    qtbot.waitUntil(lambda: window.alignment.realign_after_move.is_settled)
    assert window.session.timeline.point_times_s.tolist() == pytest.approx(truth_s, abs=0.02)
    press("Ctrl+Z")
    assert window.session.timeline.point_times_s.tolist() == spoilt_s


def test_performers_label_the_chart_and_the_comparison_comes_back_with_the_file(eight, new_window, qtbot, tmp_path):
    window, panel = eight, eight.recordings.panel
    window.notices.button("aligned", "Compare them").click()
    first, second = list(panel.items.values())[:2]
    panel.tree.setCurrentItem(second, PERFORMER)
    panel.tree.editItem(second, PERFORMER)
    for text in ("Cortot", "c. 1933", "HMV", "Pollini"):
        QTest.keyClicks(window.focusWidget(), text)
        QTest.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Escape)
    assert [tuple(one.credits) for one in window.shared.compared_recordings.ticked[1:3]] == [
        ("Cortot", 1933, "HMV"),
        ("Pollini", None, ""),
    ]
    second.setCheckState(PICK, ON)
    first.setCheckState(NAME, OFF)
    panel.sort_by("-Year")
    window.comparison.panel.grain.setCurrentText("By beat")
    assert "Cortot 1933" in map(
        drawn(qtbot, window).chart.comparison.name_of, window.comparison.panel.view.chart.comparison.curves
    )
    window.comparison.panel.find_beats.click()
    qtbot.waitUntil(lambda: not window.jobs.running)
    assert (drawn(qtbot, window).chart.comparison.by_beat, window.comparison.panel.find_beats.isVisible()) == (
        True,
        False,
    )
    window.comparison.panel.export.menu().actions()[0].trigger()
    dialog = window.findChild(FigureDialog)
    dialog.grey.setChecked(True)
    dialog.bars.setText("3-6")
    dialog.accept()
    window.findChild(QFileDialog).reject()
    window.session.edition.save()
    window.close_without_asking()

    window = new_window()
    window.open(Request(tmp_path / "all" / "score.mei"))
    qtbot.waitUntil(lambda: bool(window.session.edition))
    window.chart_place.show(True)
    chart = drawn(qtbot, window).chart
    assert [chart.comparison.curves[number].timeline.name for number in chart.figure.picked] == ["pianist 2"]
    assert (len(chart.comparison.curves), chart.comparison.by_beat, window.recordings.panel.sorting) == (
        7,
        True,
        "-Year",
    )
    window.comparison.panel.export.menu().actions()[0].trigger()
    figure = window.findChild(FigureDialog).chart.figure
    assert (figure.is_grey, figure.stretch) == (True, (2, 6))


def test_the_line_under_review_can_be_dragged(show):
    whens = (f'<when absolute="{2 * n}" data="#m{n + 1}" type="aligned-{20 if n == 2 else 95}"/>' for n in range(8))
    window = show(mei(None, recording("".join(whens), 'end="16"')))
    press("D")
    drag(window, "wave", 4.0, 4.5, modifier=ALT)
    assert window.session.timeline.score_map.passes[2].begin_s == pytest.approx(4.5, abs=0.02)
    assert "Bar 3 is now yours" in window.notices.texts["review"]

import pypdfium2
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from player.ui.compare.figure_dialog import FigureDialog
from player.ui.files.opening import Request
from player.ui.recordings.panel import NAME, PERFORMER, PICK
from tests.ui.gestures import LEFT, flush_events, press
from tests.ui.recordings.helpers import OFF, ON


def drawn(qtbot, window):
    view = window.comparison.panel.view
    flush_events()
    qtbot.waitUntil(lambda: window.comparison.panel.is_settled and bool(view.drawing.finders))
    return view


def test_many_are_shown_by_their_median_and_a_click_on_a_waveform_plays_that_one(eight, qtbot, tmp_path):
    window = eight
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


def test_a_few_each_get_a_line_with_values_and_a_click_seeks(demo_without_clips, show, qtbot):
    window = show(demo_without_clips)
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
    assert [part.isVisible() for part in (panel, window.recordings.panel)] == [False, False]


def test_performers_label_the_chart_and_the_comparison_comes_back_with_the_file(eight, new_window, qtbot, tmp_path):
    window, panel = eight, eight.recordings.panel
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
    window.commands.switch_on("compare")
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

from player.base.assets import DEMO
from player.ui.compare.figure_dialog import FigureDialog
from tests.builders import write_silence
from tests.ui.sectioned_piece import SECTIONED


def test_the_windows_exports_have_the_guard(show, qtbot, tmp_path):
    before = write_silence(tmp_path / "other.wav", 1).read_bytes()
    window = show(SECTIONED)
    window.export.commands.export("bars", "bars", tmp_path / "other.wav")
    window.files.saver.save_to(tmp_path / "other.wav", overwrite=True)
    qtbot.waitUntil(lambda: sum("would be lost" in text for text in window.notices.texts.values()) == 2)
    assert (tmp_path / "other.wav").read_bytes() == before


def test_the_file_menu_exports_a_figure_while_the_chart_is_closed(show, qtbot):
    window = show(DEMO)
    window.commands.submenus["export"].actions()[0].trigger()
    qtbot.waitUntil(lambda: bool(window.findChild(FigureDialog)))
    dialog = window.findChild(FigureDialog)
    dialog.bars.setText("3-6")
    assert (dialog.chart.figure.stretch, dialog.time_through.count()) == ((2, 6), 2)
    dialog.time_through.setCurrentIndex(1)
    assert dialog.chart.figure.stretch == (18, 22)
    assert dialog.time_through.currentText() == "Bar 3, 2nd time"
    dialog.bars.setText("15-18")
    assert (dialog.chart.figure.stretch, dialog.time_through.isVisible()) == ((30, 34), False)

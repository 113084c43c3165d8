"""The choices in the views keep their meaning when their words change, as in a translation."""

from player.base.assets import DEMO
from tests.builders import bars, mei
from tests.ui.gestures import press, type_text


def reword(box):
    for index in range(box.count()):
        box.setItemText(index, f"Wahl {index}")


def test_the_chart_follows_reworded_choices(show, qtbot):
    window = show(DEMO)
    panel = window.comparison.panel
    for box in panel.controls.values():
        reword(box)
    window.commands["compare"].trigger()
    panel.shows.setCurrentIndex(panel.shows.findData("heat"))
    panel.smoothing.setCurrentIndex(panel.smoothing.findData("5_bars"))
    qtbot.waitUntil(lambda: panel.is_settled and panel.view.chart is not None)
    assert panel.view.chart.figure.plots == ("heat",)
    assert panel.view.chart.comparison.smoothing_bars == 2


def test_a_span_gets_the_layer_and_not_the_word_shown_for_it(show):
    window = show(mei(bars(1, 4)))
    window.selection.extend_bars_to(0)
    press("N")
    reword(window.analysis.span_editor.layer)
    type_text("G major")
    press("Down", "Return")
    assert [span.layer for span in window.session.edition.spans] == ["key"]

from tests.builders import bars, mei
from tests.ui.analysis.helpers import TIMED
from tests.ui.gestures import click_score, press, type_text


def test_after_marking_a_section_a_click_on_a_bar_says_where_the_annotation_goes(show):
    window = show(mei(bars(1, 40), TIMED))
    editor = window.analysis.annotation_editor
    window.selection.extend_bars_to(3)
    press("N")
    type_text("Theme\r")
    press("A")
    assert (editor.about.text(), editor.delete.isVisible()) == ("bars 1–4 · Theme", False)
    type_text("Of the whole")
    press("Ctrl+Return", "A")
    editor.delete.click()
    assert [(span.label, span.annotation.text) for span in window.session.edition.spans] == [("Theme", "")]
    click_score(window, "m3")
    press("A")
    assert editor.about.text() == "bar 3"
    type_text("Of this bar")
    press("Ctrl+Return")
    placed = [(one.annotation.text, one.place.bar) for one in window.session.edition.annotations]
    assert placed == [("", 0), ("Of this bar", 2)]

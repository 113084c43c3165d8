import pytest

from player.mei.document import id_of
from tests.builders import bars, mei, points, recording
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


@pytest.mark.parametrize("clicks_the_score", [False, True])
def test_a_selected_point_gets_the_annotation_unless_the_user_has_gone_elsewhere(show, qtbot, clicks_the_score):
    window = show(mei(bars(1, 8), recording(points((0, "m1"), (14, "m8")), 'end="16"')), at_s=3.3)
    press("M")
    (point,) = window.selection.points
    window.session.seek(9)
    if clicks_the_score:
        click_score(window, "m3")
    press("A")
    qtbot.keyClicks(window.focusWidget(), "Breath")
    press("Ctrl+Return")
    timeline = window.session.timeline
    (cue,) = timeline.cues
    assert len(timeline.points) == 3
    assert cue.seconds == pytest.approx(4 if clicks_the_score else 3.3, abs=1e-3)
    assert (cue.annotation.element.get("when") == f"#{id_of(point.element)}") is not clicks_the_score

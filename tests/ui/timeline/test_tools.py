from itertools import combinations

import pytest

from player.session.views import View
from tests.builders import bars, mei, write_silence
from tests.ui.gestures import click, drag, flush_events, press, type_text
from tests.ui.sectioned_piece import spans
from tests.ui.timeline.analysed_piece import analysed


def shown(window):
    window.shared.views.show(View.EDIT)
    flush_events()
    return [name for name, button in window.timeline_feature.tools.buttons.items() if button.isVisible()]


def test_a_button_is_shown_only_when_it_can_be_used(show, tmp_path):
    assert shown(show(mei(bars(1, 8)))) == ["add_clip", "annotate", "chords", "options"]
    write_silence(tmp_path / "a.wav", 16)
    window = show(analysed().replace('end="16">', 'end="16"><avFile target="a.wav"/>'))
    always = ["add_point", "clip", "add_clip", "annotate", "chords", "split", "align", "tap_along", "options"]
    assert shown(window) == always
    press("M", "Escape")
    assert shown(window) == [*always, "undo", "redo"]
    window.timeline_feature.tools.buttons["undo"].click()
    assert not window.session.edition.is_modified


def test_the_clip_button_makes_a_clip_of_the_selected_stretch(show):
    window = show(analysed())
    drag(window, "wave", 8, 12)
    window.timeline_feature.tools.buttons["clip"].click()
    type_text("Solo\r")
    assert spans(window) == [("Intro", 2, 6), ("Solo", 8, 12)]


def test_the_tap_button_shows_whether_tapping_is_on(show):
    window = show(analysed())
    button = window.timeline_feature.tools.buttons["tap_along"]
    button.click()
    assert (button.isChecked(), window.commands["tap_along"].isChecked()) == (True, True)
    press("Escape")
    assert not button.isChecked()


def test_the_inspector_leads_to_the_form_of_a_section(show):
    window = show(analysed())
    click(window, 6, "form")
    window.timeline_feature.tools.inspector.form.click()
    assert window.analysis.span_editor.label.text() == "A"


@pytest.mark.parametrize("width_px", [720, 1000, 1440])
@pytest.mark.parametrize("row", ["clips", "form", "times"])
def test_no_control_is_squeezed_or_pushed_out(show, width_px, row):
    window = show(analysed())
    window.resize(width_px, 700)
    press("M", "Escape")
    click(window, 5, row)
    flush_events()
    tools = window.timeline_feature.tools
    inspector = tools.inspector
    assert tools.width() == width_px
    assert inspector.width() >= inspector.needed_px
    parts = [one.geometry() for one in inspector.children() if one.isWidgetType() and one.isVisible()]
    assert not any(first.intersects(second) for first, second in combinations(parts, 2))
    buttons = [tools.buttons[name] for name in shown(window)]
    assert all(one.width() >= one.sizeHint().width() and tools.rect().contains(one.geometry()) for one in buttons)

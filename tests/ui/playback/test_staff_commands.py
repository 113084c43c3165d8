from PySide6.QtCore import Qt

from player.score.model import Place
from player.synth.ensemble import by_family
from player.ui.playback.staves_dialog import SHOW, STAND_OUT, StavesDialog
from tests.orchestra import orchestra
from tests.ui.gestures import press
from tests.ui.score.helpers import settle, shown_staves


def texts(window):
    return {
        run.text: run for s in window.score_feature.source.engraving.systems(0) for line in s.texts for run in line.runs
    }


def test_the_chooser_shows_fades_and_silences_by_family(show, qtbot):
    window = show(orchestra())
    assert ("Timpani" in texts(window), texts(window)["dolce"].color) == (False, None)
    press("Shift+S")
    dialog, families = window.findChild(StavesDialog), by_family(window.shared.staff_visibility.ensemble)
    assert [staff.name for staff in families["Brass"]] == ["Horn 1", "Horn 2"]
    dialog.items[families["Brass"][0]].setCheckState(STAND_OUT, Qt.CheckState.Checked)
    dialog.leave_out.click()
    settle(window, qtbot)
    assert "Timpani" in texts(window)
    assert texts(window)["dolce"].color
    dialog.items[families["Woodwind"][0]].parent().setCheckState(SHOW, Qt.CheckState.Unchecked)
    settle(window, qtbot)
    assert shown_staves(window)[:2] == [3, 4]
    assert ("Allegro" in texts(window), "dolce" in texts(window)) == (True, False)
    assert window.session.playback_options.silent_staves == {(0, "1"), (0, "2")}
    assert not window.session.edition.is_modified


def test_staves_are_kept_with_a_section(show, qtbot):
    window = show(orchestra('<annot xml:id="call" type="form" label="Call" startid="#m1" endid="#m2"/>'))
    press("Shift+S")
    window.shared.staff_visibility.show_only(by_family(window.shared.staff_visibility.ensemble)["Brass"])
    window.findChild(StavesDialog).keep.click()
    assert window.session.edition.spans[0].element.get("staff") == "3 4"
    for bar_index, count in ((5, 12), (1, 2)):
        window.session.seek_place(Place(bar_index))
        settle(window, qtbot)
        assert len(shown_staves(window)) == count
    assert not window.shared.staff_visibility.paper_options.hidden

from tests.builders import bars, mei
from tests.ui.gestures import LEFT


def test_the_panel_filters_follows_and_seeks(show, qtbot):
    extra = {
        2: '<annot type="form" resp="#ed">Répétition</annot>',
        3: '<annot type="harmony">Cadence</annot>',
        4: '<annot type="form harmony" when="#elsewhere">Coda</annot>',
    }
    window = show(mei(bars(1, 4, extra=extra), head='<notesStmt><annot xml:id="ed">Editor</annot></notesStmt>'), at_s=5)
    panel = window.panels.annotations

    def texts(cues):
        return [cue.annotation.text for cue in cues]

    assert texts(panel.current) == ["Cadence"]
    qtbot.keyClicks(panel.search, "repet ")
    assert texts(panel.shown) == ["Répétition"]
    assert not window.session.playing
    panel.search.clear()
    panel.types.setCurrentText("form")
    assert texts(panel.shown) == ["Répétition", "Coda"]
    panel.authors.setCurrentText("Editor")
    assert texts(panel.shown) == ["Répétition"]
    qtbot.waitUntil(lambda: panel.list.visualRect(panel.list.model().index(0)).isValid())
    qtbot.mouseClick(panel.list.viewport(), LEFT, pos=panel.list.visualRect(panel.list.model().index(0)).center())
    assert window.session.seconds == 2

from player.ui.common.dialogs import GoToBarDialog
from tests.builders import bars, mei
from tests.ui.gestures import press


def test_bars_are_selected_by_their_numbers_and_notes_along_their_voice(show):
    window = show(mei(bars(1, 8)))
    press("G")
    dialog = window.findChild(GoToBarDialog)
    dialog.number.setText("3-6")
    dialog.accept()
    assert window.selection.music_passage().bars == range(2, 6)
    window.selection.set_music([])
    for _ in range(5):
        window.commands["extend_notes"].trigger()
    notes = [event.element for bar in window.session.edition.score.bars[2:] for event in bar.events]
    assert list(window.selection.music) == notes[:5]

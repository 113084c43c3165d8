from PySide6.QtTest import QTest

from player.score.model import Place
from tests.builders import bars, mei
from tests.ui.analysis.helpers import TIMED, marks
from tests.ui.gestures import LEFT, PLAIN, press, type_text


def test_chords_are_typed_by_beat_and_bar_and_lit(show):
    window = show(mei(bars(1, 40), TIMED))
    press("Ctrl+K")
    type_text("I  V65\tIV\r")
    chords = window.session.edition.chords
    assert [(one.text, one.place) for one in chords] == [("I", Place(0)), ("V65", Place(0, 2)), ("IV", Place(1))]
    window.session.seek(1.6)
    assert window.score.highlight.words == (marks(window)[1].rect,)
    QTest.mouseDClick(
        window.score.viewport(), LEFT, PLAIN, (marks(window)[1].rect.center() - window.score.origin).toPoint()
    )
    press("Backspace", "Return")
    assert [one.text for one in window.session.edition.chords] == ["I", "IV"]

from PySide6.QtCore import QPointF

from tests.builders import bars, mei
from tests.ui.analysis.helpers import TIMED, marks


def test_the_end_of_a_shared_bracket_belongs_to_the_span_that_is_selected(show):
    both = "".join(f'<annot type="{name}" label="{name}" startid="#m2" endid="#m30"/>' for name in ("form", "key"))
    window = show(mei(bars(1, 40, extra={2: both}), TIMED))
    bracket, label = (one.rect for one in marks(window)[:2])
    hook = QPointF(bracket.left() + 1, bracket.center().y())

    def hit(point):
        window.score.viewport().grab()
        drawn = window.score.marks.at(point).drawn
        return drawn.subject.label, drawn.opens

    assert [hit(hook), hit(label.center())] == [("form", True), ("key", False)]
    window.selection.set_items([window.score.marks.at(label.center()).drawn.subject.element])
    assert [hit(hook), hit(hook + QPointF(15, 0))] == [("key", True), ("form", True)]

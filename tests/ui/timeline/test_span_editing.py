import pytest

from player.score.model import Place
from tests.builders import bars, mei, points, recording

SPAN = '<annot type="form" label="{}" startid="#m{}" endid="#m{}"/>'
PIECE = mei(
    bars(1, 8, extra={1: SPAN.format("A", 1, 4), 5: SPAN.format("B", 5, 6)}),
    recording(points((0, "m1"), (14, "m8")), 'end="16"'),
)
A, B = (Place(0), Place(3, 4)), (Place(4), Place(5, 4))


def extents(window):
    return sorted((span.passage.start, span.passage.end) for span in window.session.edition.spans)


@pytest.mark.parametrize(
    ("command", "selected", "expected"),
    [
        ("split", None, [(Place(0), Place(1, 4)), (Place(2), Place(3, 4)), B]),
        ("merge", 0, [(Place(0), Place(5, 4))]),
        ("later", 1, [A, (Place(4, 1), Place(6, 1))]),
        ("earlier", 1, [A, (Place(3, 3), Place(5, 3))]),
        ("begin_here", 0, [(Place(2), Place(3, 4)), B]),
    ],
)
def test_a_command_edits_spans_as_one_step(show, command, selected, expected):
    window = show(PIECE, at_s=4)
    if selected is not None:
        window.selection.set_items([window.session.edition.spans[selected].element])
    window.commands[command].trigger()
    assert extents(window) == expected
    window.commands["undo"].trigger()
    assert extents(window) == [A, B]


def test_a_span_cannot_be_nudged_off_the_score(show):
    window = show(PIECE)
    window.selection.set_items([window.session.edition.spans[0].element])
    window.commands["earlier"].trigger()
    assert extents(window) == [A, B]
    assert "edge of the score" in " ".join(window.notices.texts.values())

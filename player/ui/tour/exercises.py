"""What the tour asks of the user, and how it tells from an undo step that this has been done."""

from collections.abc import Callable
from typing import NamedTuple

from player.mei import xml
from player.mei.undo import ChangeKind, Step
from player.mei.xml import Element
from player.session.views import View


def _changed(step: Step, kind: ChangeKind, tag: str) -> set[Element]:
    """Returns the elements with this tag to which a step made a change of this kind."""
    return {change.element for change in step.changes if change.kind is kind and change.element.tag == tag}


def moves_a_clip(step: Step) -> bool:
    """Tells whether a step gave a clip a new begin or end, other than by splitting or merging."""
    if _changed(step, ChangeKind.INSERT, "clip") or _changed(step, ChangeKind.REMOVE, "clip"):
        return False
    return any(change.element.tag == "clip" and change.attribute in ("begin", "end") for change in step.changes)


def adds_a_point(step: Step) -> bool:
    """Tells whether a step added one point, and not merely to carry an annotation."""
    return len(_changed(step, ChangeKind.INSERT, "when")) == 1 and not writes_an_annotation(step)


def writes_an_annotation(step: Step) -> bool:
    """Tells whether a step added an annotation with text, or gave one new text."""
    # One that is removed and inserted again has only moved to another bar.
    added = _changed(step, ChangeKind.INSERT, "annot") - _changed(step, ChangeKind.REMOVE, "annot")
    return any(map(xml.plain_text, added | _changed(step, ChangeKind.REWRITE, "annot")))


class Exercise(NamedTuple):
    """One page of the tour."""

    title: str
    text: str
    """The explanation. A gap with the name of a command is filled with that command's key."""
    view: View
    """The view that is shown as the page opens."""
    command: str | None
    """The command whose button is ringed. Without one, a clip's edge is ringed."""
    is_done_by: Callable[[Step], bool] | None
    """Tells whether an undo step does what was asked. The last page asks for nothing."""


EXERCISES = (
    Exercise(
        "Drag the edge of a clip",
        "A clip is a part of one recording, with a name. Drag the circled edge to make that clip longer or shorter.",
        View.LISTEN,
        None,
        moves_a_clip,
    ),
    Exercise(
        "Drop a point",
        "This is the Edit view. A point is a moment in one recording. Press {play} to listen. When you hear "
        "something to mark, click Point or press {add_point}.",
        View.EDIT,
        "add_point",
        adds_a_point,
    ),
    Exercise(
        "Write an annotation",
        "An annotation is a remark that appears when the music reaches its place. Click Annotate or press "
        "{annotate}, and write what to listen for.",
        View.EDIT,
        "annotate",
        writes_an_annotation,
    ),
    Exercise(
        "Now try your own music",
        "Drop your score and its recording on this window, or choose Open in the File menu. To show the music to a "
        "class, click Present.",
        View.LISTEN,
        "present",
        None,
    ),
)

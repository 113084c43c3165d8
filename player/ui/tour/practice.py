"""Spares the user the question about saving when the demo holds nothing but the tour's exercises."""

from weakref import WeakSet

from player.base.assets import DEMO
from player.mei.undo import Change, ChangeKind, Step
from player.session.session import Session


def _is_worth_nothing(change: Change) -> bool:
    """Tells whether a change only moves a clip, or adds or moves a bare point. Anything else may be real work."""
    element = change.element
    if element.tag == "clip":
        return change.attribute in ("begin", "end", "startid")
    is_bare_point = element.tag == "when" and not element.get("label") and not element.get("data")
    return is_bare_point and (change.kind is ChangeKind.INSERT or change.attribute == "absolute")


class Practice:
    """Counts the demo as saved while each of its changes was made during the tour, and holds no words of the user."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._steps: WeakSet[Step] = WeakSet()

    def add(self, steps: list[Step]) -> None:
        """Takes note of steps that were made during the tour."""
        self._steps.update(step for step in steps if all(map(_is_worth_nothing, step.changes)))

    def excuse(self) -> None:
        """Marks the demo as saved, if it holds nothing but practice."""
        edition = self._session.edition
        if not edition or edition.document.path != DEMO or not edition.history.is_modified:
            return
        history = edition.history
        # Work that was recovered after a crash is unsaved though it has no steps. `saved` is not ours then.
        if all(step in self._steps for step in (*history.done, history.saved) if step):
            history.mark_saved(history.latest)
            self._session.refresh()

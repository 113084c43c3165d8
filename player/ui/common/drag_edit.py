"""Makes a whole drag one undo step."""

from collections.abc import Callable

from player.mei.undo import Step
from player.project.edition import Edition
from player.session.session import Session


class DragEdit:
    """The provisional edit of a drag. Each move of the mouse replaces the one before, so one undo step is left."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.step: Step | None = None

    def replace(self, change: Callable[[Edition], object]) -> None:
        """Takes back the drag's previous change, and makes this one in its place."""

        def attempt(edition: Edition) -> None:
            history = edition.history
            if self.step and history.latest is self.step:
                history.retract()
            before = history.latest
            change(edition)
            self.step = history.latest if history.latest is not before else None

        self._session.edit(attempt)

    def take_back(self) -> None:
        """Cancels the drag's change."""
        self.replace(lambda _: None)

    def keep(self) -> None:
        """Ends the drag, so that its last change stays."""
        self.step = None

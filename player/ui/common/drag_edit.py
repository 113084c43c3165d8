"""A drag as one step of the history."""

from collections.abc import Callable

from player.mei.undo import Step
from player.project.edition import Edition
from player.session.session import Session


class DragEdit:
    """Each move of a drag replaces the one before."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.step: Step | None = None

    def replace(self, change: Callable[[Edition], object]) -> None:
        def attempt(edition: Edition) -> None:
            history = edition.history
            if self.step and history.latest is self.step:
                history.retract()
            before = history.latest
            change(edition)
            self.step = history.latest if history.latest is not before else None

        self._session.edit(attempt)

    def take_back(self) -> None:
        self.replace(lambda _: None)

    def keep(self) -> None:
        self.step = None

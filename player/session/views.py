"""Which of the window's three views is shown."""

from enum import Enum

from player.base.notifier import Notifier


class View(Enum):
    """What the window shows under the score. The value is its id in the settings."""

    LISTEN = "listen"
    """Only a slim strip of the timeline."""
    EDIT = "edit"
    """The whole timeline, with its tools."""
    COMPARE = "compare"
    """The list of recordings, and the charts that compare them."""


class Views:
    """The view that is shown. Any part may ask for another."""

    def __init__(self) -> None:
        self.current = View.LISTEN
        self._before = View.LISTEN
        self.changed: Notifier[()] = Notifier()

    def is_in(self, view: View) -> bool:
        return view is self.current

    def show(self, view: View) -> None:
        if view is not self.current:
            self._before = self.current
            self.current = view
            self.changed.emit()

    def toggle(self, view: View) -> None:
        """Shows a view. If it is shown already, Compare goes back to the view before it, and Edit to Listen."""
        if view is not self.current:
            self.show(view)
        else:
            self.show(self._before if view is View.COMPARE else View.LISTEN)

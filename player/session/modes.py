"""What the user is in the middle of, and so what is enabled, what a click in the score means, and what Esc does."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from player.base.notifier import Notifier
from player.mei.xml import Element
from player.score.model import Place
from player.session.selection import Selection
from player.session.session import Session


class Mode(Enum):
    """Something that the user is in the middle of. Several may be active at once."""

    TAPPING = auto()
    LINKING = auto()
    TYPING = auto()
    CORRECTING = auto()
    REVIEWING = auto()
    PRESENTING = auto()


class Scope(NamedTuple):
    """The modes in which a command may be used, and whether it needs an open file."""

    needs_file: bool = True
    while_presenting: bool = False
    only_in: Mode | None = None


class Handlers(NamedTuple):
    """What a mode does when it ends, and with clicks and Esc. The code that enters the mode gives them."""

    left: Callable[[], object]
    """Called once the mode has ended, whoever ended it."""
    picked: Callable[[Place, Element], object] | None = None
    """Gets the places that the user points at, which are then not gone to."""
    escaped: Callable[[], object] | None = None
    """Called on Esc in place of ending the mode, where that would lose something."""
    timed: Callable[[float], bool] | None = None
    """Gets the times that the user clicks on the timeline, and says whether it took one."""


# Entering a mode ends these.
_EXCLUDES = {
    Mode.TAPPING: (Mode.LINKING, Mode.CORRECTING, Mode.REVIEWING),
    Mode.LINKING: (Mode.TAPPING, Mode.CORRECTING),
    Mode.TYPING: (),
    Mode.CORRECTING: (Mode.TAPPING, Mode.LINKING, Mode.REVIEWING),
    Mode.REVIEWING: (Mode.TAPPING, Mode.LINKING, Mode.CORRECTING),
    Mode.PRESENTING: (Mode.TAPPING, Mode.LINKING, Mode.CORRECTING, Mode.REVIEWING),
}


class Modes:
    """The active modes. It ends those that exclude each other, and passes clicks and Esc on to them."""

    def __init__(self, session: Session, selection: Selection) -> None:
        self._session = session
        self._selection = selection
        self._active: dict[Mode, Handlers] = {}
        self.changed: Notifier[()] = Notifier()
        self.typed_text_wanted: Notifier[()] = Notifier()
        """Whatever holds typed text should put it into the document now, and let the user go on typing."""
        session.edition_changed.connect(self._edition_changed)
        session.timeline_changed.connect(lambda: self.leave(Mode.TAPPING, Mode.REVIEWING))
        selection.changed.connect(self._selection_changed)

    def is_in(self, mode: Mode) -> bool:
        return mode in self._active

    def allows(self, scope: Scope) -> bool:
        """Tells whether a command with this scope may be used now."""
        if scope.needs_file and not self._session.edition:
            return False
        if self.is_in(Mode.PRESENTING) and not scope.while_presenting:
            return False
        return scope.only_in is None or self.is_in(scope.only_in)

    def enter(self, mode: Mode, handlers: Handlers) -> None:
        """Enters a mode, after ending those that it excludes."""
        self.leave(mode, *_EXCLUDES[mode])
        if mode is Mode.PRESENTING:
            self.keep_typed_text()
            if self.is_in(Mode.TYPING):
                self.escape()
            self._selection.clear()
        self._active[mode] = handlers
        self.changed.emit()

    def leave(self, *modes: Mode) -> None:
        """Ends those of the modes that are active."""
        for mode in modes:
            if handlers := self._active.pop(mode, None):
                handlers.left()
                self.changed.emit()

    def keep_typed_text(self) -> None:
        """Makes every editor put the text that is being typed into the document now."""
        self.typed_text_wanted.emit()

    def pick(self, place: Place, element: Element) -> bool:
        """Gives a clicked place to the mode that is waiting for one, and tells whether there was such a mode."""
        for handlers in self._active.values():
            if handlers.picked:
                handlers.picked(place, element)
                return True
        return False

    def pick_time(self, seconds: float) -> bool:
        """Offers a clicked time to the active modes, and tells whether one took it."""
        return any(handlers.timed and handlers.timed(seconds) for handlers in list(self._active.values()))

    def escape(self) -> None:
        """Ends every mode and clears the selection. If a mode has something to lose, only that mode is told."""
        for handlers in self._active.values():
            if handlers.escaped:
                handlers.escaped()
                return
        self.leave(*self._active)
        self._selection.clear()

    def _edition_changed(self) -> None:
        """Ends the modes that edit the file, when another is opened."""
        self.leave(Mode.TAPPING, Mode.LINKING, Mode.TYPING, Mode.CORRECTING)
        self.changed.emit()

    def _selection_changed(self) -> None:
        """Ends linking when nothing is left to link."""
        if not self._selection.items:
            self.leave(Mode.LINKING)

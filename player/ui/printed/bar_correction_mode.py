"""The mode in which the bars on printed pages are corrected."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QPushButton

from player.base.wording import count_with_noun
from player.editing import zones
from player.pages.page_zones import PrintedSystem
from player.score.model import Place
from player.session.modes import Handlers, Mode, Modes
from player.session.session import Session
from player.ui.alignment.align_commands import AlignCommands
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.printed.bar_menu import BarMenu
from player.ui.printed.handles import Handle
from player.ui.printed.overlay import BarOverlay
from player.ui.printed.recognition_commands import RecognitionCommands
from player.ui.printed.view_choice import ViewChoice
from player.ui.score.view import ScoreView

_TOPIC = "correcting"
_HINT = (
    "Click to add or remove a barline, or drag one. Drag on empty paper to draw a system. "
    "Click a bar's number for its meter, repeats and more."
)


class BarCorrectionMode:
    """Shows the editable bars over the pages, and leads the user through the uncertain systems."""

    def __init__(
        self,
        session: Session,
        modes: Modes,
        view: ScoreView,
        choice: ViewChoice,
        recognition: RecognitionCommands,
        align_commands: AlignCommands,
        notices: Notices,
        actions: Actions,
    ) -> None:
        self._session = session
        self._modes = modes
        self._view = view
        self._choice = choice
        self._recognition = recognition
        self._align_commands = align_commands
        self._notices = notices
        self._visited_bar = -1
        self._bars_before: object = None
        self._buttons: list[QPushButton] = []
        self.overlay = BarOverlay(session, view, self._offer_menu)
        actions.bind_switch("correct_bars", lambda: modes.is_in(Mode.CORRECTING), self._toggle, modes.changed)
        modes.changed.connect(notices.review)
        session.timeline_changed.connect(self._update)
        session.edited.connect(self._update)

    def _toggle(self) -> None:
        """Shows the pages and enters the mode, or leaves it."""
        edition = self._session.edition
        if self._modes.is_in(Mode.CORRECTING) or not edition:
            self._modes.leave(Mode.CORRECTING)
            return
        self._choice.show_source(edition.facsimiles.index(self._choice.shown) if self._choice.shown else 0)
        self._visited_bar = -1
        self._bars_before = self._bars()
        self._modes.enter(Mode.CORRECTING, Handlers(self._clean_up_after_mode))
        self._notices.withdraw("bars", "aligned", "realign")
        buttons = ("It is right", self._confirm), ("Next uncertain", self.next_uncertain), ("Done", self._toggle)
        self._buttons = self._notices.post(_TOPIC, _HINT, *buttons, closable=False)
        self._view.hold_still(True)
        self.overlay.show()
        self._update()

    def _clean_up_after_mode(self) -> None:
        """Hides the bars when the mode has ended, and offers to align again if they have changed."""
        self.overlay.hide()
        self._view.hold_still(False)
        self._notices.withdraw(_TOPIC)
        edition = self._session.edition
        before = self._bars_before

        def is_due() -> bool:
            return self._bars() != before and not self._modes.is_in(Mode.PRESENTING)

        if edition and edition.score.bars and any(timeline.takes for timeline in edition.timelines) and is_due():
            self._notices.post("realign", "The bars have changed.", ("Align again", self._align), holds=is_due)

    def _bars(self) -> object:
        """Returns a summary of the bars that stays equal for as long as an alignment would come out the same."""
        edition = self._session.edition
        return edition and [
            (edition.score.bars[bar].element, edition.score.bars[bar].quarters) for bar in edition.score.order
        ]

    def _align(self) -> None:
        """Aligns all the recordings again with the corrected bars."""
        self._notices.withdraw("realign")
        self._align_commands.align_all_again()

    def _uncertain(self) -> list[PrintedSystem]:
        """Returns the systems of the shown source that were not recognised with certainty."""
        edition = self._session.edition
        shown = self._choice.shown
        return zones.uncertain_systems(edition, shown) if edition and shown else []

    def _update(self) -> None:
        """Brings the notice and its buttons up to date, or ends the mode if no pages are shown."""
        if not self._choice.shown:
            self._modes.leave(Mode.CORRECTING)
        if self._modes.is_in(Mode.CORRECTING) and _TOPIC in self._notices.texts:
            count = len(self._uncertain())
            confirm_button, next_button, _ = self._buttons
            next_button.setVisible(count > 0)
            confirm_button.setVisible(self._last_visited_system() is not None)
            self._notices.reword(_TOPIC, _HINT)
            next_button.setToolTip(f"{count_with_noun(count, 'system')} in orange")

    def next_uncertain(self) -> None:
        """Scrolls to the next uncertain system, or from the last to the first."""
        if firsts := [system.zones[0].bars[0] for system in self._uncertain()]:
            self._visited_bar = next((bar for bar in firsts if bar > self._visited_bar), firsts[0])
            self._view.follower.show_place(Place(self._visited_bar))
        self._update()

    def _last_visited_system(self) -> PrintedSystem | None:
        """Returns the system that was last scrolled to, if it is still uncertain."""
        return next((system for system in self._uncertain() if self._visited_bar in system.zones[0].bars), None)

    def _confirm(self) -> None:
        """Marks the visited system as right, and goes to the next uncertain one."""
        if system := self._last_visited_system():
            self._session.edit(lambda edition: zones.confirm_system(edition, system))
            self.next_uncertain()

    def _show_edit_result(self, text: str) -> None:
        """Says what an edit did, in place of the hint. Another notice would move the page."""
        if _TOPIC in self._notices.texts:
            self._notices.reword(_TOPIC, f"{text}\nUndo takes it back.")

    def _offer_menu(self, handle: Handle, at: QPoint) -> None:
        """Opens the context menu for the bar, system and page under the pointer."""
        edition = self._session.edition
        shown = self._choice.shown
        assert edition and shown
        menu = BarMenu(self._view, self._session, shown, self._show_edit_result)
        if handle.system and (zone := handle.zone or handle.next_zone):
            menu.add_bar(zone)
            menu.add_system(handle.system, zone)
        surface_index = handle.piece.surface_index
        menu.add_page(
            surface_index, partial(self._recognition.find_on_page, edition.facsimiles.index(shown), surface_index)
        )
        menu.popup(at)

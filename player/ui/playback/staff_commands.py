"""The commands that change how the score is engraved: its staves and its key."""

from PySide6.QtWidgets import QWidget

from player.mei.recording_pitch import transposition_text
from player.mei.xml import Element
from player.score.spans import FORM
from player.session.modes import Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.common.settings import Settings
from player.ui.playback.staves_dialog import StavesDialog

_TOPIC = "key"


class StaffCommands:
    """Opens the Staves dialog, and offers to transpose the score to the recording's key."""

    def __init__(
        self,
        window: QWidget,
        session: Session,
        staff_visibility: StaffVisibility,
        selection: Selection,
        modes: Modes,
        settings: Settings,
        notices: Notices,
        actions: Actions,
    ) -> None:
        self._window = window
        self._session = session
        self._staff_visibility = staff_visibility
        self._selection = selection
        self._modes = modes
        self._settings = settings
        self._notices = notices
        self._offered: set[tuple[Element, tuple[int, ...]]] = set()
        actions.bind({"staves": self._choose_staves})
        session.edition_changed.connect(self._offered.clear)
        for notifier in (
            session.timeline_changed,
            session.edited,
            session.playhead.pitch_offset_changed,
            session.options.switched["recording_key"],
        ):
            notifier.connect(self._offer_transposition)

    def _choose_staves(self) -> None:
        """Opens the Staves dialog beside the score, after going to the selected section if there is one."""
        selected = [span for span in self._selection.spans if span.layer == FORM]
        if selected and not self._session.playing and self._staff_visibility.section not in selected:
            self._session.seek_place(selected[0].passage.start)
        for earlier in self._window.findChildren(StavesDialog):
            earlier.close()
        may_edit = not self._modes.is_in(Mode.PRESENTING)
        dialog = StavesDialog(self._window, self._session, self._staff_visibility, self._settings, may_edit)
        dialog.adjustSize()
        room = self._window.geometry()
        dialog.move(room.right() - dialog.width() - 12, room.top() + 70)
        dialog.show()

    def _offer_transposition(self) -> None:
        """Offers to show the score in the recording's key, once for each recording.

        While the offer stands, its text follows the movement.
        """
        edition = self._session.edition
        timeline = self._session.timeline
        options = self._session.options
        if not edition or not timeline:
            return
        key = transposition_text(self._session.playhead.cents, bool(edition.score.lyrics))
        if not key or options.is_on("recording_key") or self._modes.is_in(Mode.PRESENTING):
            self._notices.withdraw(_TOPIC)
            return
        if len(timeline.cents) > 1:
            text = f"This movement is {key} than written."
        else:
            text = f"This recording is {key} than written."
        if _TOPIC in self._notices.texts:
            self._notices.reword(_TOPIC, text)
        elif (timeline.recording_element(), timeline.cents) not in self._offered:
            self._notices.post(_TOPIC, text, ("Show the score in that key", lambda: options.toggle("recording_key")))
        self._offered.add((timeline.recording_element(), timeline.cents))

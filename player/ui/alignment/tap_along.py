"""The tap-along mode and its commands. `editing/tap_along.py` turns the taps into points."""

from PySide6.QtWidgets import QPushButton

from player.editing.tap_along import Tapper
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.session.modes import Handlers, Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.score.view import ScoreView


class TapAlong:
    """The mode in which the user times the bars by tapping a key while the recording plays."""

    def __init__(
        self, session: Session, selection: Selection, modes: Modes, score: ScoreView, notices: Notices, actions: Actions
    ) -> None:
        self._session = session
        self._selection = selection
        self._modes = modes
        self._score = score
        self._notices = notices
        self._actions = actions
        self.tapper: Tapper | None = None
        self._other_way_button: QPushButton | None = None
        actions.bind_switch("tap_along", lambda: modes.is_in(Mode.TAPPING), self._toggle, modes.changed)
        actions.bind({"tap": self._tap, "other_way": self._other_way})
        actions["tap"].setAutoRepeat(False)
        session.playhead.seeked.connect(self._resume_from_playhead)

    def _toggle(self) -> None:
        """Enters the mode, or leaves it."""
        if self.tapper:
            self._stop()
        else:
            self._session.edit(self._start)

    def _start(self, edition: Edition) -> None:
        """Enters the mode, at the selected bar or else at the playhead."""
        assert self._session.timeline
        self.tapper = Tapper(edition, self._session.timeline.recording_element(), self._session.seconds)
        if places := self._selection.music_places():
            self.tapper.choose(places[0].bar)
        self._selection.clear()
        self._modes.enter(Mode.TAPPING, Handlers(self._clean_up_after_mode, self._set_next_bar))
        self._score.setFocus()
        buttons = ("Repeat, or go on", self._other_way), ("Done", self._stop)
        self._other_way_button, _ = self._notices.post("tap", "", *buttons, closable=False)
        self._show()

    def _stop(self) -> None:
        self._modes.leave(Mode.TAPPING)

    def _clean_up_after_mode(self) -> None:
        """Clears up when the mode has ended."""
        self.tapper = None
        self._score.follower.lead_to(None)
        self._selection.clear()
        self._notices.withdraw("tap")

    def _set_next_bar(self, place: Place, element: Element) -> None:
        """Makes the clicked bar the next one to tap."""
        assert self.tapper
        self.tapper.choose(place.bar)
        self._show()

    def _resume_from_playhead(self) -> None:
        """Goes on tapping from the playhead's new time."""
        if self.tapper:
            self.tapper.resume_at(self._session.seconds)
            self._show()

    def _tap(self) -> None:
        """Times the next bar at the moment that is heard. The tap for the end of the music ends the mode."""
        seconds = self._session.heard_s
        if tapper := self.tapper:
            ends = not tapper.choices
            self._session.edit(lambda _: tapper.tap(seconds))
            if ends:
                self._stop()
            else:
                self._show()

    def _other_way(self) -> None:
        """Switches the next tap between taking the repeat and going on."""
        if self.tapper:
            self.tapper.other_way()
            self._show()

    def take_back(self) -> bool:
        """Takes back the last tap. Returns False, and does nothing, outside the mode."""
        if self.tapper:
            self.tapper.take_back()
            self._show()
        return self.tapper is not None

    def _show(self) -> None:
        """Names the next bar to tap, selects it and scrolls to it."""
        assert self.tapper and self._session.edition and self._other_way_button
        score = self._session.edition.score
        choices = self.tapper.choices
        text = f"Next: bar {score.bar_label(choices[0])}." if choices else "Next: the end of the music."
        if len(choices) > 1:
            text += f" W goes to bar {score.bar_label(choices[1])} instead."
        self._notices.reword(
            "tap", f"{text} Tap with Enter or ; and take back with Backspace. Click a bar to go on from there."
        )
        self._other_way_button.setEnabled(len(choices) > 1)
        self._actions.context.set_tap_choices(len(choices))
        self._selection.set_music([score.bars[bar].element for bar in choices[:1]])
        self._score.follower.lead_to(Place(choices[0]) if choices else None)
        self._score.follower.show_music()

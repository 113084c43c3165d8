"""Moving through the music: by the score, by annotation, by key."""

from functools import partial
from math import inf

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QMenu

from player.base.clock import clock_text
from player.base.wording import nth_time
from player.compare.curves import sections
from player.score.model import Event, Place
from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.sync.cues import Cue
from player.sync.score_map import ScoreMap
from player.ui.common.commands import Actions, shortcut_text
from player.ui.common.dialogs import GoToBarDialog
from player.ui.common.notices import Notices
from player.ui.score.view import ScoreView

_LEAD_IN_S = 0.15


def _on_its_barline_s(score_map: ScoreMap, seconds: float) -> float:
    """Returns the time of the barline that follows within a moment, or else the time itself.

    A clip often begins just before its bar, where the bar before would be lit.
    """
    index = score_map.index_at(seconds + _LEAD_IN_S)
    return max(seconds, score_map.passes[index].begin_s) if index >= 0 else seconds


class Navigation(QObject):
    """The commands that move the playhead, and what a click in the score does."""

    cue_chosen = Signal(object)

    def __init__(
        self, session: Session, score: ScoreView, selection: Selection, modes: Modes, notices: Notices, actions: Actions
    ) -> None:
        super().__init__(score)
        self._session = session
        self._score = score
        self._notices = notices
        self._selection = selection
        self._modes = modes
        self._actions = actions
        score.clicked.connect(self._score_clicked)
        actions.bind(
            {
                "play": session.toggle,
                "to_start": lambda: session.seek(0.0),
                "previous_bar": lambda: session.step_bars(-1),
                "next_bar": lambda: session.step_bars(1),
                "other_pass": self._other_pass,
                "go_to_bar": lambda: GoToBarDialog(score, session, self._go_to_bars).open(),
                "previous_section": lambda: self._step_section(-1),
                "next_section": lambda: self._step_section(1),
                "previous_annotation": lambda: self._step_annotation(-1),
                "next_annotation": lambda: self._step_annotation(1),
            }
        )

    def go_to(self, place: Place, note: Event | None = None) -> None:
        """Moves the playhead to a place, or says why it cannot. A mode that waits for a place gets it instead."""
        assert self._session.edition
        if self._modes.pick(place, note.element if note else self._session.edition.score.bars[place.bar].anchor):
            return
        if self._session.seek_place(place):
            return
        self._score.follower.show_place(place)
        aligned = self._session.timeline and self._session.timeline.score_map.passes
        text = (
            "This recording does not play that place." if aligned else "This recording is not aligned with the score."
        )
        self._notices.post("place", text, brief=True, tone="warning")

    def _go_to_bars(self, bars: range) -> None:
        """Goes to the first of these bars, and selects them if there are several."""
        assert self._session.edition
        self.go_to(Place(bars.start))
        if len(bars) > 1:
            self._selection.set_music([self._session.edition.score.bars[index].element for index in bars])

    def go_to_movement(self, index: int) -> None:
        """Goes to where the recording begins a movement, which may be after its first bar."""
        assert self._session.edition and self._session.timeline
        bars = self._session.edition.score.movements[index].bars
        if played := next((one for one in self._session.timeline.score_map.passes if one.bar in bars), None):
            self._session.seek(played.begin_s)
        else:
            self._score.follower.show_place(Place(bars.start))
            self._notices.post("place", "This recording does not play that movement.", brief=True, tone="warning")

    def go_to_cue(self, cue: Cue) -> None:
        """Goes to an annotation and has it shown. If the recording never reaches it, only the score scrolls."""
        if cue.seconds < inf:
            self._session.seek(cue.seconds)
        elif cue.place:
            self._score.follower.show_place(cue.place)
        self.cue_chosen.emit(cue)

    def _step_annotation(self, direction: int) -> None:
        """Goes to the next annotation if `direction` is 1, or to the previous one if it is -1."""
        cues = self._session.timeline.cues if self._session.timeline else []
        now_s = self._session.seconds
        grace_s = 1.0 if direction < 0 and self._session.playing else 1e-3
        ahead = [cue for cue in cues if (cue.seconds - now_s) * direction > grace_s]
        if ahead:
            self.go_to_cue(ahead[0 if direction > 0 else -1])

    def _step_section(self, direction: int) -> None:
        """Goes to the next section if `direction` is 1, or to the previous one if it is -1.

        Sections are clips and form spans. Without any, the score's own repeats and movements are used.
        """
        edition = self._session.edition
        timeline = self._session.timeline
        now_s = self._session.seconds
        if not edition or not timeline:
            return
        starts_s = {_on_its_barline_s(timeline.score_map, band.begin_s) for band in timeline.sections}
        if not starts_s and edition.score.bars:
            starts_s = {
                s for one in sections(edition.score, []) for s in timeline.score_map.times_of(Place(one.bars.start))
            }
        grace_s = 1.5 if direction < 0 and self._session.playing else 0.02
        ahead = [seconds for seconds in {timeline.begin_s, *starts_s} if (seconds - now_s) * direction > grace_s]
        if ahead:
            self._session.seek(min(ahead, key=lambda seconds: abs(seconds - now_s)))

    def _other_pass(self) -> None:
        """Goes to the same place in the bar's next pass, or from its last pass to its first."""
        timeline = self._session.timeline
        position = self._session.position
        if timeline and position:
            times_s = timeline.score_map.times_of(Place(position.bar, position.quarters))
            later = [seconds for seconds in times_s if seconds >= timeline.score_map.passes[position.number].end_s]
            if len(times_s) > 1:
                self._session.seek((later or times_s)[0])

    def _score_clicked(self, place: Place, note: Event | None, event: QMouseEvent) -> None:
        """Goes to a clicked place; with Shift or Ctrl selects it; with the right button opens its menu."""
        if event.button() == Qt.MouseButton.RightButton:
            self._offer_passes(place, event.globalPosition().toPoint())
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._selection.extend_bars_to(place.bar)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier and self._session.edition:
            self._selection.toggle_music(note.element if note else self._session.edition.score.bars[place.bar].element)
        elif event.button() == Qt.MouseButton.LeftButton:
            # Or the next annotation would go to a span that was marked before, and not to this bar.
            self._selection.set_items(
                [one for one in self._selection.items if one.tag != "annot"], self._selection.range_s
            )
            self._selection.set_music([])
            self.go_to(place, note)

    def _offer_commands(self, menu: QMenu, place: Place) -> None:
        """Adds the commands for the selection to a menu. If the place is outside that, its bar is selected first."""
        selection = self._selection
        edition = self._session.edition
        passages = filter(None, (selection.music_passage(), *(span.passage for span in selection.spans)))
        if edition and not any(place.bar in passage.bars for passage in passages):
            selection.set_items([])
            selection.set_music([edition.score.bars[place.bar].element])
        names = {
            "annotate": "Annotate",
            "add_clip": "Mark a section",
            "chords": "Type chords",
            "loop": "Loop",
            "play_once": "Play",
        }
        if selection.spans:
            names = {"rename": "Edit", "annotate": "Annotate", "loop": "Loop", "play_once": "Play", "delete": "Delete"}
        for name, text in names.items():
            if self._actions[name].isEnabled():
                keys = shortcut_text(self._actions[name])
                menu.addAction(f"{text}\t{keys}", self._actions[name].trigger)
        menu.addSeparator()

    def _offer_passes(self, place: Place, at: QPoint) -> None:
        """Opens the context menu for a place, with an entry for each time that it is played."""
        times_s = self._session.timeline.score_map.times_of(place) if self._session.timeline else []
        menu = QMenu(self._score)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._offer_commands(menu, place)
        for count, seconds in enumerate(times_s, 1):
            text = f"Go to the {nth_time(count)}" if len(times_s) > 1 else "Go here"
            menu.addAction(f"{text} ({clock_text(seconds)})", partial(self._session.seek, seconds))
        if not times_s:
            menu.addAction("Not in this recording").setEnabled(False)
        menu.popup(at)

"""Typing chord labels under the system."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit

from player.base.problems import PlayerError
from player.editing import chords
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.analysis import CHORDS_LAYER
from player.score.chords import ChordLabel
from player.score.model import Place
from player.score.spans import Passage
from player.session.modes import Handlers, Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.keyboard import ENTER
from player.ui.common.widgets import set_tooltip_and_name
from player.ui.score.view import ScoreView

_SIZE_PX = 92, 26
_KEYS = "Space: next beat or note. Tab: next bar. With Shift: back. Enter: done."


class ChordEntry(QLineEdit):
    """The small field for typing chord labels, which steps from beat to beat under the system."""

    def __init__(self, session: Session, selection: Selection, modes: Modes, view: ScoreView, actions: Actions) -> None:
        super().__init__(view.viewport())
        self.setObjectName("chord")
        self.setPlaceholderText("V65, Bb7")
        set_tooltip_and_name(self, f"Chord label. {_KEYS}")
        self.resize(*_SIZE_PX)
        self.hide()
        self._session = session
        self._selection = selection
        self._modes = modes
        self._view = view
        self.place: Place | None = None
        self._chord: ChordLabel | None = None
        actions.bind({"chords": lambda: session.edit(self._start)})
        modes.typed_text_wanted.connect(self._store_text)
        view.laid_out.connect(self._move)
        view.verticalScrollBar().valueChanged.connect(self._move)

    def _start(self, edition: Edition) -> None:
        """Begins typing at the selection, or else at the playhead."""
        if not any(bar.measured for bar in edition.score.bars):
            raise PlayerError("chord labels need a score that has bars")
        passage = self._selection.music_passage()
        position = self._session.position
        if passage:
            at = passage.start
        elif position:
            at = Place(position.bar, position.quarters + 1e-3)
        else:
            at = Place(0)
        self.begin(max(stop for stop in chords.chord_stops(edition, at.bar) if stop.quarters <= at.quarters + 1e-3))

    def begin(self, place: Place, chord: ChordLabel | None = None) -> None:
        """Shows the field at a place, to edit `chord` or else whatever label stands there."""
        assert self._session.edition
        self._modes.keep_typed_text()
        self._modes.enter(Mode.TYPING, Handlers(self._hide_after_mode, escaped=self._finish))
        self._session.edit(lambda edition: edition.hide_layer(CHORDS_LAYER, False))
        self._move_field_to(place, chord)
        self.show()
        self.setFocus()

    def _move_field_to(self, place: Place, chord: ChordLabel | None = None) -> None:
        """Moves the field to a place, and selects the music up to the next place that can take a label."""
        edition = self._session.edition
        assert edition
        self.place = place
        self._chord = chord or chords.chord_at(edition, place)
        self.setText(self._chord.text if self._chord else "")
        self.selectAll()
        later = [stop for stop in chords.chord_stops(edition, place.bar) if stop.quarters > place.quarters + 2e-3]
        self._selection.set_passage(
            Passage(place, later[0] if later else Place(place.bar, edition.score.bars[place.bar].quarters))
        )
        self._view.follower.reveal(place, _SIZE_PX[1])
        self._move()

    def _move(self) -> None:
        """Puts the field where its place now is on the screen."""
        cursor = self._view.page.cursor(self.place) if self.place else None
        if cursor:
            own = self._view.marks.chord_rects([self._chord] if self._chord else [], cursor.row.top, cursor.row.top)
            y = own[0].top() if own else max(cursor.row.bottom - _SIZE_PX[1] - 6, cursor.line.bottom())
            x = min(cursor.line.left() - 12 - self._view.origin.x(), self._view.viewport().width() - _SIZE_PX[0])
            self.move(round(x), round(y - self._view.origin.y()))

    def _write(self, edition: Edition) -> None:
        """Writes the typed text to the document, as a new chord label or into the existing one."""
        assert self.place
        harm: Element | None = self._chord.element if self._chord else None
        if harm is not None and edition.document.contains(harm):
            chords.set_chord(edition, harm, self.text())
        elif self.text().strip():
            harm = chords.add_chord(edition, self.place, self.text())
        self._chord = next((chord for chord in edition.chords if chord.element is harm), None)
        self.setModified(False)

    def _store_text(self) -> bool:
        """Stores the text if it has changed. Returns False if the edit was refused."""
        return not (self.place and self.isModified()) or self._session.edit(self._write)

    def _step(self, direction: int, by_bar: bool) -> None:
        """Stores the text, and moves to the next (1) or previous (-1) beat or note, or bar if `by_bar`."""
        edition = self._session.edition
        place = self.place
        if not edition or not place or not self._store_text():
            return
        near = (bar for bar in range(place.bar - 1, place.bar + 2) if 0 <= bar < len(edition.score.bars))
        stops = [stop for bar in near for stop in chords.chord_stops(edition, bar) if not (by_bar and stop.quarters)]
        ahead = [
            stop for stop in stops if (stop.bar - place.bar or round(stop.quarters - place.quarters, 2)) * direction > 0
        ]
        self._move_field_to(ahead[0 if direction > 0 else -1] if ahead else place)

    def _finish(self) -> None:
        """Stores the text and stops typing, unless the edit was refused."""
        if self.place and self._store_text():
            self._modes.leave(Mode.TYPING)

    def _hide_after_mode(self) -> None:
        """Hides the field once the typing mode has ended."""
        self.place = self._chord = None
        if self.hasFocus():
            self._view.setFocus()
        self.hide()
        self._selection.set_music([])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._handle_key_press(event):
            return True
        return super().event(event)

    def _handle_key_press(self, event: QKeyEvent) -> bool:
        """Acts on the keys that step or finish, and returns whether this was one of them."""
        back = event.key() == Qt.Key.Key_Backtab or bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if event.key() == Qt.Key.Key_Space and event.modifiers() & (
            Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
        ):
            self.insert(" ")
        elif event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            self._step(-1 if back else 1, by_bar=event.key() != Qt.Key.Key_Space)
        elif event.key() in (*ENTER, Qt.Key.Key_Escape):
            self._finish()
        else:
            return False
        return True

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            self._finish()

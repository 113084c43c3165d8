"""A small form over the score. Playback goes on behind it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QFrame, QHBoxLayout, QPushButton, QStyle, QWidget

from player.project.edition import Edition
from player.score.model import Place
from player.session.modes import Handlers, Mode, Modes
from player.session.session import Session
from player.ui.common.keyboard import ENTER, TAKES_TYPING
from player.ui.score.view import ScoreView

_GAP_PX = 10


class FormSheet(QFrame):
    """The base of the forms for spans and annotations.

    Subclasses say what a draft is, and how it goes into the document.
    """

    def __init__(self, session: Session, modes: Modes, score: ScoreView, width_px: int) -> None:
        super().__init__(score)
        self.setObjectName("sheet")
        self.setProperty(TAKES_TYPING, True)
        # A click on its margin must not hand the keys back to the window.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFixedWidth(width_px)
        self._session = session
        self._modes = modes
        self._score = score
        self.is_open = False
        self.only_here = QCheckBox("This recording only")
        self.only_here.setToolTip("Otherwise it belongs to the score, and shows in every recording")
        self.delete = QPushButton("Delete")
        self._cancel = QPushButton("Cancel")
        self.keep = QPushButton("Done")
        self.keep.setObjectName("primary")
        self.keep.clicked.connect(self.commit)
        self._cancel.clicked.connect(self._leave)
        modes.typed_text_wanted.connect(self._keep_draft)
        score.resized.connect(self._stay_in_view)
        self.hide()

    def _buttons(self, middle: QWidget) -> QHBoxLayout:
        """Returns a row of the buttons Delete, Cancel and Done, with `middle` after Delete."""
        row = QHBoxLayout()
        row.addWidget(self.delete)
        row.addWidget(middle)
        row.addStretch()
        layouts = QDialogButtonBox.ButtonLayout
        order = self.style().styleHint(QStyle.StyleHint.SH_DialogButtonLayout)
        # In the order that the dialogs have on this system.
        is_done_first = order in (layouts.WinLayout.value, layouts.KdeLayout.value)
        for button in (self.keep, self._cancel) if is_done_first else (self._cancel, self.keep):
            row.addWidget(button)
        return row

    @property
    def _has_draft(self) -> bool:
        """Whether the form holds something that is not yet in the document."""
        raise NotImplementedError

    def _apply(self, edition: Edition) -> None:
        """Writes the draft to the document.

        Afterwards there is no draft, and the form goes on editing what was made.
        """
        raise NotImplementedError

    def _may_open(self) -> bool:
        """Stores what any open form holds, and returns whether this form is free to be opened."""
        self._modes.keep_typed_text()
        return self.commit()

    def _show_near(self, place: Place | None) -> None:
        """Opens the form under or beside the bar at a place, or at the top if that is out of view."""
        self._score.popups.clear()
        self.adjustSize()
        room = self._score.viewport().rect()
        near = self._score.rect_on_screen(place) if place else None
        if place and near is not None and (cursor := self._score.page.cursor(place)):
            # Low notes and dynamics hang below the staves.
            near.setBottom(cursor.row.bottom - self._score.origin.y())
        x, y = (room.width() - self.width()) // 2, _GAP_PX
        if near is not None and near.bottom() + self.height() + _GAP_PX < room.height():
            x, y = round(near.left()), round(near.bottom()) + _GAP_PX // 2
        elif near is not None:
            fits_right = near.right() + self.width() + 2 * _GAP_PX < room.width()
            x, y = (
                round(near.right() + _GAP_PX if fits_right else near.left() - self.width() - _GAP_PX),
                round(near.top()),
            )
        self.move(x, y)
        self._stay_in_view()
        self._modes.enter(Mode.TYPING, Handlers(self._hide_after_mode, escaped=self._leave))
        self.is_open = True
        self.show()
        self.raise_()
        self.setFocus()

    def _stay_in_view(self) -> None:
        """Moves and shrinks the form so that it fits into the score view."""
        room = self._score.viewport().rect()
        self.resize(self.width(), min(self.sizeHint().height(), room.height()))
        x, y = (
            min(self.x(), room.width() - self.width() - _GAP_PX),
            min(self.y(), room.height() - self.height() - _GAP_PX),
        )
        self.move(max(_GAP_PX, x), max(0, y))

    def commit(self) -> bool:
        """Stores what has been typed and closes the form.

        Returns False if the edit was refused and the form is still open.
        """
        if self.is_open and self._has_draft and not self._session.edit(self._apply):
            return False
        self._close()
        return True

    def _keep_draft(self) -> None:
        """Stores what has been typed, and leaves the form open."""
        if self.is_open and self._has_draft:
            self._session.edit(self._apply)

    def _hide_after_mode(self) -> None:
        """Hides the form once the typing mode has ended."""
        self.is_open = False
        self.hide()

    def _close(self) -> None:
        """Closes the form without storing anything."""
        if self.is_open:
            self._score.setFocus()
            self._modes.leave(Mode.TYPING)

    def _leave(self) -> None:
        """Responds to Cancel and Esc."""
        self._close()

    def _enter(self, event: QKeyEvent) -> None:
        """Responds to the Enter key."""
        self.commit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Takes the press, so that it is not a click on the score underneath."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Takes the release, so that it is not a click on the score underneath."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        focused = self.focusWidget()
        if (
            event.key() in ENTER
            and isinstance(focused, QPushButton)
            and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            focused.click()
        elif event.key() in ENTER:
            self._enter(event)
        elif event.key() == Qt.Key.Key_Escape:
            self._modes.escape()
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()

"""Writing an annotation where it will pop up."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLineEdit, QPlainTextEdit, QPushButton, QVBoxLayout

from player.base.clock import clock_text
from player.base.problems import PlayerError
from player.base.wording import shortened
from player.editing import annotations
from player.mei.xml import Element
from player.project.edition import Edition
from player.project.modes import Handlers, Mode, Modes
from player.project.selection import Selection
from player.project.session import Session
from player.score.model import Place
from player.sync.cues import Cue
from player.ui.common.actions import Actions
from player.ui.common.dialogs import ask
from player.ui.common.keyboard import TAKES_TYPING
from player.ui.common.settings import Settings
from player.ui.common.widgets import Label, named
from player.ui.score.view import ScoreView

_WIDTH_PX = 400
_GAP_PX = 10
_ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter


def _finishes(event: QKeyEvent) -> bool:
    return event.key() in _ENTER and bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)


class AnnotationEditor(QFrame):
    """Playback goes on behind it. Enter starts a paragraph, and Ctrl+Enter finishes."""

    def __init__(
        self,
        session: Session,
        selection: Selection,
        modes: Modes,
        score: ScoreView,
        settings: Settings,
        actions: Actions,
    ) -> None:
        super().__init__(score)
        self.setObjectName("sheet")
        self.setProperty(TAKES_TYPING, True)
        # A click on its margin must not hand the keys back to the window.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._session = session
        self._selection = selection
        self._modes = modes
        self._score = score
        self._settings = settings
        self._element: Element | None = None
        self._homes: list[tuple[Element, float] | list[Element]] = []
        self._opened_with = annotations.Wording("")
        self.text = QPlainTextEdit(placeholderText="What should a listener notice here?", tabChangesFocus=True)
        self.text.setAccessibleName("Annotation text")
        self.text.setFixedHeight(104)
        self.text.installEventFilter(self)
        self.setFocusProxy(self.text)
        self.home = QComboBox()
        self.kind, self.author = QLineEdit(placeholderText="Type"), QLineEdit(placeholderText="Author")
        for widget, name in ((self.home, "What it is attached to"), (self.kind, "Type"), (self.author, "Author")):
            named(widget, name)
        self.delete, cancel, self.keep = QPushButton("Delete"), QPushButton("Cancel"), QPushButton("Done")
        self.keep.setObjectName("primary")
        details, buttons = QHBoxLayout(), QHBoxLayout()
        details.addWidget(self.kind)
        details.addWidget(self.author)
        buttons.addWidget(self.delete)
        finishing = QKeySequence("Ctrl+Enter").toString(QKeySequence.SequenceFormat.NativeText)
        buttons.addWidget(Label(f"{finishing} finishes", "muted", 0.88))
        buttons.addStretch()
        buttons.addWidget(cancel)
        buttons.addWidget(self.keep)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addLayout(details)
        layout.addWidget(self.home)
        layout.addLayout(buttons)
        self.hide()
        self.keep.clicked.connect(self.commit)
        cancel.clicked.connect(self._leave)
        self.delete.clicked.connect(self._delete)
        modes.typed_text_wanted.connect(self._keep_draft)
        actions.bind({"annotate": self.write_new, "edit_annotation": self._edit_current})

    @property
    def _wording(self) -> annotations.Wording:
        return annotations.Wording(self.text.toPlainText(), self.kind.text(), self.author.text())

    @property
    def _has_draft(self) -> bool:
        is_blank = self._element is None and not self._wording.text.strip()
        return not is_blank and self._wording != self._opened_with

    def write_new(self) -> None:
        edition, timeline, position = self._session.edition, self._session.timeline, self._session.position
        if not edition or not timeline or not self.commit():
            return
        now_s, places, bars = self._session.heard_s, self._selection.music_places(), edition.score.bars
        choices: list[tuple[str, tuple[Element, float] | list[Element]]] = []
        if places:
            choices.append(("On the selected music, in every recording", list(self._selection.music)))
        if timeline.recording:
            choices.append(
                (f"At {clock_text(now_s, 1)} in {shortened(timeline.name, 30)}", (timeline.recording.element, now_s))
            )
        if bars and not places and (position or not choices):
            bar = position.bar if position else 0
            choices.append((f"On bar {edition.score.bar_label(bar)}, in every recording", [bars[bar].element]))
        if not choices:
            return
        self.home.clear()
        self.home.addItems([text for text, _ in choices])
        self._homes = [home for _, home in choices]
        place = places[0] if places else Place(position.bar, position.quarters) if position else None
        self._open(None, annotations.Wording("", "", self._settings.text("author")), place)

    def _edit_current(self) -> None:
        cues = self._session.timeline.cues if self._session.timeline else []
        passed = [cue for cue in cues if cue.seconds <= self._session.seconds + 1e-3]
        if cues:
            self.edit(passed[-1] if passed else cues[0])

    def edit(self, cue: Cue) -> None:
        if self.commit():
            annotation = cue.annotation
            self._open(
                annotation.element,
                annotations.Wording(annotation.paragraphs, annotation.type, annotation.author),
                cue.place,
            )

    def _open(self, element: Element | None, wording: annotations.Wording, place: Place | None) -> None:
        self._element = element
        self.text.setPlainText(wording.text)
        self.text.moveCursor(self.text.textCursor().MoveOperation.End)
        self.kind.setText(wording.type)
        self.author.setText(wording.author)
        self._opened_with = self._wording
        self.home.setVisible(element is None)
        self.delete.setVisible(element is not None)
        self._score.popups.clear()
        self.resize(_WIDTH_PX, self.sizeHint().height())
        room, near = self._score.viewport().rect(), self._score.rect_on_screen(place) if place else None
        x, y = (room.width() - _WIDTH_PX) // 2, _GAP_PX
        if near is not None:
            fits_right = near.right() + _WIDTH_PX + 2 * _GAP_PX < room.width()
            x, y = round(near.right() + _GAP_PX if fits_right else near.left() - _WIDTH_PX - _GAP_PX), round(near.top())
        self.move(max(_GAP_PX, x), max(0, min(y, room.height() - self.height() - _GAP_PX)))
        self._modes.enter(Mode.TYPING, Handlers(self.hide, escaped=self._leave))
        self.show()
        self.raise_()
        self.text.setFocus()

    def commit(self) -> bool:
        """Keep what has been typed. False if it was refused, and the editor is still open."""
        if not self._modes.is_in(Mode.TYPING):
            return True
        if self._has_draft and not self._session.edit(self._apply):
            return False
        self._close()
        return True

    def _keep_draft(self) -> None:
        if self._modes.is_in(Mode.TYPING) and self._has_draft and self._session.edit(self._apply):
            self._opened_with = self._wording
            self.home.hide()
            self.delete.show()

    def _apply(self, edition: Edition) -> None:
        wording = self._wording
        if self._element is not None:
            annotation = next(
                (a.annotation for a in edition.annotations if a.annotation.element is self._element), None
            )
            if annotation is None:
                raise PlayerError("this annotation has been deleted; copy the text and press Cancel")
            # The text box turns no-break spaces into plain ones; text that was not edited must stay as it is.
            text = annotation.paragraphs if wording.text == self._opened_with.text else wording.text
            annotations.edit_annotation(edition, self._element, wording._replace(text=text))
            return
        home = self._homes[self.home.currentIndex()]
        if isinstance(home, list):
            self._element = annotations.annotate_music(edition, home, wording)
        else:
            (self._element,) = annotations.annotate_moments(edition, home[0], [(home[1], wording)])
        self._settings.set("author", wording.author)
        self._selection.set_music([])

    def _delete(self) -> None:
        if (element := self._element) is not None:
            self._session.edit(lambda edition: annotations.delete_annotation(edition, element))
        self._close()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """It is not a click on the score underneath."""

    def _close(self) -> None:
        self._score.setFocus()
        self._modes.leave(Mode.TYPING)

    def _leave(self) -> None:
        if self._has_draft:
            question = "Keep this annotation?" if self._element is None else "Keep your changes to this annotation?"
            ask(self.window(), question, ("Keep it", self.commit), ("Discard", self._close), escape="Go on typing")
        else:
            self._close()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and _finishes(event):
            self.commit()
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        focused = self.focusWidget()
        if _finishes(event):
            self.commit()
        elif event.key() in _ENTER and isinstance(focused, QPushButton):
            focused.click()
        elif event.key() in _ENTER:
            (self.author if focused is self.kind else self.text).setFocus()
        elif event.key() == Qt.Key.Key_Escape:
            self._modes.escape()
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()

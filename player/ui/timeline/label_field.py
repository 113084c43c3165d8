"""The field in which a label is typed, where its band or point is."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from player.ui.common import theme

_FORM_KEYS = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_F2
_LEAST_WIDTH_PX = 160
_MOST_WIDTH_PX = 320


class LabelField(QLineEdit):
    """A text field over the timeline. For a span it has a button that leads to the fuller form."""

    finished = Signal()
    """Emitted on Enter, and when the keyboard goes elsewhere in the window, even if nothing was typed."""
    form_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, placeholderText="Label")
        self.setAccessibleName("Label")
        self.setStyleSheet("QLineEdit { padding: 0 4px; border-radius: 4px; }")
        self.form_action = self.addAction(theme.icon("options"), QLineEdit.ActionPosition.TrailingPosition)
        self.form_action.setToolTip("Choose the kind of this section, or write a text for it (Down)")
        self.form_action.triggered.connect(self.form_wanted)
        self.returnPressed.connect(self.finished)
        self.hide()

    def begin(self, label: str, has_form: bool) -> None:
        """Shows the field with a label selected in it, and gives it the keyboard."""
        self.form_action.setIcon(theme.icon("options"))
        self.form_action.setVisible(has_form)
        self.setText(label)
        self.selectAll()
        self.show()
        self.setFocus()

    def cover(self, target: QRectF, room: QRectF) -> None:
        """Moves the field over a band, as far as it can go there and stay inside `room`."""
        width = min(max(round(target.width()), _LEAST_WIDTH_PX), _MOST_WIDTH_PX, round(room.width()))
        height = self.fontMetrics().height() + 6
        x = min(max(target.left(), room.left()), room.right() - width)
        y = min(max(target.center().y() - height / 2, room.top()), room.bottom() - height)
        self.setGeometry(round(x), round(y), width, height)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.finished.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _FORM_KEYS and self.form_action.isVisible():
            self.form_wanted.emit()
        else:
            super().keyPressEvent(event)

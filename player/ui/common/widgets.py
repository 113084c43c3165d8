"""Small shared widgets. All of them show users' text as text, never as markup."""

import html

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFont, QNativeGestureEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QGestureEvent, QLabel, QPinchGesture, QSizePolicy, QToolButton, QVBoxLayout, QWidget


def tooltip(*lines: str) -> str:
    """Returns lines of plain text as a tooltip. Qt guesses whether a tooltip is HTML, so it is always given HTML."""
    return f"<p>{'<br>'.join(html.escape(line) for line in lines if line)}</p>" if any(lines) else ""


def menu_text(text: str) -> str:
    """Returns text as a menu or button needs it: on one line, and with no ampersand read as a shortcut."""
    return " ".join(text.replace("&", "&&").split())


def scaled_font(font: QFont, factor: float, bold: bool = False) -> QFont:
    """Returns a copy of the font at `factor` times its size."""
    result = QFont(font)
    result.setPointSizeF(font.pointSizeF() * factor)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return result


class Label(QLabel):
    """A label that shows plain text. `role` picks a style from the style sheet."""

    def __init__(self, text: str = "", role: str = "", scale: float = 1.0, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)
        self.setWordWrap(wrap)
        self.setFont(scaled_font(self.font(), scale, bold=role == "heading"))


class ElidedLabel(Label):
    """A label of one line, which is cut short with an ellipsis instead of widening its window."""

    def __init__(self, role: str = "", scale: float = 1.0) -> None:
        super().__init__("", role, scale)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def tool_button(name: str, size_px: int = 20) -> QToolButton:
    """Returns a button for an icon, with `name` as its tooltip and its name for screen readers."""
    button = QToolButton()
    button.setToolTip(name)
    button.setAccessibleName(name)
    button.setIconSize(QSize(size_px, size_px))
    return button


def stack_vertically(*widgets: QWidget, stretched: QWidget) -> QWidget:
    """Returns a widget that holds these from top to bottom. The `stretched` one takes all the spare room."""
    holder = QWidget()
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for widget in widgets:
        column.addWidget(widget, 1 if widget is stretched else 0)
    return holder


def set_tooltip_and_name(widget: QWidget, name: str) -> None:
    """Gives a widget a tooltip, and the same name for screen readers."""
    widget.setAccessibleName(name)
    widget.setToolTip(name)


def pinch_factor(event: QEvent) -> float | None:
    """Returns by how much a pinch on a trackpad or touch screen zooms in, or None for any other event."""
    pinch = event.gesture(Qt.GestureType.PinchGesture) if isinstance(event, QGestureEvent) else None
    if isinstance(pinch, QPinchGesture):
        return max(pinch.scaleFactor(), 0.1)
    if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
        return max(1 + event.value(), 0.1)
    return None

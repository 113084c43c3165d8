"""Tells shortcuts from typed text and from a control's own keys, and reads them on non-Latin keyboard layouts."""

import sys

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QTextEdit,
    QWidget,
)

TAKES_TYPING = "takesTyping"
"""The Qt property that marks a form in which every key is typing, also on its buttons."""
IS_A_LIST = "isAList"
"""The Qt property that marks a widget of our own which is stepped through with the keys of a list."""

# A US keyboard's characters by the codes of their keys: scan codes on Windows, 8 more on Linux, and macOS's own.
_PC_ROWS = {16: "QWERTYUIOP[]", 30: "ASDFGHJKL;", 43: "\\ZXCVBNM,./"}
_BY_SCAN_CODE = {code: character for first, row in _PC_ROWS.items() for code, character in enumerate(row, first)}
_BY_MAC_CODE = dict(enumerate("ASDFHGZXCV BQWERYT123465=97-80]OU[IP LJ'K;\\,/NM."))
_LINUX_OFFSET = 8
_SHIFTED = {".": ">", "/": "?"}
_FIRST_NON_LATIN = 0x370
_Key = Qt.Key
ENTER = _Key.Key_Return, _Key.Key_Enter
_ARROWS = _Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right
_OWN_KEYS = {
    QAbstractButton: (_Key.Key_Space, *ENTER),
    QComboBox: (_Key.Key_Space, *_ARROWS),
    QAbstractSlider: _ARROWS,
    QAbstractItemView: (_Key.Key_Space, _Key.Key_F2, _Key.Key_Home, _Key.Key_End, *ENTER, *_ARROWS),
}


def is_typing_in(widget: QWidget | None) -> bool:
    """Tells whether keys that are pressed in this widget are text, and not commands."""
    if isinstance(widget, QLineEdit | QTextEdit | QAbstractSpinBox):
        return True
    return widget is not None and (bool(widget.property(TAKES_TYPING)) or is_typing_in(widget.parentWidget()))


def is_operated_by(control: QWidget | None, event: QKeyEvent) -> bool:
    """Tells whether the key is one that operates the control, such as Space on a button."""
    if event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier:
        return False
    if control is not None and control.property(IS_A_LIST):
        return event.key() in (_Key.Key_Up, _Key.Key_Down, _Key.Key_Home, _Key.Key_End, *ENTER)
    return any(isinstance(control, kind) and event.key() in keys for kind, keys in _OWN_KEYS.items())


def latin_keys(event: QKeyEvent) -> QKeySequence | None:
    """Returns what the key of a Cyrillic, Greek or other non-Latin letter means on a US keyboard, or else None."""
    if not _FIRST_NON_LATIN <= event.key() < Qt.Key.Key_Escape:
        return None
    if sys.platform == "darwin":
        character = _BY_MAC_CODE.get(event.nativeVirtualKey(), " ")
    else:
        character = _BY_SCAN_CODE.get(event.nativeScanCode() - (0 if sys.platform == "win32" else _LINUX_OFFSET), " ")
    modifiers = event.modifiers()
    if character in _SHIFTED and modifiers & Qt.KeyboardModifier.ShiftModifier:
        character = _SHIFTED[character]
        modifiers = modifiers & ~Qt.KeyboardModifier.ShiftModifier
    return None if character == " " else QKeySequence(QKeyCombination(modifiers, Qt.Key(ord(character))))

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
)

from player.base.assets import DEMO


def test_every_control_has_a_name_and_every_bare_icon_a_tooltip(show):
    window = show(DEMO)
    kinds = QAbstractButton, QComboBox, QLineEdit, QSlider, QAbstractSpinBox, QPlainTextEdit, QAbstractItemView
    # Not the parts that Qt puts inside a control of its own.
    controls = [
        one
        for kind in kinds
        for one in window.findChildren(kind)
        if not one.objectName().startswith("qt_") and one.window() is window and not isinstance(one.parent(), kinds)
    ]
    buttons = [one for one in controls if isinstance(one, QAbstractButton)]
    assert len(controls) > 30
    assert [one for one in controls if not one.accessibleName() and not (one in buttons and one.text())] == []
    assert [one for one in buttons if not one.icon().isNull() and not one.toolTip()] == []

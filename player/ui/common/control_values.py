"""What a set of controls is set to, as plain values that can be stored in the settings."""

from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSpinBox

Control = QCheckBox | QComboBox | QLineEdit | QSpinBox


def _value(control: Control) -> object:
    """Returns a control's value. That of a combo box is its item's id, or its text if the item has no id."""
    match control:
        case QCheckBox():
            return control.isChecked()
        case QComboBox():
            item_id = control.currentData()
            return item_id if isinstance(item_id, str | int) else control.currentText()
        case QSpinBox():
            return control.value()
    return control.text()


def _choose_item(box: QComboBox, stored: str | int) -> None:
    """Chooses the item that has this id, or else this text, which is what earlier versions stored."""
    index = box.findData(stored)
    if index < 0 and isinstance(stored, str):
        index = box.findText(stored)
    if index >= 0:
        box.setCurrentIndex(index)


def read_choices(controls: Mapping[str, Control]) -> dict[str, object]:
    """Returns the value of each control, under the control's name."""
    return {name: _value(control) for name, control in controls.items()}


def restore_choices(controls: Mapping[str, Control], values: Mapping[str, object]) -> None:
    """Sets the controls to stored values. A value that is missing, or does not fit its control, is ignored."""
    for name, control in controls.items():
        match control, values.get(name):
            case QCheckBox() as box, bool(is_on):
                box.setChecked(is_on)
            case QComboBox() as choice, (str() | int()) as stored if not isinstance(stored, bool):
                _choose_item(choice, stored)
            case QSpinBox() as spin, int(number) if spin.minimum() <= number <= spin.maximum():
                spin.setValue(number)
            case QLineEdit() as line, str(text):
                line.setText(text)

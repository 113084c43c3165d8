"""What a set of controls is set to, as plain values that can be remembered."""

from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSpinBox

Control = QCheckBox | QComboBox | QLineEdit | QSpinBox


def _value(control: Control) -> object:
    match control:
        case QCheckBox():
            return control.isChecked()
        case QComboBox():
            return control.currentText()
        case QSpinBox():
            return control.value()
    return control.text()


def read_choices(controls: Mapping[str, Control]) -> dict[str, object]:
    return {name: _value(control) for name, control in controls.items()}


def restore_choices(controls: Mapping[str, Control], values: Mapping[str, object]) -> None:
    """A value that is missing, or does not fit its control, leaves that as it is."""
    for name, control in controls.items():
        match control, values.get(name):
            case QCheckBox() as box, bool(is_on):
                box.setChecked(is_on)
            case QComboBox() as choice, str(text):
                choice.setCurrentText(text)
            case QSpinBox() as spin, int(number) if spin.minimum() <= number <= spin.maximum():
                spin.setValue(number)
            case QLineEdit() as line, str(text):
                line.setText(text)

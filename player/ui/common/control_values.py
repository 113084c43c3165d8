"""What a set of controls is set to, as plain values that can be stored in the settings."""

import re
from collections.abc import Mapping

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSpinBox

Control = QCheckBox | QComboBox | QLineEdit | QSpinBox

# Earlier versions stored an item's English text. These stay as they are when an item is reworded or translated.
_IDS_OF_FORMER_TEXTS = {
    "Tempo and loudness": "tempo_and_loudness",
    "Tempo": "tempo",
    "Heat map of tempo": "heat",
    "Waveforms": "waveforms",
    "Tempo against year": "year",
    "Who resembles whom": "likeness",
    "Table of sections": "sections",
    "By bar": "bar",
    "By beat": "beat",
    "Unsmoothed": "none",
    "Over 3 bars": "3_bars",
    "Over 5 bars": "5_bars",
    "Over 9 bars": "9_bars",
    "Eighths": "eighth",
    "Dotted eighths": "dotted-eighth",
    "Quarters": "quarter",
    "Dotted quarters": "dotted-quarter",
    "Halves": "half",
    "Dotted halves": "dotted-half",
    "Not grouped": "none",
    "By performer": "performer",
    "By decade": "decade",
    "By source": "source",
    "All": "all",
}
_FORMER_PASS_TEXT = re.compile(r"Bar (.+), (\d+)(?:st|nd|rd|th) time")


def _value(control: Control) -> object:
    """Returns a control's value. That of a combo box is its item's id, or its text if the item has no id."""
    match control:
        case QCheckBox():
            return control.isChecked()
        case QComboBox():
            item_id = control.currentData()
            return item_id if isinstance(item_id, str) else control.currentText()
        case QSpinBox():
            return control.value()
    return control.text()


def _migrate_text_to_id(stored: str) -> str:
    """Returns the id for an English text that an earlier version stored. Anything else is returned as it is."""
    if found := _FORMER_PASS_TEXT.fullmatch(stored):
        return f"{found[1]}/{found[2]}"
    return _IDS_OF_FORMER_TEXTS.get(stored, stored)


def _choose_item(box: QComboBox, stored: str) -> None:
    """Chooses the item that has this id, or else this text, such as a movement's title that was stored earlier."""
    index = box.findData(_migrate_text_to_id(stored))
    if index < 0:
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
            case QComboBox() as choice, str(stored):
                _choose_item(choice, stored)
            case QSpinBox() as spin, int(number) if spin.minimum() <= number <= spin.maximum():
                spin.setValue(number)
            case QLineEdit() as line, str(text):
                line.setText(text)

"""Small dialogs. They are opened, never run in a loop of their own, so playback and tests carry on behind them."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVarTuple

from PySide6.QtCore import QStandardPaths, Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from player.audio.output import device_names
from player.base.assets import DEMO
from player.base.file_uses import Use, suffixes_of
from player.base.notifier import Notifier
from player.base.problems import PlayerError
from player.project.edition import Edition
from player.score.bar_ranges import bars_named
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.commands import MENUS, key_text
from player.ui.common.settings import Settings
from player.ui.common.widgets import Label, scaled_font

_WIRELESS_DELAY = "Bluetooth usually needs 150 to 250 ms."
_LOOK_AGAIN_MS = 2000
LATENCY_RANGE_MS = (-50, 1000)
_Arguments = TypeVarTuple("_Arguments")
_Button = QDialogButtonBox.StandardButton
_GESTURES = (
    ("Click a bar or note", "Go there"),
    ("Drag in the score", "Select bars or beats; from a note, notes"),
    ("Right-click a bar", "Annotate, mark, loop; choose which time through"),
    ("Ctrl+click, Shift+click", "Select bars, notes, clips, points"),
    ("Double-click", "Add a point, edit a label"),
    ("Alt+drag", "No snapping; part neighbours"),
    ("Tab", "Next clip label"),
    ("Ctrl+wheel, or pinch", "Zoom the score or the timeline"),
)


def file_filter(*uses: Use) -> str:
    patterns = {use.value: " ".join(f"*{suffix}" for suffix in suffixes_of(use)) for use in uses}
    if len(patterns) > 1:
        patterns = {"All that can be opened": " ".join(patterns.values())} | patterns
    return ";;".join([*(f"{name} ({own})" for name, own in patterns.items()), "All files (*)"])


def choose_file(parent: QWidget, title: str, folder: Path | None, kinds: str, chosen: Callable[[Path], None]) -> None:
    dialog = QFileDialog(parent, title, str(folder or ""), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def choose_files(
    parent: QWidget, title: str, folder: Path | None, kinds: str, chosen: Callable[[list[Path]], None]
) -> None:
    dialog = QFileDialog(parent, title, str(folder or ""), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(lambda names: chosen(list(map(Path, names))))
    dialog.open()


def suggested_path(edition: Edition, ending: str) -> Path:
    """Beside the document, or for the demo among the user's own files."""
    path = edition.document.path
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    folder = path.parent if path != DEMO else documents if documents.is_dir() else Path.home()
    return folder / (path.stem + ending)


def choose_destination(
    parent: QWidget, title: str, suggested: Path, kinds: str, chosen: Callable[[Path], None]
) -> None:
    """The dialog itself asks before a file is replaced."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)

    def follow_kind(kind: str) -> None:
        dialog.setDefaultSuffix(suffix := kind.rpartition("*")[2].rstrip(")"))
        dialog.selectFile(Path(next(iter(dialog.selectedFiles()), suggested.name)).stem + suffix)

    dialog.filterSelected.connect(follow_kind)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def choose_folder(parent: QWidget, title: str, start: Path, chosen: Callable[[Path], None]) -> None:
    dialog = QFileDialog(parent, title, str(start))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def ask(parent: QWidget, question: str, *answers: tuple[str, Callable[[], object]], escape: str = "Cancel") -> None:
    """The first answer is the default."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "mei-player", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    handlers = {box.addButton(text, QMessageBox.ButtonRole.AcceptRole): handler for text, handler in answers}
    box.setDefaultButton(next(iter(handlers)))
    box.setEscapeButton(box.addButton(escape, QMessageBox.ButtonRole.RejectRole))
    box.finished.connect(lambda: next((h for b, h in handlers.items() if b is box.clickedButton()), lambda: None)())
    box.open()


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)
        self.form.setContentsMargins(20, 18, 20, 16)
        self.form.setSpacing(10)

    def follow(self, notifier: Notifier[*_Arguments], listener: Callable[[*_Arguments], object]) -> None:
        """For as long as the dialog is open."""
        notifier.connect(listener)
        self.destroyed.connect(lambda: notifier.disconnect(listener))

    def add_buttons(self, accept_text: str = "") -> QDialogButtonBox:
        """Without `accept_text`, only Close."""
        buttons = QDialogButtonBox(_Button.Cancel if accept_text else _Button.Close)
        if accept_text:
            buttons.addButton(accept_text, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.form.addRow(buttons)
        return buttons


class GoToBarDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, go: Callable[[range], None]) -> None:
        super().__init__(parent, "Go to bar")
        assert session.edition
        self._score, self._go = session.edition.score, go
        self.movement, self.fault = QComboBox(), Label(role="muted")
        self.number = QLineEdit(placeholderText="Such as 9, or 9-16 to select")
        self.movement.addItems([self._score.movement_name(m.index) for m in self._score.movements])
        if session.position:
            self.movement.setCurrentIndex(self._score.bars[session.position.bar].movement)
        if len(self._score.movements) > 1:
            self.form.addRow("Movement", self.movement)
        self.form.addRow("Bar", self.number)
        self.form.addRow(self.fault)
        self.add_buttons("Go")
        self.number.setFocus()

    def accept(self) -> None:
        score, wanted = self._score, self.number.text().strip()
        bars = score.movements[self.movement.currentIndex()].bars if score.movements else range(0)
        found = next((index for index in bars if score.bar_label(index).casefold() == wanted.casefold()), None)
        chosen = None if found is None else range(found, found + 1)
        if not chosen and bars:
            with suppress(PlayerError):
                chosen = bars_named(score, wanted, self.movement.currentIndex())
        if chosen:
            self._go(chosen)
            super().accept()
        elif bars:
            self.fault.setText(
                f"There is no such bar. They run from {score.bar_label(bars[0])} to {score.bar_label(bars[-1])}."
            )
        else:
            self.fault.setText("This file has no bars.")


class SoundDialog(FormDialog):
    """Changes apply at once, so that the delay can be set by eye while the music plays."""

    def __init__(self, parent: QWidget, session: Session, settings: Settings) -> None:
        super().__init__(parent, "Sound output")
        self._engine, self._settings = session.engine, settings
        self.devices = QComboBox()
        self.devices.setMinimumWidth(280)
        self.delay = QSpinBox(suffix=" ms", singleStep=10)
        self.delay.setRange(*LATENCY_RANGE_MS)
        self.delay.setValue(round(self._engine.latency_offset_s * 1000))
        self.form.addRow("Device", self.devices)
        self.form.addRow("Extra delay", self.delay)
        # CoreAudio reports a wireless device's delay, and that is allowed for already.
        usual = (
            "macOS allows for Bluetooth and AirPlay by itself, so 0 is usually right."
            if sys.platform == "darwin"
            else _WIRELESS_DELAY
        )
        self.hint = Label(f"If the highlight runs ahead of the sound, add delay.\n{usual}", "muted")
        self.form.addRow(self.hint)
        self.add_buttons()
        self._names: list[str] | None = None
        self._list([])
        self._background = Background(self)
        self._look()
        self.devices.activated.connect(self._apply)
        self.delay.valueChanged.connect(self._apply)

    def _look(self) -> None:
        self._background.run(device_names, self._found)

    def _found(self, names: list[str]) -> None:
        """A device may be plugged in while the dialog is open."""
        if not self.devices.view().isVisible() or not self._names:
            self._list(names)
        QTimer.singleShot(_LOOK_AGAIN_MS, self, self._look)

    def _list(self, names: list[str]) -> None:
        if names == self._names:
            return
        self._names = names
        self.devices.clear()
        self.devices.addItem("System default", "")
        for name in dict.fromkeys(filter(None, [*names, self._engine.device])):
            self.devices.addItem(name, name)
        self.devices.setCurrentIndex(self.devices.findData(self._engine.device or ""))

    def _apply(self) -> None:
        self._engine.set_device(self.devices.currentData() or None)
        self._engine.set_latency_offset(self.delay.value() / 1000)
        self._settings.set("sound/device", self._engine.device or "")
        self._settings.set("sound/delay_ms", self.delay.value())


class KeysDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Keys")
        self.search = search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        search.setAccessibleName("Search the keys")
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setAccessibleName("Keys")
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setMinimumSize(540, 460)
        self.tree.setColumnWidth(0, 220)
        self.form.addRow(search)
        self.form.addRow(self.tree)
        self.add_buttons()
        search.textChanged.connect(self._list)
        self._list("")

    def _list(self, wanted: str) -> None:
        groups = [("Mouse", list(_GESTURES))]
        for menu in MENUS:
            keys = [(key_text(command), command.text.rstrip("…")) for command in menu.commands if command.keys]
            # The keys for playing are wanted most often.
            row = 0 if menu.name == "play_menu" else len(groups)
            groups.insert(row, (menu.text.replace("&", ""), keys))
        self.tree.clear()
        for title, pairs in groups:
            if rows := [list(pair) for pair in pairs if wanted.casefold() in " ".join(pair).casefold()]:
                heading = QTreeWidgetItem(self.tree, [title])
                heading.setFont(0, scaled_font(self.font(), 1.05, bold=True))
                heading.addChildren([QTreeWidgetItem(row) for row in rows])
        self.tree.expandAll()

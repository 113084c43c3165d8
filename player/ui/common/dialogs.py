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
from player.base.file_uses import Use
from player.base.notifier import Notifier
from player.base.problems import PlayerError
from player.project.edition import Edition
from player.score.bar_ranges import bars_named
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.commands import key_text
from player.ui.common.menus import MENUS
from player.ui.common.settings import Settings
from player.ui.common.widgets import Label, scaled_font

_WIRELESS_DELAY = "Bluetooth usually needs 150 to 250 ms."
_LOOK_AGAIN_MS = 2000
LATENCY_RANGE_MS = (-50, 1000)
_Arguments = TypeVarTuple("_Arguments")
_Button = QDialogButtonBox.StandardButton
_GESTURES = (
    ("Click a bar or note", "Go there"),
    ("Click a number over the score", "Read that annotation"),
    ("Drag in the score", "Select bars or beats; from a note, notes"),
    ("Right-click a bar", "Annotate, mark, loop; choose which time through"),
    ("Ctrl+click, Shift+click", "Select bars, notes, clips, points"),
    ("Double-click", "Add a point, edit a label"),
    ("Alt+drag", "No snapping; part neighbours"),
    ("Tab", "Next clip label"),
    ("Ctrl+wheel, or pinch", "Zoom the score or the timeline"),
)


def file_filter(*uses: Use) -> str:
    """Returns a file dialog's filter for the files of these uses, followed by one for all files."""
    from player.formats.registry import chooser_suffixes  # not needed for launching

    patterns = {use.value: " ".join(f"*{suffix}" for suffix in chooser_suffixes(use)) for use in uses}
    if len(patterns) > 1:
        patterns = {"All that can be opened": " ".join(patterns.values())} | patterns
    return ";;".join([*(f"{name} ({own})" for name, own in patterns.items()), "All files (*)"])


def choose_file(parent: QWidget, title: str, folder: Path | None, kinds: str, chosen: Callable[[Path], None]) -> None:
    """Opens a dialog for one existing file, and calls `chosen` with it. `kinds` is the dialog's filter."""
    dialog = QFileDialog(parent, title, str(folder or ""), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def choose_files(
    parent: QWidget, title: str, folder: Path | None, kinds: str, chosen: Callable[[list[Path]], None]
) -> None:
    """Opens a dialog for several existing files, and calls `chosen` with them. `kinds` is the dialog's filter."""
    dialog = QFileDialog(parent, title, str(folder or ""), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(lambda names: chosen(list(map(Path, names))))
    dialog.open()


def suggested_path(edition: Edition, ending: str) -> Path:
    """Returns a path for an export: the document's name with this ending, in the document's folder.

    For the demo, it is among the user's own files.
    """
    path = edition.document.path
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    folder = path.parent
    if path == DEMO:
        folder = documents if documents.is_dir() else Path.home()
    return folder / (path.stem + ending)


def choose_destination(
    parent: QWidget, title: str, suggested: Path, kinds: str, chosen: Callable[[Path], None]
) -> None:
    """Opens a dialog for a file to write, and calls `chosen` with it. The dialog asks before a file is replaced."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)

    def follow_kind(kind: str) -> None:
        """Gives the typed name the suffix of the filter that was chosen."""
        suffix = kind.rpartition("*")[2].rstrip(")")
        dialog.setDefaultSuffix(suffix)
        dialog.selectFile(Path(next(iter(dialog.selectedFiles()), suggested.name)).stem + suffix)

    dialog.filterSelected.connect(follow_kind)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def choose_folder(parent: QWidget, title: str, start: Path, chosen: Callable[[Path], None]) -> None:
    """Opens a dialog for a folder, and calls `chosen` with it."""
    dialog = QFileDialog(parent, title, str(start))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def ask(parent: QWidget, question: str, *answers: tuple[str, Callable[[], object]], escape: str = "Cancel") -> None:
    """Asks a question in a message box.

    Each answer is a button's text and its handler, and the first is the default.
    """
    box = QMessageBox(QMessageBox.Icon.NoIcon, "mei-player", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    handlers = {box.addButton(text, QMessageBox.ButtonRole.AcceptRole): handler for text, handler in answers}
    box.setDefaultButton(next(iter(handlers)))
    box.setEscapeButton(box.addButton(escape, QMessageBox.ButtonRole.RejectRole))

    def answer() -> None:
        for button, handler in handlers.items():
            if button is box.clickedButton():
                handler()
                return

    box.finished.connect(answer)
    box.open()


class FormDialog(QDialog):
    """A dialog with rows of labelled fields, which deletes itself when it is closed."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)
        self.form.setContentsMargins(20, 18, 20, 16)
        self.form.setSpacing(10)

    def follow(self, notifier: Notifier[*_Arguments], listener: Callable[[*_Arguments], object]) -> None:
        """Connects a listener to a notifier for as long as the dialog is open."""
        notifier.connect(listener)
        self.destroyed.connect(lambda: notifier.disconnect(listener))

    def add_buttons(self, accept_text: str = "") -> QDialogButtonBox:
        """Adds the row of buttons, and returns it: `accept_text` and Cancel, or without that text only Close."""
        buttons = QDialogButtonBox(_Button.Cancel if accept_text else _Button.Close)
        if accept_text:
            buttons.addButton(accept_text, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.form.addRow(buttons)
        return buttons


class GoToBarDialog(FormDialog):
    """Asks for a bar or a range of bars, and calls `go` with their indices."""

    def __init__(self, parent: QWidget, session: Session, go: Callable[[range], None]) -> None:
        super().__init__(parent, "Go to bar")
        assert session.edition
        self._score = session.edition.score
        self._go = go
        self.movement = QComboBox()
        self.fault = Label(role="muted")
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
        """Goes to the typed bars and closes, or says which bars there are."""
        score = self._score
        wanted = self.number.text().strip()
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
    """The choice of sound device and extra delay.

    Changes apply at once, so that the delay can be set by eye while the music plays.
    """

    def __init__(self, parent: QWidget, session: Session, settings: Settings) -> None:
        super().__init__(parent, "Sound output")
        self._engine = session.engine
        self._settings = settings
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
        self._request_device_names()
        self.devices.activated.connect(self._apply)
        self.delay.valueChanged.connect(self._apply)

    def _request_device_names(self) -> None:
        """Asks for the names of the sound devices in the background."""
        self._background.run(device_names, self._list_devices)

    def _list_devices(self, names: list[str]) -> None:
        """Lists the devices, and looks again shortly, since one may be plugged in while the dialog is open."""
        if not self.devices.view().isVisible() or not self._names:
            self._list(names)
        QTimer.singleShot(_LOOK_AGAIN_MS, self, self._request_device_names)

    def _list(self, names: list[str]) -> None:
        """Fills the combo box with these devices, and with the chosen one even if it is unplugged."""
        if names == self._names:
            return
        self._names = names
        self.devices.clear()
        self.devices.addItem("System default", "")
        for name in dict.fromkeys(filter(None, [*names, self._engine.device])):
            self.devices.addItem(name, name)
        self.devices.setCurrentIndex(self.devices.findData(self._engine.device or ""))

    def _apply(self) -> None:
        """Gives the chosen device and delay to the engine, and stores them."""
        self._engine.set_device(self.devices.currentData() or None)
        self._engine.set_latency_offset(self.delay.value() / 1000)
        self._settings.set("sound/device", self._engine.device or "")
        self._settings.set("sound/delay_ms", self.delay.value())


class KeysDialog(FormDialog):
    """A searchable list of the keyboard shortcuts and mouse gestures."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Keyboard shortcuts")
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
        """Lists the shortcuts and gestures that contain the wanted text, by menu."""
        groups = [("Mouse", list(_GESTURES))]
        for menu in MENUS:
            keys = [(key_text(command), command.text.rstrip("…")) for command in menu.commands() if command.keys]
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

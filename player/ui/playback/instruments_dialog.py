"""Muting and soloing staves, and choosing the synthesiser."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from player.audio import fluid
from player.project.session import Session
from player.ui.common.background import Background
from player.ui.common.dialogs import FormDialog, choose_file
from player.ui.common.settings import Settings
from player.ui.common.widgets import Label

BUILT_IN = "built-in"
_MUTE, _SOLO = 1, 2


class InstrumentsDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, settings: Settings) -> None:
        super().__init__(parent, "Staves and instruments")
        assert session.edition
        self._session = session
        self._settings = settings
        self.voice = QComboBox()
        self.staves = QTreeWidget()
        self.staves.setAccessibleName("Staves")
        self.staves.setRootIsDecorated(False)
        self.staves.setHeaderLabels(["Staff", "Mute", "Solo"])
        self.staves.setMinimumSize(380, 220)
        self.staves.header().setStretchLastSection(False)
        self.staves.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column in (_MUTE, _SOLO):
            self.staves.setColumnWidth(column, 56)
        self.form.addRow("Voice", self.voice)
        self.form.addRow(self.staves)
        hint = "" if fluid.is_available() else "\nFor General MIDI instruments, install FluidSynth and a SoundFont."
        self.form.addRow(
            Label(f'These apply to "As written", and to the score heard against a recording.{hint}', "muted")
        )
        self.add_buttons()
        self._list_voices()
        music = session.edition.snapshot
        Background(self).run(lambda: music.written_sequence.staff_names, self._list_staves)
        self.voice.activated.connect(self._choose_voice)
        self.staves.itemChanged.connect(self._apply)
        self.follow(session.edition_changed, self.close)

    def _list_voices(self) -> None:
        current = self._session.listening.soundfont
        self.voice.clear()
        self.voice.addItem("Built-in voice", BUILT_IN)
        for path in dict.fromkeys(filter(None, (current, fluid.system_soundfont()))):
            self.voice.addItem(path.name, str(path))
        if fluid.is_available():
            self.voice.addItem("Another SoundFont…", "")
        self.voice.setCurrentIndex(1 if current else 0)

    def _choose_voice(self) -> None:
        if choice := self.voice.currentData():
            self._use(None if choice == BUILT_IN else Path(choice))
        else:
            self._list_voices()
            choose_file(self, "Choose a SoundFont", None, "SoundFonts (*.sf2 *.sf3)", self._use)

    def _use(self, soundfont: Path | None) -> None:
        self._settings.set("sound/soundfont", str(soundfont or BUILT_IN))
        self._session.set_listening(soundfont=soundfont)
        self._list_voices()

    def _list_staves(self, names: dict[str, str]) -> None:
        states = {False: Qt.CheckState.Unchecked, True: Qt.CheckState.Checked}
        for staff, name in names.items():
            item = QTreeWidgetItem([name if name.endswith(f" {staff}") else f"{staff}  {name}"])
            item.setData(0, Qt.ItemDataRole.UserRole, staff)
            item.setCheckState(_MUTE, states[staff in self._session.listening.silent_staves])
            item.setCheckState(_SOLO, states[False])
            self.staves.addTopLevelItem(item)

    def _apply(self) -> None:
        items = [item for n in range(self.staves.topLevelItemCount()) if (item := self.staves.topLevelItem(n))]
        muted, soloed = (
            [item for item in items if item.checkState(c) == Qt.CheckState.Checked] for c in (_MUTE, _SOLO)
        )
        silent = [item for item in items if item not in soloed] if soloed else muted
        self._session.set_listening(silent_staves=frozenset(item.data(0, Qt.ItemDataRole.UserRole) for item in silent))

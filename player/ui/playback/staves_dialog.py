"""Choosing the staves that are shown and heard, and the synthesiser."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHeaderView,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from player.audio import fluidsynth
from player.editing.spans import move_span
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.synth.ensemble import NamedStaff, StaffChoice, by_family
from player.ui.common.dialogs import FormDialog, choose_file
from player.ui.common.settings import Settings
from player.ui.common.widgets import Label, menu_text

BUILT_IN = "built-in"
SHOW, STAND_OUT, MUTE = 1, 2, 3
_BUTTONS_IN_A_ROW = 5
_STATES = {False: Qt.CheckState.Unchecked, True: Qt.CheckState.Checked}


def quick_choices(ensemble: list[NamedStaff]) -> dict[str, list[NamedStaff]]:
    families = by_family(ensemble)
    return {"All": ensemble} | (families if len(families) > 1 else {})


class StavesDialog(FormDialog):
    """It stays open beside the score, which follows each tick."""

    def __init__(
        self, parent: QWidget, session: Session, staging: StaffVisibility, settings: Settings, may_edit: bool
    ) -> None:
        super().__init__(parent, "Staves")
        self._session = session
        self._staging = staging
        self._settings = settings
        self.items: dict[NamedStaff, QTreeWidgetItem] = {}
        self.staves = self._make_tree()
        self.leave_out = QCheckBox("Leave out staves while they rest")
        self.keep = QPushButton(autoDefault=False)
        self.keep.setToolTip("Whenever this section sounds, only these staves are shown. It is saved in the file.")
        self.voice = QComboBox()
        quick = QGridLayout()
        for count, (name, staves) in enumerate(quick_choices(staging.ensemble).items()):
            button = QPushButton(name, autoDefault=False)
            button.clicked.connect(partial(self._show_only, staves))
            quick.addWidget(button, *divmod(count, _BUTTONS_IN_A_ROW))
        self.form.addRow(quick)
        for row in (self.staves, self.leave_out, *[self.keep] * may_edit):
            self.form.addRow(row)
        self.form.addRow("Sound", self.voice)
        hint = "" if fluidsynth.is_available() else "\nFor real instruments, install FluidSynth and a SoundFont."
        self.form.addRow(
            Label(f'Hidden and muted staves are silent in "As written", not in a recording.{hint}', "muted", 0.9)
        )
        self.add_buttons()
        self._list_voices()
        self._show_choice()
        self._show_section()
        # A family's tick changes each of its staves in turn.
        self._applying = QTimer(self, singleShot=True, interval=0)
        self._applying.timeout.connect(self._apply)
        self.staves.itemChanged.connect(lambda: self._applying.start())
        self.leave_out.clicked.connect(self._apply)
        self.keep.clicked.connect(self._keep)
        self.voice.activated.connect(self._choose_voice)
        self.follow(staging.changed, self._show_choice)
        self.follow(session.moved, self._show_section)
        self.follow(session.edition_changed, self.close)

    def _make_tree(self) -> QTreeWidget:
        tree, families = QTreeWidget(), by_family(self._staging.ensemble)
        tree.setAccessibleName("Staves")
        tree.setRootIsDecorated(False)
        tree.setHeaderLabels(["", "Show", "Stand out", "Mute"])
        tree.setMinimumSize(
            420,
            min(60 + 26 * (len(self._staging.ensemble) + len(families)), self.screen().availableSize().height() - 380),
        )
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for family, staves in families.items():
            parent = tree.invisibleRootItem()
            if len(families) > 1:
                parent = QTreeWidgetItem(tree, [family])
                parent.setFlags(parent.flags() | Qt.ItemFlag.ItemIsAutoTristate)
                font = parent.font(0)
                font.setBold(True)
                parent.setFont(0, font)
                for column in (SHOW, STAND_OUT, MUTE):
                    parent.setCheckState(column, _STATES[False])
            self.items |= {staff: QTreeWidgetItem(parent, [staff.name]) for staff in staves}
        tree.expandAll()
        return tree

    def _show_only(self, staves: list[NamedStaff]) -> None:
        self._staging.show_only(staves)

    def _show_choice(self) -> None:
        choice = self._staging.choice
        self.staves.blockSignals(True)
        for staff, item in self.items.items():
            item.setCheckState(SHOW, _STATES[staff not in choice.hidden])
            item.setCheckState(STAND_OUT, _STATES[staff in choice.emphasised])
            item.setCheckState(MUTE, _STATES[staff in choice.muted])
        self.staves.blockSignals(False)
        self.leave_out.setChecked(not choice.shows_resting)

    def _show_section(self) -> None:
        span = self._staging.section
        self.keep.setEnabled(span is not None)
        name = f"the section “{menu_text(span.label[:30])}”" if span else "a section (go into one first)"
        self.keep.setText(f"Keep these staves with {name}")

    def _apply(self) -> None:
        shown, emphasised, muted = (
            frozenset(staff for staff, item in self.items.items() if item.checkState(column) == _STATES[True])
            for column in (SHOW, STAND_OUT, MUTE)
        )
        shown |= emphasised - self._staging.choice.emphasised
        # With none ticked, the user is about to tick some.
        if shown:
            self._staging.choose(
                StaffChoice(frozenset(self.items) - shown, emphasised, muted, not self.leave_out.isChecked())
            )

    def _keep(self) -> None:
        span = self._staging.section
        if span and self._session.edit(lambda edition: move_span(edition, span.element, self._staging.hand_to(span))):
            some = "These staves are shown while that section sounds." if self._staging.choice.hidden else ""
            self._session.notice.emit("done", some or "That section has no staves of its own now.")

    def _list_voices(self) -> None:
        current = self._session.listening.soundfont
        self.voice.clear()
        self.voice.addItem("Built-in voice", BUILT_IN)
        for path in dict.fromkeys(filter(None, (current, fluidsynth.system_soundfont()))):
            self.voice.addItem(path.name, str(path))
        if fluidsynth.is_available():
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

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
SHOW, STAND_OUT, MUTE = range(1, 4)
_BUTTONS_IN_A_ROW = 5
_STATES = {False: Qt.CheckState.Unchecked, True: Qt.CheckState.Checked}


def quick_choices(ensemble: list[NamedStaff]) -> dict[str, list[NamedStaff]]:
    """Returns the sets of staves that one click can choose, by name: all, and each family if there are several."""
    families = by_family(ensemble)
    return {"All": ensemble} | (families if len(families) > 1 else {})


class StavesDialog(FormDialog):
    """The choice of staves to show, emphasise and mute. It stays open beside the score, which follows each tick."""

    def __init__(
        self, parent: QWidget, session: Session, staff_visibility: StaffVisibility, settings: Settings, may_edit: bool
    ) -> None:
        super().__init__(parent, "Staves")
        self._session = session
        self._staff_visibility = staff_visibility
        self._settings = settings
        self.items: dict[NamedStaff, QTreeWidgetItem] = {}
        self.staves = self._make_tree()
        self.leave_out = QCheckBox("Leave out staves while they rest")
        self.keep = QPushButton(autoDefault=False)
        self.keep.setToolTip("Whenever this section sounds, only these staves are shown. It is saved in the file.")
        self.synthesiser = QComboBox()
        quick = QGridLayout()
        for count, (name, staves) in enumerate(quick_choices(staff_visibility.ensemble).items()):
            button = QPushButton(name, autoDefault=False)
            button.clicked.connect(partial(self._show_only, staves))
            quick.addWidget(button, *divmod(count, _BUTTONS_IN_A_ROW))
        self.form.addRow(quick)
        self.form.addRow(self.staves)
        self.form.addRow(self.leave_out)
        if may_edit:
            self.form.addRow(self.keep)
        self.form.addRow("Sound", self.synthesiser)
        hint = "" if fluidsynth.is_available() else "\nFor real instruments, install FluidSynth and a SoundFont."
        self.form.addRow(
            Label(f'Hidden and muted staves are silent in "As written", not in a recording.{hint}', "muted", 0.9)
        )
        self.add_buttons()
        self._list_synthesisers()
        self._show_choice()
        self._show_section()
        # A family's tick changes each of its staves in turn.
        self._applying = QTimer(self, singleShot=True, interval=0)
        self._applying.timeout.connect(self._apply)
        self.staves.itemChanged.connect(lambda: self._applying.start())
        self.leave_out.clicked.connect(self._apply)
        self.keep.clicked.connect(self._store_staves_with_section)
        self.synthesiser.activated.connect(self._choose_synthesiser)
        self.follow(staff_visibility.changed, self._show_choice)
        self.follow(session.playhead.moved, self._show_section)
        self.follow(session.edition_changed, self.close)

    def _make_tree(self) -> QTreeWidget:
        """Returns the list of staves by family, with a column for each kind of tick."""
        tree = QTreeWidget()
        families = by_family(self._staff_visibility.ensemble)
        tree.setAccessibleName("Staves")
        tree.setRootIsDecorated(False)
        tree.setHeaderLabels(["", "Show", "Stand out", "Mute"])
        tree.setMinimumSize(
            420,
            min(
                60 + 26 * (len(self._staff_visibility.ensemble) + len(families)),
                self.screen().availableSize().height() - 380,
            ),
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
        self._staff_visibility.show_only(staves)

    def _show_choice(self) -> None:
        """Sets the ticks to the current choice of staves."""
        choice = self._staff_visibility.choice
        self.staves.blockSignals(True)
        for staff, item in self.items.items():
            item.setCheckState(SHOW, _STATES[staff not in choice.hidden])
            item.setCheckState(STAND_OUT, _STATES[staff in choice.emphasised])
            item.setCheckState(MUTE, _STATES[staff in choice.muted])
        self.staves.blockSignals(False)
        self.leave_out.setChecked(not choice.shows_resting)

    def _show_section(self) -> None:
        """Names the section at the playhead on the button that keeps the staves with it."""
        span = self._staff_visibility.section
        self.keep.setEnabled(span is not None)
        name = f"the section “{menu_text(span.label[:30])}”" if span else "a section (go into one first)"
        self.keep.setText(f"Keep these staves with {name}")

    def _apply(self) -> None:
        """Makes the ticks the current choice. A staff that is newly emphasised is also shown."""
        shown, emphasised, muted = (
            frozenset(staff for staff, item in self.items.items() if item.checkState(column) == _STATES[True])
            for column in (SHOW, STAND_OUT, MUTE)
        )
        shown |= emphasised - self._staff_visibility.choice.emphasised
        # With none ticked, the user is about to tick some.
        if shown:
            self._staff_visibility.choose(
                StaffChoice(frozenset(self.items) - shown, emphasised, muted, not self.leave_out.isChecked())
            )

    def _store_staves_with_section(self) -> None:
        """Stores the shown staves with the section at the playhead, as an edit of the file."""
        span = self._staff_visibility.section
        if span and self._session.edit(
            lambda edition: move_span(edition, span.element, self._staff_visibility.assign_to(span))
        ):
            some = "These staves are shown while that section sounds." if self._staff_visibility.choice.hidden else ""
            self._session.notice.emit("done", some or "That section has no staves of its own now.")

    def _list_synthesisers(self) -> None:
        """Lists the built-in synthesiser and the known SoundFonts."""
        current = self._session.playback_options.soundfont
        self.synthesiser.clear()
        self.synthesiser.addItem("Built-in voice", BUILT_IN)
        for path in dict.fromkeys(filter(None, (current, fluidsynth.system_soundfont()))):
            self.synthesiser.addItem(path.name, str(path))
        if fluidsynth.is_available():
            self.synthesiser.addItem("Another SoundFont…", "")
        self.synthesiser.setCurrentIndex(1 if current else 0)

    def _choose_synthesiser(self) -> None:
        """Uses the chosen synthesiser, or asks for another SoundFont."""
        if choice := self.synthesiser.currentData():
            self._use_soundfont(None if choice == BUILT_IN else Path(choice))
        else:
            self._list_synthesisers()
            choose_file(self, "Choose a SoundFont", None, "SoundFonts (*.sf2 *.sf3)", self._use_soundfont)

    def _use_soundfont(self, soundfont: Path | None) -> None:
        """Uses and stores a SoundFont, or with None the built-in synthesiser."""
        self._settings.set("sound/soundfont", str(soundfont or BUILT_IN))
        self._session.set_playback_options(soundfont=soundfont)
        self._list_synthesisers()

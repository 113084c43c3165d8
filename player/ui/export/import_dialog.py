"""The preview of an import."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QTableWidget,
    QTableWidgetItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from player.base.clock import clock_text
from player.base.problems import PlayerError
from player.base.wording import shorten_text
from player.formats.bar_matching import Choices
from player.formats.detect import Contents, interpret
from player.formats.importing import ImportPlan, apply_import, followed_movement, plan_import
from player.formats.rows import KIND_TITLES, KINDS, DataFile, Kind
from player.formats.tables.model import TIME_ROLES, Column, Role, Table
from player.formats.tables.roles import find_columns
from player.formats.tables.values import Unit
from player.project.edition import Edition
from player.score.score import Score
from player.session.session import Session
from player.ui.common.dialogs import FormDialog
from player.ui.common.widgets import Label

_PREVIEW_ROWS = 500
_SAMPLE_ROWS = 3
_MOST_COLUMNS = 40
_COLUMNS_IN_VIEW = 6
_COLUMN_PX = 132
_QUESTIONS: dict[str, tuple[str, dict[str, object]]] = {
    "pickup": ("First row", {"The pickup": True, "A full bar": False}),
    "counting": (
        "Bars are counted",
        {"As written": "written", "As played, with repeats": "played", "By their beats: each row is a beat": "beats"},
    ),
    "last_is_end": ("Last row", {"The end of the music": True, "A bar": False}),
}
_ROLES: dict[Role, str] = {
    "time": "Time",
    "end": "End",
    "length": "Length",
    "bar": "Bar",
    "beat": "Beat",
    "text": "Text",
    "row": "Row number",
    "ignore": "Ignore",
    "end-bar": "Last bar",
    "end-beat": "Beat it ends at",
    "layer": "Layer",
    "staff": "Staves",
    "fraction": "Share of bar",
    "end-fraction": "Share of last bar",
    "movement": "Movement",
    "id": "Bar's id",
}
_UNITS: dict[Unit | None, str] = {
    None: "As the table says",
    "s": "Seconds, or h:mm:ss",
    "ms": "Milliseconds",
    "min": "Minutes (1.5 is 1:30)",
    "m.ss": "Minutes and seconds (1.30 is 1:30)",
    "m:ss:00": "Mangled by a spreadsheet (1:30:00 is 1:30)",
    "samples": "Samples",
    "24fps": "Timecode, 24 frames a second",
    "25fps": "Timecode, 25 frames a second",
    "30fps": "Timecode, 30 frames a second",
}


class ColumnChooser(QTableWidget):
    """The first rows of the table, with a chooser above each column."""

    def __init__(self, table: Table, score: Score) -> None:
        shown = [*([table.header] if table.header else []), *(row.cells for row in table.rows[:_SAMPLE_ROWS])]
        super().__init__(1 + len(shown), min(table.width, _MOST_COLUMNS))
        self.setAccessibleName("Columns")
        self.horizontalHeader().hide()
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWordWrap(False)
        self.choosers: list[QComboBox] = []
        for number, column in enumerate(find_columns(table, score)[:_MOST_COLUMNS]):
            chooser = QComboBox()
            chooser.setAccessibleName(f"What column {number + 1} is")
            chooser.addItems(list(_ROLES.values()))
            chooser.setMaxVisibleItems(len(_ROLES))
            chooser.setCurrentIndex(list(_ROLES).index(column.role))
            self.choosers.append(chooser)
            self.setCellWidget(0, number, chooser)
            self.setColumnWidth(number, _COLUMN_PX)
        for line, cells in enumerate(shown, 1):
            for number, text in enumerate(cells[:_MOST_COLUMNS]):
                self.setItem(line, number, item := QTableWidgetItem(shorten_text(text, 200)))
                font = item.font()
                font.setBold(line == 1 and bool(table.header))
                item.setFont(font)
        self.setRowHeight(0, 34)
        scroll_bar_px = self.horizontalScrollBar().sizeHint().height() if table.width > _COLUMNS_IN_VIEW else 0
        self.setMinimumWidth(min(table.width, _COLUMNS_IN_VIEW) * _COLUMN_PX + 4)
        self.setFixedHeight(self.verticalHeader().length() + scroll_bar_px + 4)

    def roles(self) -> list[Role]:
        """Returns the role that is chosen for each column."""
        return [list(_ROLES)[chooser.currentIndex()] for chooser in self.choosers]


class ImportDialog(FormDialog):
    """Shows what was made of a file, and lets the user correct it, before anything changes."""

    def __init__(self, parent: QWidget, session: Session, contents: Contents) -> None:
        super().__init__(parent, "Import")
        assert session.edition and session.timeline
        self._session = session
        self._contents = contents
        self._asked = Choices()
        self._kind: Kind | None = None
        self._data: DataFile | None = None
        self.plan: ImportPlan | None = None
        self.columns = ColumnChooser(contents, session.edition.score) if isinstance(contents, Table) else None
        self.unit = self._box(list(_UNITS.values()))
        self.unit.activated.connect(self._read_again)
        if self.columns:
            self.form.addRow(self.columns)
            self.form.addRow("Times", self.unit)
            for chooser in self.columns.choosers:
                chooser.activated.connect(self._read_again)
        self.kind = self._box([KIND_TITLES[kind] for kind in KINDS])
        self.kind.activated.connect(self._choose_kind)
        self.form.addRow("Import as", self.kind)
        score = session.edition.score
        self.movement = self._box([shorten_text(score.movement_name(one.index), 60) for one in score.movements])
        self.movement.setCurrentIndex(followed_movement(score, session.timeline) or 0)
        self.movement.activated.connect(partial(self._answer, "movement"))
        self.form.addRow("Movement", self.movement)
        self.questions = {name: self._box(list(answers)) for name, (_, answers) in _QUESTIONS.items()}
        for name, (title, _) in _QUESTIONS.items():
            self.questions[name].activated.connect(partial(self._answer, name))
            self.form.addRow(title, self.questions[name])
        self.rows = QTreeWidget()
        self.rows.setRootIsDecorated(False)
        self.rows.setHeaderLabels(["Line", "Where", "Becomes"])
        self.rows.setAccessibleName("Preview")
        self.rows.setMinimumSize(560, 150)
        self.rows.setColumnWidth(0, 56)
        self.rows.setColumnWidth(1, 150)
        self.summary = Label(role="muted", wrap=True)
        self.form.addRow(self.rows)
        self.form.addRow(self.summary)
        buttons = self.add_buttons("Import")
        accepting = QDialogButtonBox.ButtonRole.AcceptRole
        self._import = next(button for button in buttons.buttons() if buttons.buttonRole(button) == accepting)
        self._plan()

    def _box(self, items: list[str]) -> QComboBox:
        """Returns a new combo box with these items."""
        box = QComboBox()
        box.addItems(items)
        return box

    def _read_again(self) -> None:
        """Interprets the file again, after a column's role or the unit of time was changed."""
        self._data = None
        self._plan()

    def _choose_kind(self, index: int) -> None:
        """Plans again, to import as the kind in this row of the combo box."""
        self._kind = KINDS[index]
        self._plan()

    def _answer(self, name: str, index: int) -> None:
        """Takes the answer in row `index` of the named question's combo box, and plans again."""
        answer = list(_QUESTIONS[name][1].values())[index] if name in _QUESTIONS else index
        self._asked = replace(self._asked, **{name: answer})  # type: ignore[arg-type]
        self._plan()

    def _chosen_columns(self) -> list[Column] | None:
        """Returns the columns' chosen roles and units, or None if the file is not a table."""
        if not self.columns:
            return None
        unit = list(_UNITS)[self.unit.currentIndex()]
        return [Column(role, unit if role in TIME_ROLES else None) for role in self.columns.roles()]

    def _plan(self) -> None:
        """Plans the import with the current choices, and shows the result or why there is none."""
        edition = self._session.edition
        timeline = self._session.timeline
        assert edition and timeline
        self.rows.clear()
        self.plan = None
        try:
            self._data = self._data or interpret(self._contents, timeline, self._chosen_columns())
            # Sections by bars belong to the score unless the user says otherwise.
            kind = self._kind or ("spans" if self._data.kind == "clips" and not self._data.has_times else None)
            self.kind.setCurrentIndex(KINDS.index(kind or self._data.kind))
            self.plan = plan_import(edition, timeline, self._data, kind, self._asked)
        except PlayerError as error:
            self.summary.setText(error.sentence)
            for name, box in self.questions.items():
                if getattr(self._asked, name) is None:
                    box.setCurrentIndex(-1)
        else:
            self._show(self.plan)
        as_bars = self._data is not None and KINDS[self.kind.currentIndex()] == "bars"
        by_bars = as_bars or (self._data is not None and not self._data.has_times)
        self.form.setRowVisible(self.movement, by_bars and self.movement.count() > 1)
        for box in self.questions.values():
            self.form.setRowVisible(box, as_bars)
        self._import.setEnabled(self.plan is not None)

    def _show(self, plan: ImportPlan) -> None:
        """Shows a plan's summary, its answers to the questions, and its rows."""
        self.summary.setText(" ".join([plan.summary()[0], *plan.notes]))
        if plan.choices:
            self.movement.setCurrentIndex(plan.choices.movement or 0)
            for name, box in self.questions.items():
                box.setCurrentIndex(list(_QUESTIONS[name][1].values()).index(getattr(plan.choices, name)))
        is_long = len(plan.entries) > _PREVIEW_ROWS
        for entry in [*plan.entries[: _PREVIEW_ROWS - 1], plan.entries[-1]] if is_long else plan.entries:
            span = " – ".join(clock_text(seconds, 2) for seconds in (entry.begin_s, entry.end_s) if seconds is not None)
            QTreeWidgetItem(self.rows, [str(entry.line), entry.where or span, entry.text])

    def accept(self) -> None:
        """Imports and closes. If the import is refused, the dialog stays open."""
        if self._session.edit(self._apply) and (edition := self._session.edition) and self._session.timeline:
            if not self._session.timeline.recording and edition.timelines and self.plan and self.plan.kind != "spans":
                self._session.set_timeline(edition.timelines[-1], 0.0)
            super().accept()

    def _apply(self, edition: Edition) -> None:
        """Makes the planned changes to the document."""
        assert self.plan and self._session.timeline
        recording = self._session.timeline.recording
        apply_import(edition, recording.element if recording else None, self.plan)

"""Importing with a preview, exporting, and cutting clips into files."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QTreeWidget, QTreeWidgetItem, QWidget

from player.base.clock import clock_text
from player.base.problems import PlayerError
from player.base.uses import Use
from player.base.wording import counted
from player.editing.recordings import add_recording
from player.formats.bar_matching import Choices
from player.formats.cutting import FilesExistError, cut_clips
from player.formats.exporting import FORMATS, export_text
from player.formats.importing import ImportPlan, apply_import, audio_rate_hz, plan_import, read_data
from player.formats.marks import KINDS, DataFile, Kind
from player.project.edition import Edition
from player.project.session import Session
from player.ui.common.actions import Actions
from player.ui.common.dialogs import (
    FormDialog,
    ask,
    choose_destination,
    choose_file,
    choose_folder,
    file_filter,
    suggested_path,
)
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices
from player.ui.common.widgets import Label

_PREVIEW_ROWS = 500
_QUESTIONS: dict[str, tuple[str, dict[str, object]]] = {
    "pickup": ("First row", {"The pickup": True, "A full bar": False}),
    "counting": ("Bars are counted", {"As written": "written", "As played, with repeats": "played"}),
    "last_is_end": ("Last row", {"The end of the music": True, "A bar": False}),
}


class ImportDialog(FormDialog):
    """Shows what was made of a file, and lets the user correct it, before anything changes."""

    def __init__(self, parent: QWidget, session: Session, data: DataFile) -> None:
        super().__init__(parent, "Import")
        self._session = session
        self._data = data
        self._answers: dict[str, object] = {}
        self.plan: ImportPlan | None = None
        self.kind = QComboBox()
        self.kind.addItems([kind.capitalize() for kind in KINDS])
        self.kind.setCurrentIndex(KINDS.index(data.kind))
        self.kind.currentIndexChanged.connect(self._plan)
        self.form.addRow("Import as", self.kind)
        self.questions: dict[str, QComboBox] = {}
        for name, (title, answers) in _QUESTIONS.items():
            self.questions[name] = box = QComboBox()
            box.addItems(list(answers))
            box.activated.connect(partial(self._answer, name))
            self.form.addRow(title, box)
        self.rows = QTreeWidget()
        self.rows.setRootIsDecorated(False)
        self.rows.setHeaderLabels(["Line", "Time", "Becomes"])
        self.rows.setAccessibleName("Preview")
        self.rows.setMinimumSize(480, 240)
        self.rows.setColumnWidth(0, 56)
        self.rows.setColumnWidth(1, 150)
        self.summary = Label(role="muted", wrap=True)
        self.form.addRow(self.rows)
        self.form.addRow(self.summary)
        buttons = self.add_buttons("Import")
        self._import = next(
            b for b in buttons.buttons() if buttons.buttonRole(b) == QDialogButtonBox.ButtonRole.AcceptRole
        )
        self._plan()

    def _answer(self, name: str, index: int) -> None:
        self._answers[name] = list(_QUESTIONS[name][1].values())[index]
        self._plan()

    def _plan(self) -> None:
        assert self._session.edition and self._session.timeline
        kind, asked = KINDS[self.kind.currentIndex()], Choices(**self._answers)  # type: ignore[arg-type]
        self.rows.clear()
        for box in self.questions.values():
            self.form.setRowVisible(box, kind == "bars")
        try:
            self.plan = plan = plan_import(self._session.edition, self._session.timeline, self._data, kind, asked)
        except PlayerError as error:
            self.plan = None
            self.summary.setText(error.sentence)
        else:
            self.summary.setText(" ".join([plan.summary()[0], *plan.notes]))
            if plan.choices:
                for name, box in self.questions.items():
                    box.setCurrentIndex(list(_QUESTIONS[name][1].values()).index(getattr(plan.choices, name)))
            for entry in plan.entries[: _PREVIEW_ROWS - 1] + plan.entries[_PREVIEW_ROWS - 1 :][-1:]:
                span = " – ".join(
                    clock_text(seconds, 2) for seconds in (entry.begin_s, entry.end_s) if seconds is not None
                )
                QTreeWidgetItem(self.rows, [str(entry.line), span, entry.text])
        self._import.setEnabled(self.plan is not None)

    def accept(self) -> None:
        if self._session.edit(self._apply) and (edition := self._session.edition) and self._session.timeline:
            if not self._session.timeline.recording:
                self._session.set_timeline(edition.timelines[-1], 0.0)
            super().accept()

    def _apply(self, edition: Edition) -> None:
        assert self.plan and self._session.timeline
        recording = self._session.timeline.recording
        with edition.history.step(f"Import {self.plan.kind}"):
            apply_import(edition, recording.element if recording else add_recording(edition, None), self.plan)


class Exchange(QObject):
    def __init__(self, window: QWidget, session: Session, jobs: Jobs, notices: Notices, actions: Actions) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._jobs = jobs
        self._notices = notices
        kinds = file_filter(Use.TABLE)
        actions.bind(
            {
                "import": lambda: choose_file(window, "Import", self._path.parent, kinds, self.preview),
                "cut": lambda: choose_folder(window, "Folder for the clips", self._path.parent, self.cut),
            }
        )
        for name, (title, _, holds) in FORMATS.items():
            offered = [kind for kind in KINDS if any(kind in option for option in holds)]
            menu = actions.submenus["export"].addMenu(title) if offered[1:] else actions.submenus["export"]
            for kind in offered:
                menu.addAction(f"{kind.capitalize() if offered[1:] else title}…", partial(self._ask_export, name, kind))

    @property
    def _path(self) -> Path:
        assert self._session.edition
        return self._session.edition.document.path

    def preview(self, path: Path) -> None:
        assert self._session.timeline
        rate_hz = audio_rate_hz(self._session.timeline)
        self._jobs.start(
            "import",
            f"Reading {path.name}…",
            lambda _: read_data(path, rate_hz),
            lambda data: ImportDialog(self._window, self._session, data).open(),
            lambda error: self._notices.post("import", f"{path.name} cannot be imported: {error}."),
        )

    def _ask_export(self, name: str, kind: Kind) -> None:
        title, suffix, _ = FORMATS[name]
        assert self._session.edition
        suggested = suggested_path(self._session.edition, f" {kind}{suffix}")
        choose_destination(self._window, "Export", suggested, f"{title} (*{suffix})", partial(self.export, name, kind))

    def export(self, name: str, kind: Kind, path: Path) -> None:
        edition, timeline = self._session.edition, self._session.timeline
        assert edition and timeline
        self._jobs.write_text(path, partial(export_text, edition, timeline, name, kind))

    def cut(self, folder: Path, overwrite: bool = False) -> None:
        edition, timeline = self._session.edition, self._session.timeline
        assert edition and timeline

        def failed(error: PlayerError) -> None:
            if isinstance(error, FilesExistError):
                ask(self._window, error.sentence, ("Replace the files", lambda: self.cut(folder, overwrite=True)))
            else:
                self._notices.post("cut", error.sentence)

        self._jobs.start(
            "cut",
            "Cutting the clips…",
            partial(cut_clips, timeline, edition.destination(folder), overwrite),
            lambda paths: self._notices.post("cut", f"{counted(len(paths), 'file')} written to {folder}.", brief=True),
            failed,
        )

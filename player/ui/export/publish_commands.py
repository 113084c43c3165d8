"""The commands that make a listening guide, a handout, a music example, or a collected copy."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from player.base.file_kinds import FileKind
from player.base.files import Destination, safe_name
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.export.guide.page import choose_excerpts, guide_html
from player.project.edition import Edition
from player.project.playback_options import PlaybackOptions
from player.score.spans import passage_name
from player.session.selection import Selection
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.sync.timeline import Timeline
from player.ui.common.commands import Actions
from player.ui.common.dialogs import FormDialog, ask, choose_destination, choose_folder, suggested_path
from player.ui.common.figures import FIGURE_KINDS
from player.ui.common.jobs import Jobs
from player.ui.common.widgets import Label
from player.ui.paper.music_example import MusicExample
from player.ui.printed.view_choice import ViewChoice


def _tick_list(names: list[tuple[str, bool]], title: str) -> QListWidget:
    """Returns a list with a check box for each name, ticked or not as its pair says."""
    widget = QListWidget()
    widget.setAccessibleName(title)
    widget.setMinimumWidth(320)
    widget.setMaximumHeight(min(34 * len(names) + 6, 200))
    for name, ticked in names:
        QListWidgetItem(name, widget).setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
    return widget


def _ticked_rows(widget: QListWidget) -> list[int]:
    """Returns the numbers of the ticked rows."""
    return [row for row in range(widget.count()) if widget.item(row).checkState() == Qt.CheckState.Checked]


class GuideDialog(FormDialog):
    """The choice of recordings and sections for a listening guide."""

    def __init__(self, parent: QWidget, edition: Edition) -> None:
        super().__init__(parent, "Listening guide")
        self._timelines = edition.timelines if edition.only_pages and edition.timelines else edition.choices
        self._labels = list(dict.fromkeys(band.label for t in edition.choices for band in t.sections if band.label))
        self.recordings = _tick_list(
            [(t.name, bool(t.takes) or not edition.timelines) for t in self._timelines], "Recordings"
        )
        self.clips = _tick_list([(label, False) for label in self._labels], "Clips")
        self.form.addRow(
            Label(
                "One web page with the score, the sound and the annotations.\nIt works offline, on phones too.", "muted"
            )
        )
        self.form.addRow("Recordings", self.recordings)
        if self._labels:
            self.form.addRow("Only these sections", self.clips)
            self.form.addRow("", Label("If you choose none, it holds the whole recordings.", "muted"))
        self.add_buttons("Save…")

    def choice(self) -> tuple[list[Timeline], list[str]]:
        """Returns the ticked recordings, and the labels of the ticked sections."""
        return [self._timelines[row] for row in _ticked_rows(self.recordings)], [
            self._labels[row] for row in _ticked_rows(self.clips)
        ]


class PublishCommands(QObject):
    """The commands that make something to hand on to others."""

    def __init__(
        self,
        window: QWidget,
        session: Session,
        staff_visibility: StaffVisibility,
        selection: Selection,
        jobs: Jobs,
        choice: ViewChoice,
        actions: Actions,
    ) -> None:
        super().__init__(window)
        self._choice = choice
        self._staff_visibility = staff_visibility
        self._selection = selection
        self._window = window
        self._session = session
        self._jobs = jobs
        actions.bind(
            {
                "guide": self._ask_guide,
                "handout": self._ask_handout,
                "example": self._ask_example,
                "collect": self._ask_collect,
            }
        )

    @property
    def _edition(self) -> Edition:
        assert self._session.edition
        return self._session.edition

    def _ask_guide(self) -> None:
        """Asks what a listening guide is to hold and where to save it, and writes it."""
        dialog = GuideDialog(self._window, self._edition)

        def ask_where() -> None:
            """Asks where to save the guide, and then writes it with the choices in the dialog."""
            write = partial(self.write_guide, *dialog.choice())
            choose_destination(
                self._window,
                "Listening guide",
                suggested_path(self._edition, " guide.html"),
                "Web page (*.html)",
                write,
            )

        dialog.accepted.connect(ask_where)
        dialog.open()

    def write_guide(self, timelines: list[Timeline], clips: list[str], path: Path) -> None:
        """Writes a listening guide in the background. If `clips` has any labels, it holds only those sections."""
        music = self._edition.snapshot
        pages = self._choice.shown
        engraving_options = self._staff_visibility.paper_options
        playback_options = PlaybackOptions(self._session.playback_options.soundfont, engraving_options.hidden)

        def work(destination: Destination, progress: Progress) -> None:
            """Makes the guide's web page, and writes it to the destination."""
            destination.check(FileKind.HTML)
            page = guide_html(
                music,
                pages,
                choose_excerpts(timelines, clips),
                bool(clips),
                playback_options,
                engraving_options,
                progress,
            )
            destination.write(FileKind.HTML, page.encode())

        self._jobs.write_file(path, work)

    def _ask_handout(self) -> None:
        """Asks what a handout is to hold and where to save it, and writes it."""
        from player.ui.export.handout_dialog import HandoutDialog  # PDFium is slow to load

        assert self._session.timeline
        passage = self._selection.music_passage()
        dialog = HandoutDialog(
            self._window,
            self._edition,
            self._session.timeline,
            self._choice.shown,
            self._staff_visibility,
            passage.bars if passage else None,
        )

        def ask_where() -> None:
            name = " worksheet.pdf" if dialog.worksheet.isChecked() else " handout.pdf"
            write = partial(self._jobs.write_file, work=dialog.handout().write)
            choose_destination(self._window, "Handout", suggested_path(self._edition, name), "PDF (*.pdf)", write)

        dialog.accepted.connect(ask_where)
        dialog.follow(self._session.edition_changed, dialog.reject)
        dialog.open()

    def _ask_example(self) -> None:
        """Asks where to save the selected music or span as a music example, and writes it."""
        passages = filter(None, (self._selection.music_passage(), *(span.passage for span in self._selection.spans)))
        if not (passage := next(passages, None)):
            self._session.notice.emit("edit", "Select some bars or a section first: drag across them in the score.")
            return
        try:
            example = MusicExample(
                self._edition,
                passage.bars,
                self._choice.shown,
                self._staff_visibility.engraving_options._replace(is_one_line=False),
            )
        except PlayerError as error:
            self._session.notice.emit("edit", error.sentence)
            return
        name = safe_name(passage_name(self._edition.score, passage), "example")
        write = partial(self._jobs.write_file, work=example.write)
        choose_destination(
            self._window, "Music example", suggested_path(self._edition, f" {name}.pdf"), FIGURE_KINDS, write
        )

    def _ask_collect(self) -> None:
        """Asks whether the copy with all audio and pages is to be a zip file or a folder, and where."""
        archive = suggested_path(self._edition, " copy.zip" if self._edition.origin else ".zip")
        ask(
            self._window,
            "Copy the score with all its audio and pages to one place, to hand on or to archive.",
            (
                "As a zip file…",
                lambda: choose_destination(self._window, "Save a copy", archive, "Zip (*.zip)", self.collect_to),
            ),
            (
                "As a folder…",
                lambda: choose_folder(
                    self._window,
                    "Where to make the folder",
                    archive.parent,
                    lambda at: self.collect_to(at / f"{archive.stem} collected"),
                ),
            ),
        )

    def collect_to(self, path: Path) -> None:
        """Writes a copy of the file with all its audio and pages, as a zip file or a folder."""
        collection = self._edition.collect()
        left_out = f"Left out of the copy: {'; '.join(collection.left_out)}." if collection.left_out else ""
        self._session.notice.emit("collect", left_out)
        self._jobs.write_file(path, collection.write)

"""Importing with a preview, exporting, and cutting clips into files."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from player.base.file_uses import Use
from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.export.audio_clips import FilesExistError, cut_clips
from player.export.synthesis import render
from player.formats.exporting import FORMATS, export_text
from player.formats.rows import KIND_TITLES, KINDS, Kind
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.dialogs import (
    ask,
    choose_destination,
    choose_file,
    choose_folder,
    file_filter,
    suggested_path,
)
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices


class ImportExportCommands(QObject):
    """The commands for importing, the Export menu, and cutting clips into audio files."""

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
            menu = actions.submenus["export"].addMenu(title) if len(offered) > 1 else actions.submenus["export"]
            for kind in offered:
                menu.addAction(
                    f"{KIND_TITLES[kind] if len(offered) > 1 else title}…", partial(self._ask_export, name, kind)
                )
        actions.submenus["export"].addAction("The score as sound or MIDI…", self._ask_to_synthesise)

    @property
    def _path(self) -> Path:
        """The path of the open file."""
        assert self._session.edition
        return self._session.edition.document.path

    def preview(self, path: Path) -> None:
        """Reads a file in the background, and opens the dialog for importing it."""
        # Late, since starting should not wait for what is seldom used.
        from player.formats.detect import read_contents
        from player.ui.export.import_dialog import ImportDialog

        self._jobs.start(
            "import",
            f"Reading {path.name}…",
            lambda _: read_contents(path),
            lambda contents: ImportDialog(self._window, self._session, contents).open(),
            lambda error: self._notices.post("import", f"{path.name} cannot be imported: {error}.", tone="error"),
        )

    def _ask_export(self, name: str, kind: Kind) -> None:
        """Asks where to export this kind of data in the named format."""
        title, suffix, _ = FORMATS[name]
        assert self._session.edition
        suggested = suggested_path(self._session.edition, f" {kind}{suffix}")
        choose_destination(self._window, "Export", suggested, f"{title} (*{suffix})", partial(self.export, name, kind))

    def export(self, name: str, kind: Kind, path: Path) -> None:
        """Writes this kind of the chosen recording's data to a file, in the named format."""
        edition = self._session.edition
        timeline = self._session.timeline
        assert edition and timeline
        self._jobs.write_text(path, partial(export_text, edition, timeline, name, kind))

    def _ask_to_synthesise(self) -> None:
        """Asks where to write the score as sound or MIDI."""
        assert self._session.edition
        suggested = suggested_path(self._session.edition, " as written.wav")
        choose_destination(self._window, "Export", suggested, "WAV (*.wav);;MIDI (*.mid)", self._synthesise)

    def _synthesise(self, path: Path) -> None:
        """Writes the score as written to a WAV or MIDI file, in the background."""
        assert self._session.edition
        music = self._session.edition.snapshot
        soundfont = self._session.playback_options.soundfont
        self._jobs.write_file(path, lambda to, progress: render(music.written_sequence, to, soundfont, progress))

    def cut(self, folder: Path, overwrite: bool = False) -> None:
        """Writes each clip as an audio file in the folder. It asks before replacing files, unless `overwrite`."""
        edition = self._session.edition
        timeline = self._session.timeline
        assert edition and timeline

        def report_failure(error: PlayerError) -> None:
            if isinstance(error, FilesExistError):
                ask(self._window, error.sentence, ("Replace the files", lambda: self.cut(folder, overwrite=True)))
            else:
                self._notices.post("cut", error.sentence, tone="error")

        self._jobs.start(
            "cut",
            "Cutting the clips…",
            partial(cut_clips, timeline, edition.files.destination(folder), overwrite),
            lambda paths: self._notices.post(
                "cut", f"{count_with_noun(len(paths), 'file')} written to {folder}.", brief=True, tone="success"
            ),
            report_failure,
        )

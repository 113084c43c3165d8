"""The Recording menu: adding, naming and removing recordings, and finding their audio."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QPushButton, QWidget

from player.base.file_uses import CUE_SUFFIX, Use
from player.base.network_shares import host_of, share_host, trust
from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.base.wording import count_with_noun
from player.editing import markup, recordings
from player.formats.add_recordings import FoundRecording, add_found_recording, find_recordings
from player.mei import xml
from player.mei.file_targets import reference
from player.mei.performance import MediaFile
from player.mei.undo import StepKind
from player.mei.xml import Element
from player.project.edition import Edition
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.dialogs import FormDialog, choose_file, choose_files, choose_folder, file_filter
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices
from player.ui.common.widgets import Label

_MOST_NAMED = 3


def loose_annotations_text(count: int) -> str:
    """Returns the message for annotations that lost their time when a point or recording was deleted."""
    return f"{count_with_noun(count, 'annotation')} had no other moment. The text is kept, and now shows at its bar."


def _ask_for_audio(parent: QWidget, session: Session, title: str, chosen: Callable[[Path], None]) -> None:
    if session.edition:
        choose_file(parent, title, session.edition.document.path.parent, file_filter(Use.RECORDING), chosen)


def _is_one_file(paths: Sequence[Path]) -> bool:
    """Tells whether the paths are a single file, and not a folder or a CUE sheet."""
    return len(paths) == 1 and paths[0].suffix.lower() != CUE_SUFFIX and not os.path.isdir(paths[0])  # noqa: PTH112


class RecordingCommands(QObject):
    """The commands that add, remove and locate recordings. `added` is emitted with the new ones' elements."""

    found_online = Signal(object)
    """Emitted with a MediaFile that could be downloaded."""
    added = Signal(object)

    def __init__(self, window: QWidget, session: Session, jobs: Jobs, notices: Notices, actions: Actions) -> None:
        super().__init__(window)
        self._jobs = jobs
        self._window = window
        self._session = session
        self._notices = notices
        self._offered: tuple[MediaFile, ...] = ()
        actions.bind(
            {
                "add_recording": lambda: choose_files(
                    window, "Add recordings", self._folder, file_filter(Use.RECORDING), self.add
                ),
                "add_folder": lambda: choose_folder(
                    window, "Add a folder", self._folder, lambda path: self.add([path])
                ),
                "recording": lambda: RecordingDialog(window, session).open(),
                "locate": self.ask_where,
                "remove_recording": lambda: session.edit(self._remove),
            }
        )
        session.timeline_changed.connect(self._report_missing_audio)
        session.edited.connect(self._report_missing_audio)

    @property
    def _missing(self) -> tuple[MediaFile, ...]:
        """The chosen recording's audio files that cannot be played."""
        timeline = self._session.timeline
        return timeline.recording.missing if timeline and timeline.recording else ()

    @property
    def _folder(self) -> Path:
        """The folder in which file dialogs begin."""
        return self._session.edition.document.path.parent if self._session.edition else Path.home()

    def add(self, paths: Sequence[Path]) -> None:
        """Adds recordings from files, folders and CUE sheets.

        A file that a recording already plays is only switched to.
        """
        if _is_one_file(paths):
            self._add_found_recordings(find_recordings(paths, no_progress))
        elif paths:
            self._jobs.start(
                f"add {paths[0]}",
                "Reading the recordings…",
                partial(find_recordings, paths),
                self._add_found_recordings,
            )

    def _add_found_recordings(self, gathered: tuple[list[FoundRecording], list[tuple[Path, PlayerError]]]) -> None:
        """Adds the recordings that were found as one undo step, and names the files that could not be read."""
        session = self._session
        edition = session.edition
        found, faults = gathered
        added: list[Element] = []

        def add(edition: Edition) -> None:
            with edition.history.step("Add recordings" if len(found) > 1 else "Add recording", StepKind.ADD_RECORDING):
                added.extend([add_found_recording(edition, one) for one in found])

        self._notices.withdraw("not added")
        if edition and found and session.edit(add):
            session.set_timeline(timeline := edition.timeline(added[0]), timeline.begin_s)
            self.added.emit(added)
        if faults:
            text = " ".join(fault.sentence for _, fault in faults[:_MOST_NAMED])
            if len(faults) > _MOST_NAMED:
                text += f" So it is with {count_with_noun(len(faults) - _MOST_NAMED, 'more file')}."
            self._notices.post("not added" if found else "edit", text, tone="warning")

    def take_dropped(self, paths: Sequence[Path]) -> None:
        """Uses a dropped file for the chosen recording's missing audio if it has any, and otherwise adds recordings."""
        if self._missing and _is_one_file(paths[:1]):
            self.locate(paths[0])
        else:
            self.add(paths)

    def _remove(self, edition: Edition) -> None:
        """Removes the chosen recording from the document, and says so."""
        assert self._session.timeline
        name = self._session.timeline.name
        loose = recordings.remove_recording(edition, self._session.timeline.recording_element())
        text = f'"{name}" was removed; its audio files are untouched. {loose_annotations_text(loose) if loose else ""}'
        step = edition.history.latest
        self._notices.post("edit", text, brief=not loose, holds=lambda: step in edition.history.done)

    def _report_missing_audio(self) -> None:
        """Says once that the chosen recording's audio is missing or elsewhere, and offers a way to get it."""
        missing = self._missing
        if missing == self._offered:
            return
        self._offered = missing
        self._notices.withdraw("media")
        if missing and host_of(reference(missing[0].element, missing[0].target)):
            self.found_online.emit(missing[0])
        elif missing and missing[0].remote and (host := share_host(reference(missing[0].element, missing[0].target))):
            text = f"This recording is on a network share, at {host}. Connect only if you know that computer."
            self._notices.post(
                "media", text, ("Connect", lambda: self._connect(host)), ("Locate…", self.ask_where), tone="warning"
            )
        elif missing:
            rest = f" ({len(missing) - 1} more like it)" if len(missing) > 1 else ""
            text = f"The audio is missing: {missing[0].fault}{rest}. Meanwhile it plays in silence."
            self._notices.post("media", text, ("Locate…", self.ask_where), tone="warning")

    def _connect(self, host: str) -> None:
        """Trusts the host of a network share, and looks for the audio again."""
        trust(host)
        self._session.edit(Edition.look_for_audio_again)

    def ask_where(self) -> None:
        """Asks the user to locate the missing audio."""
        _ask_for_audio(self._window, self._session, "Locate the audio", self.locate)

    def locate(self, path: Path) -> None:
        """Uses this file in place of the first one that is missing."""
        if missing := self._missing:
            self._notices.withdraw("edit")
            self._session.edit(lambda edition: recordings.locate_file(edition, missing[0].element, path))


class RecordingDialog(FormDialog):
    """The name and audio files of the chosen recording. Each change is made at once, as an undo step."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Recording")
        assert session.timeline
        self._session = session
        self._recording = session.timeline.recording_element()
        self._files: tuple[MediaFile, ...] = ()
        self.name = QLineEdit(self._recording.get("label", ""))
        self.files = QListWidget()
        self.files.setMinimumSize(440, 110)
        self._fault = Label(role="muted", wrap=True)
        buttons = QHBoxLayout()
        for text, about, handler in (
            ("Add another format…", "The same sound in another format", self._add_alternative),
            ("Add the next file…", "A file that follows the others, such as the next movement", self._add_take),
            ("Remove", "Take the selected file out of the recording; it stays on disk", self._remove),
        ):
            button = QPushButton(text, autoDefault=False)
            button.setToolTip(about)
            button.clicked.connect(handler)
            buttons.addWidget(button)
        self.form.addRow("Name", self.name)
        self.form.addRow("Audio files", self.files)
        self.form.addRow("", buttons)
        self.form.addRow(self._fault)
        self.add_buttons()
        self.name.editingFinished.connect(self._rename)
        self.finished.connect(self._rename)
        self.follow(session.edited, self._list)
        self.follow(session.notice, self._show_fault)
        self._list()

    def _show_fault(self, topic: str, text: str) -> None:
        self._fault.setText(text)

    def _rename(self) -> None:
        self._session.edit(lambda edition: markup.set_label(edition, self._recording, self.name.text()))

    def _list(self) -> None:
        """Lists the recording's audio files, or what is wrong with each."""
        recording = self._session.timeline.recording if self._session.timeline else None
        self._files = recording.media if recording else ()
        self.files.clear()
        for file in self._files:
            take = " (one part of it)" if xml.ancestor(file.element, "clip") is not None else ""
            self.files.addItem(f"{file.info.path.name}{take}" if file.info else file.fault)

    def _selected_audio_files(self) -> list[Element]:
        """Returns the elements of the selected audio files."""
        return [self._files[index.row()].element for index in self.files.selectedIndexes()]

    def _add_alternative(self) -> None:
        """Asks for a file with the same sound as the selected one, and adds it."""
        parent = next(
            (p for file in self._selected_audio_files() if (p := file.getparent()) is not None), self._recording
        )
        _ask_for_audio(
            self, self._session, "Add an alternative", lambda path: self._edit(recordings.add_alternative, parent, path)
        )

    def _add_take(self) -> None:
        """Asks for a file that follows the others, and adds it."""
        _ask_for_audio(
            self,
            self._session,
            "Add the next file",
            lambda path: self._edit(recordings.add_take, self._recording, path),
        )

    def _remove(self) -> None:
        """Takes the selected audio files out of the recording. They stay on disk."""
        for file in self._selected_audio_files():
            self._edit(recordings.remove_file, file)

    def _edit(self, change: Callable[..., object], *arguments: object) -> None:
        """Calls `change` with the edition and the arguments, as an edit."""
        self._fault.clear()
        self._session.edit(lambda edition: change(edition, *arguments))

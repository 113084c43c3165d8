"""The ways to open a file: the chooser, the recent list, the demo, and dropping."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QWidget

from player.base.assets import DEMO
from player.base.file_uses import CUE_SUFFIX, Use, identify
from player.base.problems import PlayerError
from player.base.wording import listed_briefly
from player.mei.undo import StepKind
from player.project.edition import Edition
from player.project.loading import OtherScoresProblem, load, load_for_window, load_pages
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.dialogs import ask, choose_files, file_filter
from player.ui.common.notices import Notices
from player.ui.files.opening import DEMO_WELCOME, Opener, Request
from player.ui.files.recent import RecentFiles
from player.ui.files.saving import Saver

if TYPE_CHECKING:
    from player.ui.export.feature import ExportFeature
    from player.ui.printed.feature import PrintedPagesFeature
    from player.ui.recordings.feature import RecordingsFeature

_DONE_BY_OPENING = StepKind.FIND_BARS, StepKind.ADD_RECORDING, StepKind.ALIGN


class FileTakers(Protocol):
    """The features that take audio, pages and tables. Each is built when it is first asked for."""

    @property
    def recordings(self) -> "RecordingsFeature": ...
    @property
    def printed(self) -> "PrintedPagesFeature": ...
    @property
    def export(self) -> "ExportFeature": ...


def local_files(dropped: QMimeData) -> list[Path]:
    """Returns the paths of the dropped files that are on this computer."""
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]


def _awaits_score(edition: Edition) -> bool:
    """Tells whether the edition is a recording that was opened alone, without a score."""
    return not edition.score.bars and not edition.facsimiles and edition.document.disk_data is None


class FileCommands:
    """The commands that open and close files. It decides what to do with files that are chosen or dropped."""

    def __init__(
        self,
        window: QWidget,
        session: Session,
        opener: Opener,
        saver: Saver,
        takers: FileTakers,
        notices: Notices,
        actions: Actions,
        recent: RecentFiles,
    ) -> None:
        self._window = window
        self._session = session
        self._opener = opener
        self._saver = saver
        self._takers = takers
        self._notices = notices
        self._recent = recent
        actions.bind(
            {
                "open": self._show_open_dialog,
                "demo": lambda: self.open(Request(DEMO, welcome=DEMO_WELCOME)),
                "close": lambda: saver.when_safe(opener.close_file),
            }
        )
        recent.chosen.connect(self.open)
        opener.opened.connect(self._finish_opening)
        saver.saved.connect(recent.add)

    def open(self, request: Request) -> None:
        """Opens a file, after asking about any unsaved work."""
        request = request._replace(path=request.path.absolute())
        self._recent.stop_waiting()
        if request.load is load and not request.pages:
            # Even telling what a file is must be left to the background, since its drive may be slow.
            request = request._replace(load=load_for_window)
        elif request.load is load and identify(request.path).use is Use.PAGES:
            paths = request.path, *request.pages
            request = request._replace(load=lambda _: load_pages(paths, None), pages=())
        self._saver.when_safe(lambda: self._opener.open(request))

    def _show_open_dialog(self) -> None:
        """Shows the dialog for opening files."""
        kinds = file_filter(Use.SCORE, Use.PAGES, Use.RECORDING)
        choose_files(self._window, "Open", self._recent.folder, kinds, partial(self.take_dropped, may_add_pages=False))

    def _ask_for_score(self) -> None:
        choose_files(
            self._window, "Add a score", self._recent.folder, file_filter(Use.SCORE, Use.PAGES), self.take_dropped
        )

    def _finish_opening(self, request: Request) -> None:
        """Finishes opening a file: lists it as recent, adds the audio and pages that came with it, and gives hints."""
        edition = self._session.edition
        if request.moved_from:
            self._recent.remove(request.moved_from)
        # One of several pictures would open alone the next time.
        if edition and (
            edition.document.disk_data is not None or len({one.path for one in edition.files.graphics}) < 2
        ):
            self._recent.add(request.path)
        if request.audio:
            self._takers.recordings.commands.add(request.audio)
        if edition and edition.facsimiles:
            self._takers.printed.recognition.opened()
        if request.pages:
            self._takers.printed.recognition.add_pages(request.pages)
        self._name_unused(request.passed_over)
        for problem in edition.document.problems if edition else ():
            if isinstance(problem, OtherScoresProblem):
                self._notices.post(
                    "other scores", f"{problem.message[0].upper()}{problem.message[1:]}.", tone="warning"
                )
        if edition and _awaits_score(edition):
            self._notices.post("no score", "This recording has no score yet.", ("Add a score…", self._ask_for_score))
        if edition and edition.only_pages and edition.document.disk_data is None:
            self._offer_saved_work(edition, request)

    def _offer_saved_work(self, edition: Edition, request: Request) -> None:
        """Offers to open the work that was saved on the pages that were just opened, if there is any."""
        from player.project.scans import saved_work_on  # not needed for launching

        if saved := saved_work_on(request.path):
            text = f"You have saved work on these pages, in {saved.name}."
            reopen = Request(saved, audio=request.audio)
            self._notices.post("saved work", text, ("Open that instead", lambda: self._reopen(edition, reopen)))

    def _name_unused(self, paths: Sequence[Path]) -> None:
        """Tells the user which of the files were left out, if any."""
        self._notices.withdraw("not opened")
        if paths:
            names = listed_briefly([path.name for path in paths])
            text = f"Only one score or table is opened at a time, so this left out {names}."
            self._notices.post("not opened", text, tone="warning")

    def _reopen(self, fresh: Edition, request: Request) -> None:
        """Opens saved work in place of pages that were just opened.

        It does not ask about saving if the only changes are those that opening the pages made by itself.
        """
        if all(step.kind in _DONE_BY_OPENING for step in fresh.history.done):
            fresh.history.mark_saved(fresh.history.latest)
        self.open(request)

    def take_dropped(self, dropped: list[Path], may_add_pages: bool = True) -> None:
        """Opens files and folders, or adds them to the open file, according to what they are.

        With `may_add_pages`, pages may fill in for missing ones or be added to the open score.
        """
        # Not needed for launching.
        from player.formats.add_recordings import expand_folders, first_sound, passed_over
        from player.formats.registry import identify_with_formats
        from player.project.scans import in_page_order

        edition = self._session.edition
        try:
            paths = expand_folders(dropped, wants_score=not edition or _awaits_score(edition))
        except PlayerError as error:
            self._notices.post("open", error.sentence, tone="error")
            return
        files = [identify_with_formats(path) for path in paths]
        # A folder that is left here cannot be read. Adding it as a recording says so.
        audio = tuple(file.path for file in files if file.use is Use.RECORDING or os.path.isdir(file.path))  # noqa: PTH112
        pages = tuple(in_page_order([file.path for file in files if file.use is Use.PAGES]))
        taken = {*audio, *pages}
        other = next((file for file in files if file.path not in taken), None)

        def unused_files(*used: Path) -> tuple[Path, ...]:
            return tuple(passed_over(dropped, [*audio, *used]))

        if edition and other and other.use is Use.TABLE:
            self._name_unused(unused_files(other.path))
            self._takers.recordings.commands.add(audio)
            self._takers.export.commands.preview(other.path)
        elif other and (other.use is Use.SCORE or not pages):
            self._open_score(other.path, pages, audio, unused_files(other.path, *pages))
        elif pages and may_add_pages and self._takers.printed.missing_pages.take_dropped(pages):
            self._name_unused(unused_files(*pages))
            self._takers.recordings.commands.add(audio)
        elif pages and may_add_pages and edition and edition.score.has_notes:
            self._ask_about(pages, audio, unused_files(*pages))
        elif pages:
            self._open_score(pages[0], pages[1:], audio, unused_files(*pages))
        elif edition:
            self._name_unused(unused_files(edition.document.path))
            self._takers.recordings.commands.take_dropped(audio)
        elif audio:
            to_add = audio if audio[0].suffix.lower() == CUE_SUFFIX else audio[1:]
            self.open(Request(first_sound(audio[0]), audio=to_add))

    def _open_score(
        self, path: Path, pages: tuple[Path, ...], audio: tuple[Path, ...], unused: tuple[Path, ...]
    ) -> None:
        """Opens a score with its pages and audio. A recording that was open alone comes along."""
        edition = self._session.edition
        if edition and _awaits_score(edition):
            audio = (*edition.files.audio_paths(), *audio)
        self.open(Request(path, audio=audio, pages=pages, passed_over=unused))

    def _ask_about(self, pages: tuple[Path, ...], audio: tuple[Path, ...], unused: tuple[Path, ...]) -> None:
        """Asks whether dropped pages belong to the open score, or are to be opened by themselves."""

        def add() -> None:
            self._name_unused(unused)
            self._takers.recordings.commands.add(audio)
            self._takers.printed.recognition.add_pages(pages)

        ask(
            self._window,
            "Are these the printed pages of the score that is open?",
            ("Add them to this score", add),
            ("Open them by themselves", lambda: self._open_score(pages[0], pages[1:], audio, unused)),
        )

"""Finding the bars on printed pages (OMR), and adding pages to a score, in the background."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from player.base.file_uses import Use
from player.base.garbage import collection_paused
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.wording import count_with_noun
from player.editing import facsimiles, zones
from player.editing.found_bars import FoundBars, prepare_bars
from player.omr.model import RecognisedPage
from player.omr.recognition_cache import recognise_pages
from player.project.edition import Edition
from player.project.scans import in_page_order, remarks_on
from player.session.session import Session
from player.ui.alignment.align_commands import AlignCommands
from player.ui.common.commands import Actions
from player.ui.common.conditions import has_pages_without_bars
from player.ui.common.dialogs import choose_files, file_filter
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices
from player.ui.printed.title_dialog import TitleDialog
from player.ui.printed.view_choice import ViewChoice

_TOPIC = "bars"


class RecognitionCommands:
    """The commands that find bars, add printed pages, and give a score a title."""

    def __init__(
        self,
        window: QWidget,
        session: Session,
        jobs: Jobs,
        notices: Notices,
        choice: ViewChoice,
        align_commands: AlignCommands,
        actions: Actions,
    ) -> None:
        self._window = window
        self._session = session
        self._jobs = jobs
        self._notices = notices
        self._choice = choice
        self._align_commands = align_commands
        self._actions = actions
        actions.bind({"find_bars": self.find_bars, "add_pages": self._ask_for_pages})
        actions.bind({"title": lambda: TitleDialog(window, session).open()})

    def _lacks_bars(self) -> bool:
        return has_pages_without_bars(self._actions.context)

    def opened(self) -> None:
        """Finds the bars of pages that were just opened. For a saved file without bars, it only offers to."""
        edition = self._session.edition
        if edition and self._lacks_bars() and edition.document.disk_data is None:
            self.find_bars()
        else:
            self._offer_to_find_bars()

    def _offer_to_find_bars(self) -> None:
        """Offers to find or draw the bars, if the pages have none."""
        if self._lacks_bars():
            choices = ("Find the bars", self.find_bars), ("Draw them", self._actions["correct_bars"].trigger)
            self._notices.post(_TOPIC, "These pages have no bars yet.", *choices, holds=self._lacks_bars)

    def find_bars(self) -> None:
        """Starts to find the bars on all the pages of the first source."""
        edition = self._session.edition
        assert edition
        surfaces = edition.facsimiles[0].surfaces

        def find(progress: Progress) -> FoundBars:
            recognised = recognise_pages([surface.source for surface in surfaces], progress)
            with collection_paused():
                return prepare_bars(surfaces, recognised, edition.history.new_id)

        self._notices.withdraw(_TOPIC)
        text = f"Finding the bars on {count_with_noun(len(surfaces), 'page')}…"
        self._jobs.start("find bars", text, find, self._write_found_bars, stopped=self._offer_to_find_bars)

    def _write_found_bars(self, found: FoundBars) -> None:
        """Writes the recognised bars into the document, reports on them, and aligns any recordings."""
        edition = self._session.edition
        assert edition
        was_untouched = edition.document.disk_data is None and not edition.history.done
        if not self._session.edit(lambda _: facsimiles.write_found_bars(edition, edition.facsimiles[0], found)):
            return
        if was_untouched:
            # It can be had again by opening the pages, so closing need not ask.
            edition.history.mark_saved(edition.history.latest)
        score = edition.score
        uncertain = len(zones.uncertain_systems(edition, edition.facsimiles[0]))
        bars = count_with_noun(len(score.bars), "bar")
        lines = []
        if score.bars and len(score.movements) > 1:
            lines.append(f"{bars} found in {len(score.movements)} movements.")
        elif score.bars:
            lines.append(f"{bars} found.")
        if uncertain:
            lines.append(f"Please look over {count_with_noun(uncertain, 'uncertain system')}.")
        lines += [PlayerError(remark).sentence for remark in remarks_on(found.pages)]
        button = "Correct the bars", self._actions["correct_bars"].trigger
        self._notices.post(_TOPIC, " ".join(lines), button, brief=bool(score.bars) and len(lines) == 1)
        self._align_commands.align_new()

    def find_on_page(self, source: int, surface_index: int) -> None:
        """Starts to find the bars on one page again. The printed source and the page are given by index."""
        assert self._session.edition
        page = self._session.edition.facsimiles[source].surfaces[surface_index].source

        def write(recognised: list[RecognisedPage]) -> None:
            self._session.edit(
                lambda edition: facsimiles.write_page_bars(edition, source, surface_index, recognised[0])
            )

        self._jobs.start(
            "find bars", f"Finding the bars on page {surface_index + 1}…", partial(recognise_pages, [page]), write
        )

    def _ask_for_pages(self) -> None:
        assert self._session.edition
        folder = self._session.edition.document.path.parent
        choose_files(self._window, "Add printed pages", folder, file_filter(Use.PAGES), self.add_pages)

    def add_pages(self, paths: Sequence[Path]) -> None:
        """Starts to pair the bars of these pages with the score's, and then adds the pages as a printed source."""
        if paths and self._session.edition:
            work = partial(facsimiles.pair_pages, self._session.edition.score, in_page_order(paths))
            self._notices.withdraw("add pages")
            self._jobs.start("add pages", "Pairing the printed bars with the score…", work, self._add_paired_pages)

    def _add_paired_pages(self, pairing: facsimiles.PagePairing) -> None:
        """Adds the paired pages to the document, and shows them."""

        def add(edition: Edition) -> None:
            text = f"{facsimiles.add_pages(edition, pairing)} V switches between the pages and the notes."
            step = edition.history.latest
            self._notices.post("add pages", text, holds=lambda: step is edition.history.latest)

        if self._session.edit(add) and self._session.edition:
            self._choice.show_source(len(self._session.edition.facsimiles) - 1)

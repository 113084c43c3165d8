"""Pictures of pages that are not here: locating them, and asking before they are fetched."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from player.base import cache
from player.base.downloads import RedirectedError
from player.base.file_uses import Use, identify
from player.base.network_shares import host_of, share_host, trust
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.wording import count_with_noun
from player.editing import facsimiles
from player.pages.graphics import Graphic
from player.pages.iiif import fetch_pages
from player.project.edition import Edition
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.dialogs import ask, choose_file, file_filter
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices
from player.ui.printed.layout import PrintedLayout
from player.ui.printed.view_choice import ViewChoice
from player.ui.score.view import ScoreView

_TOPIC = "pictures"


class MissingPages:
    """Tells the user about the shown source's missing pages, and locates or downloads them."""

    def __init__(
        self,
        window: QWidget,
        session: Session,
        jobs: Jobs,
        notices: Notices,
        view: ScoreView,
        choice: ViewChoice,
        actions: Actions,
    ) -> None:
        self._window = window
        self._session = session
        self._jobs = jobs
        self._notices = notices
        self._view = view
        self._choice = choice
        self._explained: list[str] = []
        actions.bind({"locate_pages": self._ask_where})
        view.laid_out.connect(self._explain)

    @property
    def _missing(self) -> list[Graphic]:
        """The shown source's pictures that cannot be found."""
        return self._choice.shown.missing if self._choice.shown else []

    def _explain(self) -> None:
        """Says once why pages are missing, and offers a way to get them."""
        missing = self._missing
        if (references := [graphic.reference for graphic in missing]) == self._explained:
            return
        self._explained = references
        self._notices.withdraw(_TOPIC)
        if not missing or "fetch pages" in self._jobs.running:
            return
        pages = count_with_noun(len(missing), "page")
        locate = ("Locate…", self._ask_where)
        if host := host_of(references[0]):
            pages = count_with_noun(sum(host_of(one) == host for one in references), "page")
            self._ask_download_or_locate(
                {host}, f"The pictures of {pages} are online, at {host}. Download them and keep a copy?"
            )
        elif share := share_host(references[0]):
            text = f"The pages are on a network share, at {share}. Connect only if you know that computer."
            self._notices.post(_TOPIC, text, ("Connect", partial(self._connect, share)), locate, tone="warning")
        else:
            text = f"The picture is missing for {pages}: {missing[0].fault}. Meanwhile the bars are shown as boxes."
            self._notices.post(_TOPIC, text, locate, tone="warning")

    def _ask_download_or_locate(self, hosts: set[str | None], question: str) -> None:
        """Shows a question with the buttons Download, from these hosts, and Locate."""
        self._notices.post(_TOPIC, question, ("Download", partial(self._fetch, hosts)), ("Locate…", self._ask_where))

    def _look_again(self) -> None:
        """Looks for the pictures again, and lets any that are still missing be reported anew."""
        self._explained = []
        self._session.edit(Edition.look_for_pages_again)

    def _connect(self, host: str) -> None:
        """Trusts the host of a network share, and looks for the pages again."""
        trust(host)
        self._look_again()

    def _fetch(self, hosts: set[str | None]) -> None:
        """Downloads the missing pages that are at these hosts into the cache."""
        assert self._session.edition
        urls = list(dict.fromkeys(one.reference for one in self._missing))
        in_use = self._session.edition.files.cached_paths()

        def work(progress: Progress) -> None:
            fetch_pages(urls, hosts, progress)
            cache.trim([*map(cache.download_path, urls), *in_use])

        def ask_after_failure(error: PlayerError) -> None:
            self._look_again()
            if isinstance(error, RedirectedError):
                other = host_of(error.url)
                self._ask_download_or_locate(
                    {*hosts, other}, f"The server keeps the pictures at {other}. Download them from there?"
                )
            else:
                self._ask_download_or_locate(hosts, f"A picture could not be downloaded from {error}.")

        self._notices.withdraw(_TOPIC)
        text = "Downloading the pictures of the pages…"
        self._jobs.start("fetch pages", text, work, lambda _: self._look_again(), ask_after_failure, self._look_again)

    def _ask_where(self) -> None:
        """Asks the user to locate the first missing page from the one in view on."""
        edition = self._session.edition
        shown = self._choice.shown
        page = self._view.page
        assert edition and shown and isinstance(page, PrintedLayout)
        top = self._view.origin.y() + self._view.viewport().height() / 2
        first = next((piece.surface_index for piece in page.pieces_between(top, page.height)), 0)
        missing = [
            (n, surface.graphic) for n, surface in enumerate(shown.surfaces) if surface.graphic and not surface.source
        ]
        index, graphic = next((one for one in missing if one[0] >= first), missing[0])
        title = f"Locate page {index + 1}, {facsimiles.file_name(graphic)[:80]}"
        choose_file(
            self._window, title, edition.document.path.parent, file_filter(Use.PAGES), partial(self._locate, graphic)
        )

    def _locate(self, graphic: Graphic, path: Path) -> None:
        """Uses a file for a missing page. It asks first if the file has another name."""

        def locate(edition: Edition) -> None:
            facsimiles.locate_pages(edition, graphic, path)

        assert self._session.edition
        if (file := identify(path)).use is not Use.PAGES:
            self._notices.tell("edit", f"{path.name}: {file.why_not('a page', Use.PAGES)}.")
        elif facsimiles.found_beside(self._session.edition, [path]):
            self._session.edit(locate)
        else:
            question = f"The missing file is called {facsimiles.file_name(graphic)[:80]}. Use {path.name} in its place?"
            ask(self._window, question, ("Use it", lambda: self._session.edit(locate)))

    def take_dropped(self, paths: Sequence[Path]) -> bool:
        """Uses dropped files for the missing pages of the same names, and tells whether it did."""
        edition = self._session.edition
        if not edition or not facsimiles.found_beside(edition, paths):
            return False
        graphic = next(graphic for facsimile in edition.facsimiles for graphic in facsimile.missing)
        return self._session.edit(lambda _: facsimiles.locate_pages(edition, graphic, *paths))

"""Whether the score view shows the notes or a printed source."""

from functools import partial

from PySide6.QtGui import QActionGroup

from player.mei.document import Document
from player.pages.facsimile import Facsimile
from player.session.modes import Mode, Modes
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.widgets import menu_text
from player.ui.printed.facsimile_source import FacsimileSource
from player.ui.score.page import PageMaker
from player.ui.score.view import ScoreView


def _has_only_pages(document: Document) -> bool:
    """Tells whether a document has pages and no notes, as far as can be told before its score has been read."""
    return next(document.in_music("surface"), None) is not None and next(document.in_music("note", "nc"), None) is None


class ViewChoice:
    """Switches the score view between the engraved notes and the printed sources."""

    def __init__(
        self,
        session: Session,
        modes: Modes,
        view: ScoreView,
        engraving: PageMaker,
        facsimile_source: FacsimileSource,
        actions: Actions,
    ) -> None:
        self._session = session
        self._modes = modes
        self._view = view
        self._engraving = engraving
        self._facsimile_source = facsimile_source
        self._actions = actions
        self._wants_pages = False
        self._menu = actions.submenus["source"]
        self._menu.aboutToShow.connect(self._list_sources)
        actions.bind_switch("show_pages", lambda: self.shown is not None, self._toggle, view.maker_changed)
        for notifier in (
            session.timeline_changed,
            session.edited,
            modes.changed,
            session.options.switched["systems_only"],
        ):
            notifier.connect(self._apply)

    @property
    def shown(self) -> Facsimile | None:
        """The printed source that is shown, or None while the notes are."""
        return self._facsimile_source.facsimile if self._view.maker is self._facsimile_source else None

    def set_document(self, document: Document | None) -> None:
        """Starts the views on a new document. One with only pages is not engraved."""
        self._wants_pages = bool(document and _has_only_pages(document))
        self._view.set_maker(self._engraving)
        self._facsimile_source.set_document(document)
        self._view.set_document(None if self._wants_pages else document)

    def show_source(self, index: int) -> None:
        """Shows the printed source with this index."""
        self._wants_pages = True
        self._apply(index)

    def _toggle(self) -> None:
        """Switches between the pages and the notes."""
        self._modes.leave(Mode.CORRECTING)
        self._wants_pages = self.shown is None
        self._apply()

    def _apply(self, source: int | None = None) -> None:
        """Makes the view show what the file, the modes and the user's choice call for. `source` is a new choice."""
        edition = self._session.edition
        modes = self._modes
        sources = edition.facsimiles if edition else []
        has_notes = bool(edition and self._engraving.document is edition.document)
        has_boxes_to_correct = modes.is_in(Mode.CORRECTING)
        wants_systems = modes.is_in(Mode.PRESENTING) or self._session.options.is_on("systems_only")
        self._facsimile_source.show(
            self._facsimile_source.source if source is None else source, wants_systems and not has_boxes_to_correct
        )
        shows_pages = bool(sources) and (self._wants_pages or not has_notes)
        self._view.set_maker(self._facsimile_source if shows_pages or (edition and not has_notes) else self._engraving)
        self._actions.context.set_score_view(self.shown, is_engraved=has_notes)
        self._menu.menuAction().setVisible(len(sources) > 1)

    def _list_sources(self) -> None:
        self._menu.clear()
        group = QActionGroup(self._menu)
        for index, source in enumerate(self._session.edition.facsimiles if self._session.edition else []):
            action = self._menu.addAction(menu_text(source.label), partial(self.show_source, index))
            action.setCheckable(True)
            action.setChecked(source is self.shown)
            group.addAction(action)

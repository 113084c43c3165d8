"""The choice of part, for a file that has parts and no score."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QActionGroup

from player.project.loading import load
from player.score.structure import part_names
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.widgets import menu_text
from player.ui.files.opening import Request, same_place


class PartMenu:
    """The Part menu, which is shown only if the file has several parts."""

    def __init__(self, session: Session, open_file: Callable[[Request], None], actions: Actions) -> None:
        self._session = session
        self._open_file = open_file
        self._menu = actions.submenus["part"]
        self._group = QActionGroup(self._menu)
        session.edition_changed.connect(self._list)
        self._list()

    def _list(self) -> None:
        """Fills the menu with the parts of the open file."""
        edition = self._session.edition
        names = part_names(edition.document) if edition else []
        self._menu.clear()
        self._menu.menuAction().setVisible(len(names) > 1)
        for index, name in enumerate(names):
            action = self._menu.addAction(menu_text(name), partial(self._choose, index))
            action.setCheckable(True)
            action.setChecked(bool(edition and edition.document.part == index))
            self._group.addAction(action)

    def _choose(self, index: int) -> None:
        """Opens the file again with this part. The tick moves only when it has been read."""
        assert self._session.edition
        self._group.actions()[self._session.edition.document.part].setChecked(True)
        self._open_file(same_place(self._session)._replace(load=partial(load, part=index)))

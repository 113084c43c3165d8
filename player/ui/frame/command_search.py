"""The search that finds any command by its words."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QMenu, QTreeWidget, QTreeWidgetItem, QWidget

from player.base.wording import searchable
from player.ui.common import theme
from player.ui.common.commands import SEARCH_WORDS, Actions, shortcut_text
from player.ui.common.dialogs import FormDialog
from player.ui.common.menus import MENUS
from player.ui.common.widgets import Label

_FILLER = {"a", "an", "the", "to", "of", "in", "my", "how", "do", "i"}


class Found(NamedTuple):
    """An entry of a menu, with all by which it can be found."""

    action: QAction
    text: str
    path: str
    """The names of the menus that lead to it."""
    other_words: str
    is_enabled: bool


def _plain(action: QAction) -> str:
    """Returns an entry's text without the marks for its underlined letter."""
    return re.sub(r"&(.)", r"\1", action.text())


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", searchable(text))


def _entries_of(menu: QMenu, path: tuple[str, ...], other_words: str) -> Iterator[Found]:
    """Yields the entries of a menu and of its submenus, also of those that are filled only when they open."""
    if menu.isEnabled():
        menu.aboutToShow.emit()
    submenus = {child.menuAction(): child for child in menu.findChildren(QMenu)}
    for action in menu.actions():
        if action.isSeparator() or not action.isVisible():
            continue
        words = f"{other_words} {action.property(SEARCH_WORDS) or ''}"
        if action in submenus:
            yield from _entries_of(submenus[action], (*path, _plain(action)), words)
        else:
            yield Found(action, _plain(action), " › ".join(path), words, action.isEnabled() and menu.isEnabled())


def menu_entries(actions: Actions) -> list[Found]:
    """Returns every entry of the window's menus."""
    menus = (actions.submenus[menu.name] for menu in MENUS)
    return [found for menu in menus for found in _entries_of(menu, (_plain(menu.menuAction()),), "")]


def _distance(word: str, found: Found) -> int | None:
    """Returns how far a typed word is from an entry: 0 if it begins a word of its text, or None if nothing fits."""
    own = _words(found.text)
    others = _words(f"{found.other_words} {found.path}")
    if any(one.startswith(word) for one in own):
        return 0
    if any(one.startswith(word) for one in others):
        return 1
    return 4 if get_close_matches(word, own + others, 1, 0.78) else None


def matches(entries: list[Found], query: str) -> list[Found]:
    """Returns the entries that have all the typed words, in any order and allowing for slips, the best first."""
    typed = _words(query)
    words = [word for word in typed if word not in _FILLER] or typed
    ranked = []
    for found in entries:
        distances = [distance for word in words if (distance := _distance(word, found)) is not None]
        if len(distances) == len(words):
            ranked.append((sum(distances), not found.is_enabled, found))
    return [found for *_, found in sorted(ranked, key=lambda row: row[:2])]


class CommandSearch(FormDialog):
    """Lists the commands that match what is typed, each with its menu and its key. Enter carries one out."""

    def __init__(self, window: QWidget, actions: Actions) -> None:
        super().__init__(window, "Find a command")
        self._window = window
        self._entries = menu_entries(actions)
        self.found: list[Found] = []
        self.search = QLineEdit(placeholderText="What would you like to do?")
        self.search.setAccessibleName("Find a command")
        self.list = QTreeWidget(columnCount=3)
        self.list.setObjectName("commands")
        self.list.setAccessibleName("Commands")
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setMinimumSize(min(720, window.width() - 60), min(320, window.height() // 2))
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)
        self.list.setColumnWidth(1, 200)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.hint = Label(role="muted", scale=0.92)
        for widget in (self.search, self.list, self.hint):
            self.form.addRow(widget)
        self.search.textChanged.connect(self._list)
        self.list.currentItemChanged.connect(self._show_hint)
        self.list.itemClicked.connect(self._carry_out)
        self._list("")

    def _list(self, query: str) -> None:
        self.found = matches(self._entries, query)
        self.list.clear()
        muted = theme.colour(theme.current().muted)
        for found in self.found:
            keys = shortcut_text(found.action)
            item = QTreeWidgetItem(self.list, [found.text, found.path, keys])
            for column in range(1 if found.is_enabled else 0, 3):
                item.setForeground(column, muted)
        if first := self.list.topLevelItem(0):
            self.list.setCurrentItem(first)
        self._show_hint()

    def _current(self) -> Found | None:
        row = self.list.currentIndex().row()
        return self.found[row] if 0 <= row < len(self.found) else None

    def _show_hint(self) -> None:
        if not (found := self._current()):
            self.hint.setText("No command has these words.")
        else:
            self.hint.setText("Press Enter to do it." if found.is_enabled else "This has nothing to work on just now.")

    def _carry_out(self) -> None:
        if (found := self._current()) and found.is_enabled:
            # Once the dialog has gone, so that the command can take the keyboard.
            QTimer.singleShot(0, found.action, found.action.trigger)
            self.accept()
            self._window.activateWindow()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._carry_out()
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.list.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

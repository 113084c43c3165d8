"""Makes the menus and actions from the table of commands, and keeps them enabled and ticked as they should be."""

import re
import sys
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from player.base.notifier import Notifier
from player.session.modes import Mode, Modes, Scope
from player.session.options import SWITCHES, Options
from player.session.views import View, Views
from player.ui.common import theme
from player.ui.common.conditions import Condition, Context
from player.ui.common.menus import COMMANDS, MENUS, Command, Menu, Submenu
from player.ui.common.widgets import tooltip

SEARCH_WORDS = "search_words"
"""The property of an action that holds the other words by which it is found."""


def keys_of(command: Command) -> list[QKeySequence]:
    """Returns a command's shortcuts on this system, with the one to show first."""
    keys = command.keys
    if sys.platform == "darwin":
        # F11 shows the desktop there, and the other function keys need Fn.
        function_keys = [key for key in keys if re.fullmatch(r"F\d+", key)]
        other_keys = [key for key in keys if key not in function_keys]
        keys = (*other_keys, *(key for key in function_keys if key != "F11"))
    return list(map(QKeySequence, keys))


def key_text(command: Command) -> str:
    """Returns a command's first shortcut as this system writes it, or an empty text if it has none."""
    return keys_of(command)[0].toString(QKeySequence.SequenceFormat.NativeText) if command.keys else ""


def shortcut_text(action: QAction) -> str:
    """Returns an action's first shortcut as this system writes it, or an empty text if it has none."""
    return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)


class Actions:
    """The menus and Qt actions that are made from the table of commands, looked up by a command's name.

    They hold no state of their own. Ticks show the options and modes, and only this class enables or disables them.
    """

    def __init__(self, window: QMainWindow, modes: Modes, views: Views, options: Options, context: Context) -> None:
        self.context = context
        self.submenus: dict[str, QMenu] = {}
        """Every menu, at any depth, by its name in the table."""
        self.about_to_run: Notifier[str] = Notifier()
        """The name of a command. Handlers that a listener binds to it are run too."""
        self._handlers: dict[str, Notifier[()]] = {}
        self._window = window
        self._modes = modes
        self._views = views
        self._actions: dict[str, QAction] = {}
        self._rules: list[tuple[QAction | QMenu, Scope, Condition | None]] = []
        self._groups: list[QMenu] = []
        """The groups inside menus, each after those that it holds."""
        for menu in MENUS:
            self._fill_menu(window.menuBar().addMenu(menu.text), menu, Scope())
        for switch in SWITCHES:
            self.bind_switch(
                switch, partial(options.is_on, switch), partial(options.toggle, switch), options.switched[switch]
            )
        context.changed.connect(self._update_enabled)
        modes.changed.connect(self._update_enabled)
        modes.changed.connect(self._update_play_keys)
        self._update_enabled()

    def _fill_menu(self, widget: QMenu, menu: Menu, outer_scope: Scope) -> None:
        """Adds the commands, groups, submenus and separators of a menu in the table to its widget."""
        self.submenus[menu.name] = widget
        scope = menu.scope or outer_scope
        for entry in menu.entries:
            if isinstance(entry, Command):
                self._add_command(widget, entry, scope)
            elif isinstance(entry, Menu):
                group = widget.addMenu(entry.text)
                self._fill_menu(group, entry, scope)
                self._groups.append(group)
            elif isinstance(entry, Submenu):
                submenu = self.submenus[entry.name] = widget.addMenu(entry.text)
                submenu.menuAction().setProperty(SEARCH_WORDS, entry.also)
                self._rules.append((submenu, entry.scope or scope, entry.needs))
            else:
                widget.addSeparator()

    def _add_command(self, menu: QMenu, command: Command, menu_scope: Scope) -> None:
        """Makes a command's action, with its shortcuts and its rule for enabling, and adds it to menu and window."""
        action = self._actions[command.name] = QAction(command.text, self._window, checkable=command.checkable)
        self._rules.append((action, command.scope or menu_scope, command.needs))
        action.setShortcuts(keys_of(command))
        name = f"{command.text} ({key_text(command)})" if command.keys else command.text
        action.setToolTip(tooltip(name, command.about))
        action.setProperty(SEARCH_WORDS, command.also)
        handlers = self._handlers[command.name] = Notifier()
        if command.opens_edit:
            handlers.connect(lambda: self._views.show(View.EDIT))
        action.triggered.connect(lambda: self._run(command.name))
        action.setIconText(command.short)
        action.setIconVisibleInMenu(False)
        menu.addAction(action)
        # On the window too, so that the keys work while the menu bar is hidden.
        self._window.addAction(action)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def bind(self, handlers: Mapping[str, Callable[[], object]]) -> None:
        """Connects handlers to commands, by name. A command may have several, which run in the order of binding."""
        for name, handler in handlers.items():
            self._handlers[name].connect(handler)

    def _run(self, name: str) -> None:
        self.about_to_run.emit(name)
        self._handlers[name].emit()

    def bind_switch(
        self, name: str, is_on: Callable[[], bool], toggle: Callable[[], object], changed: Notifier[()]
    ) -> None:
        """Connects a checkable command: it calls `toggle`, and its tick shows `is_on` whenever `changed` is emitted."""

        def show() -> None:
            self._actions[name].setChecked(is_on())

        # Shown afterwards too, since Qt has ticked it even if `toggle` refuses.
        self.bind({name: toggle})
        self.bind({name: show})
        changed.connect(show)
        show()

    def switch_on(self, name: str) -> None:
        """Triggers a checkable command, unless it is ticked already."""
        if not self._actions[name].isChecked():
            self._actions[name].trigger()

    def with_keys(self, keys: QKeySequence | None) -> QAction | None:
        """Returns the enabled action that has this shortcut, if there is one."""
        return next((one for one in self._actions.values() if one.isEnabled() and keys in one.shortcuts()), None)

    def _update_enabled(self) -> None:
        """Enables each command and submenu that the modes allow and whose condition holds, and disables the rest."""
        for item, scope, needs in self._rules:
            item.setEnabled(self._modes.allows(scope) and (needs is None or needs(self.context)))
        for group in self._groups:
            # Only its entry: disabling the menu itself would disable the submenus in it for good.
            entries = (entry for entry in group.actions() if not entry.isSeparator())
            group.menuAction().setEnabled(any(entry.isEnabled() for entry in entries))

    def _update_play_keys(self) -> None:
        # Besides PageUp and PageDown, clickers send one of these from their "blank screen" button.
        keys = ("Space", ".", "B") if self._modes.is_in(Mode.PRESENTING) else ("Space",)
        self._actions["play"].setShortcuts(list(map(QKeySequence, keys)))

    def restyle(self) -> None:
        """Gives the actions their icons in the colours of the current theme."""
        for command in COMMANDS:
            if command.icon:
                self._actions[command.name].setIcon(theme.icon(command.icon))

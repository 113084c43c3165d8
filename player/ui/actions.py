"""Every command, once. The menus, the buttons, the keys and the key list are all made from this table."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from player.ui import theme


class Command(NamedTuple):
    name: str
    text: str
    keys: tuple[str, ...] = ()
    icon: str = ""
    checkable: bool = False
    needs_file: bool = True


class Submenu(NamedTuple):
    name: str
    text: str


MENUS: dict[str, list[Command | Submenu | None]] = {
    "&File": [
        Command("open", "Open…", ("Ctrl+O",), needs_file=False),
        Submenu("recent", "Open recent"),
        Command("demo", "Open the demo", needs_file=False),
        None,
        Command("locate", "Locate missing audio…"),
        None,
        Command("close", "Close", ("Ctrl+W",)),
        Command("quit", "Quit", ("Ctrl+Q",), needs_file=False),
    ],
    "&Play": [
        Command("play", "Play or pause", ("Space",), "play"),
        Command("to_start", "Go to the start", ("Home",), "start"),
        Command("previous_bar", "Previous bar", ("Left",), "previous"),
        Command("next_bar", "Next bar", ("Right",), "next"),
        Command("other_pass", "Same bar, next time it is played", ("P",)),
        Command("go_to_bar", "Go to bar…", ("Ctrl+G", "G")),
        None,
        Command("previous_annotation", "Previous annotation", ("Ctrl+Left",)),
        Command("next_annotation", "Next annotation", ("Ctrl+Right",)),
        None,
        Command("next_recording", "Next recording", ("R",)),
        None,
        Command("louder", "Louder", ("Ctrl+Up",)),
        Command("quieter", "Quieter", ("Ctrl+Down",)),
        Command("sound", "Sound output…", needs_file=False),
    ],
    "&View": [
        Command("zoom_in", "Larger score", ("Ctrl++", "Ctrl+="), "zoom-in"),
        Command("zoom_out", "Smaller score", ("Ctrl+-",), "zoom-out"),
        Command("zoom_reset", "Normal score size", ("Ctrl+0",)),
        Command("fit", "Fit the score and the timeline", ("F",), "fit"),
        Command("show_music", "Back to the music", ("C",)),
        None,
        Command("timeline_in", "Zoom the timeline in", ("+", "=")),
        Command("timeline_out", "Zoom the timeline out", ("-",)),
        None,
        Command("annotations", "Annotations", ("Ctrl+1",), "annotations", checkable=True),
        Command("timeline", "Timeline", ("Ctrl+2",), checkable=True),
        Command("problems", "Problems", ("Ctrl+3",), "warning", checkable=True),
        Command("search", "Search the annotations", ("Ctrl+F",)),
        None,
        Submenu("theme", "Theme"),
    ],
    "&Help": [
        Command("keys", "Keys", ("F1", "?"), needs_file=False),
        Command("about", "About mei-player", needs_file=False),
    ],
}
COMMANDS = [entry for entries in MENUS.values() for entry in entries if isinstance(entry, Command)]


def key_text(command: Command) -> str:
    return QKeySequence(command.keys[0]).toString(QKeySequence.SequenceFormat.NativeText) if command.keys else ""


class Actions:
    def __init__(self, window: QMainWindow) -> None:
        self._actions: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        for title, entries in MENUS.items():
            menu = window.menuBar().addMenu(title)
            for entry in entries:
                if isinstance(entry, Command):
                    action = self._actions[entry.name] = QAction(entry.text, window, checkable=entry.checkable)
                    action.setShortcuts([QKeySequence(key) for key in entry.keys])
                    action.setToolTip(f"{entry.text} ({key_text(entry)})" if entry.keys else entry.text)
                    action.setIconVisibleInMenu(False)
                    menu.addAction(action)
                    # On the window too, so that the keys work while the menu bar is hidden.
                    window.addAction(action)
                elif entry:
                    self.submenus[entry.name] = menu.addMenu(entry.text)
                else:
                    menu.addSeparator()

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def bind(self, handlers: Mapping[str, Callable[[], object]]) -> None:
        for name, handler in handlers.items():
            self._actions[name].triggered.connect(lambda _=False, handler=handler: handler())

    def set_file_open(self, is_open: bool) -> None:
        for command in COMMANDS:
            self._actions[command.name].setEnabled(is_open or not command.needs_file)

    def restyle(self) -> None:
        for command in COMMANDS:
            if command.icon:
                self._actions[command.name].setIcon(theme.icon(command.icon))

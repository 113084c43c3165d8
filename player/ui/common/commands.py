"""Every command, once. The menus, the buttons, the keys and the key list are all made from this table."""

import re
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from player.base.notifier import Notifier
from player.session.modes import Mode, Modes, Scope
from player.session.options import SWITCHES, Options
from player.ui.common import theme


class Command(NamedTuple):
    name: str
    text: str
    keys: tuple[str, ...] = ()
    icon: str = ""
    checkable: bool = False
    scope: Scope | None = None
    """If not that of its menu."""
    short: str = ""
    """For a button."""


class Group:
    """A submenu of commands."""

    def __init__(self, text: str, *commands: Command) -> None:
        self.text = text
        self.commands = commands


class Submenu(NamedTuple):
    name: str
    text: str


_ANY_TIME = Scope(needs_file=False)
_EVEN_PRESENTING = Scope(while_presenting=True)
_ALWAYS = Scope(needs_file=False, while_presenting=True)
_TAPPING = Scope(only_in=Mode.TAPPING)
# The others are disabled while presenting, not just out of sight: on macOS the menu bar cannot be hidden.
_MENU_SCOPES = {"&Play": _EVEN_PRESENTING, "Pre&sent": _EVEN_PRESENTING}

MENUS: dict[str, list[Command | Group | Submenu | None]] = {
    "&File": [
        Command("open", "Open…", ("Ctrl+O",), scope=_ANY_TIME),
        Submenu("recent", "Open recent"),
        None,
        Command("save", "Save", ("Ctrl+S",)),
        Command("save_as", "Save as…", ("Ctrl+Shift+S",)),
        Command("collect", "Save a copy with its audio and pages…"),
        None,
        Command("import", "Import bar times or labels…"),
        Submenu("export", "Export"),
        Command("cut", "Cut the clips into audio files…"),
        None,
        Command("guide", "Listening guide for students…"),
        Command("handout", "Printable handout…"),
        Command("example", "Music example…"),
        None,
        Command("close", "Close", ("Ctrl+W",)),
        Command("quit", "Quit", ("Ctrl+Q",), scope=_ALWAYS),
    ],
    "&Edit": [
        Command("undo", "Undo", ("Ctrl+Z",), "undo"),
        Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "redo"),
        None,
        Command("add_point", "Add a point in time", ("M",), "point", short="Point"),
        Command("split", "Split at the playhead", ("S",), "split", short="Split"),
        Command("merge", "Merge", ("J",)),
        Command("rename", "Edit the label", ("F2",)),
        Command("delete", "Delete", ("Del", "Backspace")),
        None,
        Group(
            "Move",
            Command("begin_here", "Begin at the playhead", ("I",)),
            Command("end_here", "End at the playhead", ("O",)),
            Command("earlier", "100 ms earlier", ("Shift+Left",)),
            Command("later", "100 ms later", ("Shift+Right",)),
            Command("slightly_earlier", "20 ms earlier", ("Alt+Shift+Left",)),
            Command("slightly_later", "20 ms later", ("Alt+Shift+Right",)),
            Command("inspect", "Type exact times", ("Ctrl+I",)),
        ),
        Group(
            "Link",
            Command("link", "Link to the score", ("K",)),
            Command("unlink", "Unlink from the score", ("Shift+K",)),
            Command("relative", "Attach to the point before, or detach", ("Shift+R",)),
        ),
        Group(
            "Select",
            Command("next_point", "Select the next point", (".",)),
            Command("previous_point", "Select the previous point", (",",)),
            Command("extend_points", "Select the next point too", (">",)),
            Command("clip_here", "Select the clip or span at the playhead", ("Down",)),
            Command("extend_clips", "Select the next clip too", ("Shift+Down",)),
            Command("bar_here", "Select the bar at the playhead", ("B",)),
            Command("extend_bars", "Select the next bar too", ("Shift+B",)),
            Command("next_note", "Select the next note", ("Alt+Right",)),
            Command("extend_notes", "Select the next note of this voice too", ("Shift+N",)),
            Command("previous_note", "Select the previous note", ("Alt+Left",)),
            Command("select_all", "Select all clips and points", ("Ctrl+A",)),
        ),
        Command("snap", "Snap to barlines, points and onsets", (), "snap", checkable=True),
    ],
    "&Analysis": [
        Command("add_clip", "Mark a section or span", ("N",), "clip", short="Mark"),
        Command("chords", "Type chords", ("Ctrl+K",), "chords", short="Chords"),
        Command("annotate", "Write an annotation", ("A",), "annotate", short="Annotate"),
        Command("edit_annotation", "Edit the current annotation", ("Shift+A",)),
        None,
        Submenu("layers", "Show layers"),
        Group(
            "Convert",
            Command("to_spans", "This recording's clips to spans of the score"),
            Command("to_clips", "Spans of the score to clips of this recording"),
        ),
    ],
    "&Recording": [
        Command("add_recording", "Add recordings…"),
        Command("add_folder", "Add a folder of recordings…"),
        Command("recording", "Name and audio files…"),
        Command("locate", "Locate missing audio…"),
        Command("remove_recording", "Remove this recording"),
        None,
        Command("align", "Align with the score", ("Ctrl+R",), "align", short="Align"),
        Command("align_notes", "Align every note", ("Ctrl+Shift+R",)),
        Command("next_doubt", "Review the next doubtful bar", ("D",)),
        Command("accept", "Accept the bar, or the selected points", ("Y",)),
        None,
        Command("tap_along", "Tap along", ("T",), "tap", checkable=True, short="Tap along"),
        Group(
            "While tapping",
            Command("tap", "Tap a bar", (";", "Return", "Enter"), scope=_TAPPING),
            Command("other_way", "Tap: repeat, or go on", ("W",), scope=_TAPPING),
        ),
        Command("against_score", "Hear the score in the right ear", ("H",), checkable=True),
        Command("clicks", "Click on each bar", ("Shift+T",), "click", checkable=True),
    ],
    "&Play": [
        Command("play", "Play or pause", ("Space",), "play"),
        Command("go_to_bar", "Go to a bar, or select bars…", ("Ctrl+G", "G")),
        Group(
            "Go to",
            Command("to_start", "Start", ("Home",), "start"),
            Command("previous_bar", "Previous bar", ("Left",), "previous"),
            Command("next_bar", "Next bar", ("Right",), "next"),
            Command("other_pass", "Same bar, next time it is played", ("P",)),
            Command("previous_section", "Previous section", ("PgUp",)),
            Command("next_section", "Next section", ("PgDown",)),
            Command("previous_annotation", "Previous annotation", ("Ctrl+Left",)),
            Command("next_annotation", "Next annotation", ("Ctrl+Right",)),
        ),
        None,
        Command("loop", "Loop the selection or section", ("L",), "loop", checkable=True),
        Command("play_once", "Play the selection or section, then stop", ("Shift+Space",)),
        Submenu("lead_in", "Lead-in"),
        Group(
            "Speed",
            Command("slower", "Slower", ("[",)),
            Command("faster", "Faster", ("]",)),
            Command("normal_speed", "Normal speed", ("\\",)),
        ),
        None,
        Command("next_recording", "Next recording, at the same place", ("R",)),
        Command("written", "Hear the score itself, or the recording again", ("Shift+W",)),
        None,
        Group(
            "Volume",
            Command("louder", "Louder", ("Ctrl+Up",)),
            Command("quieter", "Quieter", ("Ctrl+Down",)),
            Command("match_loudness", "Match loudness", checkable=True),
        ),
        Command("sound", "Sound output…", scope=_ALWAYS),
    ],
    "&View": [
        Command("staves", "Staves…", ("Shift+S",), "staves", scope=_EVEN_PRESENTING),
        Command("one_line", "Score as one line", checkable=True, scope=_EVEN_PRESENTING),
        Command("recording_key", "Score in the recording's key", checkable=True, scope=_EVEN_PRESENTING),
        None,
        Group(
            "Zoom",
            Command("zoom_in", "Larger score", ("Ctrl++", "Ctrl+="), "zoom-in", scope=_EVEN_PRESENTING),
            Command("zoom_out", "Smaller score", ("Ctrl+-",), "zoom-out", scope=_EVEN_PRESENTING),
            Command("zoom_reset", "Normal score size", ("Ctrl+0",)),
            Command("timeline_in", "Zoom the timeline in", ("+", "=")),
            Command("timeline_out", "Zoom the timeline out", ("-",)),
        ),
        Command("fit", "Fit the score and the timeline", ("F",), "fit", scope=_EVEN_PRESENTING),
        Command("show_music", "Scroll to the sounding bar", ("C",), scope=_EVEN_PRESENTING),
        None,
        Command("annotations", "Annotations", ("Ctrl+1",), "annotations", checkable=True),
        Command("recordings", "Recordings", ("Ctrl+7",), checkable=True),
        Command("compare", "Compare", ("Ctrl+4",), "compare", checkable=True),
        Command("timeline", "Timeline", ("Ctrl+2",), checkable=True),
        Command("spectrogram", "Spectrogram", ("Ctrl+5",), "spectrogram", checkable=True),
        Group(
            "More",
            Command("problems", "Problems", ("Ctrl+3",), "warning", checkable=True),
            Command("video", "Video", ("Ctrl+6",), checkable=True),
            Command("large_chart", "Compare in the main area", ("Ctrl+8",), "larger", checkable=True, short="Larger"),
            Command("search", "Search the annotations", ("Ctrl+F",)),
        ),
        None,
        Submenu("part", "Part"),
        Submenu("theme", "Theme"),
    ],
    "Pa&ges": [
        Command("show_pages", "Show the printed pages", ("V",), "pages", checkable=True, scope=_EVEN_PRESENTING),
        Submenu("source", "Source"),
        Command("systems_only", "Systems only, without margins", ("Shift+V",), checkable=True),
        None,
        Command("correct_bars", "Correct the bars", ("E",), "bars", checkable=True, short="Correct bars"),
        Command("find_bars", "Find the bars"),
        None,
        Command("title", "Title and composer…"),
        Command("add_pages", "Add printed pages to this score…"),
        Command("locate_pages", "Locate missing pages…"),
    ],
    "Pre&sent": [
        Command("present", "Presentation", ("F5", "F11", "Ctrl+Shift+P"), "present", checkable=True),
        Submenu("screen", "On screen"),
        None,
        Command("pause_at_annotations", "Pause at each annotation", ("5",), checkable=True),
        Submenu("types", "Annotation types"),
        Command("caption_words", "Show the words of the song", ("4",), checkable=True),
        Command("hide_annotations", "Hide annotations", ("1",), checkable=True),
        Command("hide_highlight", "Hide the highlight and the form", ("2",), checkable=True),
        Command("hide_score", "Hide the score", ("3",), checkable=True),
        Command("turn_pages", "Turn pages instead of scrolling", checkable=True),
    ],
    "&Help": [
        Command("manual", "Manual", scope=_ANY_TIME),
        Command("demo", "Open the demo", scope=_ANY_TIME),
        Command("keys", "Keys", ("F1", "?"), scope=_ALWAYS),
        Command("diagnostics", "Copy diagnostics", scope=_ANY_TIME),
        Command("empty_cache", "Empty the cache…", scope=_ANY_TIME),
        Command("about", "About mei-player", scope=_ANY_TIME),
    ],
}


def commands_in(title: str) -> list[Command]:
    groups = (entry.commands if isinstance(entry, Group) else [entry] for entry in MENUS[title])
    return [command for group in groups for command in group if isinstance(command, Command)]


COMMANDS = [command for title in MENUS for command in commands_in(title)]

_SCOPES = {
    **{one.name: one.scope or _MENU_SCOPES.get(title, Scope()) for title in MENUS for one in commands_in(title)},
    "recent": _ANY_TIME,
    "export": Scope(),
    "part": Scope(),
    "layers": Scope(),
}


def keys_of(command: Command) -> list[QKeySequence]:
    keys = command.keys
    if sys.platform == "darwin":
        # F11 shows the desktop there, and the other function keys need Fn.
        keys = tuple(sorted((key for key in keys if key != "F11"), key=lambda key: bool(re.fullmatch(r"F\d+", key))))
    return list(map(QKeySequence, keys))


def key_text(command: Command) -> str:
    return keys_of(command)[0].toString(QKeySequence.SequenceFormat.NativeText) if command.keys else ""


class Actions:
    """They hold no state of their own: ticks and enabling only show that of the options and the modes."""

    def __init__(self, window: QMainWindow, modes: Modes, options: Options) -> None:
        self._modes = modes
        self._actions: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        self._unavailable: set[str] = set()
        for title, entries in MENUS.items():
            menu = self.submenus[title.replace("&", "")] = window.menuBar().addMenu(title)
            for entry in entries:
                if isinstance(entry, Command):
                    self._add(window, menu, entry)
                elif isinstance(entry, Group):
                    submenu = menu.addMenu(entry.text)
                    for command in entry.commands:
                        self._add(window, submenu, command)
                elif entry:
                    self.submenus[entry.name] = menu.addMenu(entry.text)
                else:
                    menu.addSeparator()
        for switch in SWITCHES:
            self.bind_switch(
                switch, partial(options.is_on, switch), partial(options.toggle, switch), options.switched[switch]
            )
        modes.changed.connect(self._show_modes)
        self._show_modes()

    def _add(self, window: QMainWindow, menu: QMenu, command: Command) -> None:
        action = self._actions[command.name] = QAction(command.text, window, checkable=command.checkable)
        action.setShortcuts(keys_of(command))
        action.setToolTip(f"{command.text} ({key_text(command)})" if command.keys else command.text)
        action.setIconText(command.short)
        action.setIconVisibleInMenu(False)
        menu.addAction(action)
        # On the window too, so that the keys work while the menu bar is hidden.
        window.addAction(action)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def bind(self, handlers: Mapping[str, Callable[[], object]]) -> None:
        for name, handler in handlers.items():
            self._actions[name].triggered.connect(lambda _=False, handler=handler: handler())

    def bind_switch(
        self, name: str, is_on: Callable[[], bool], toggle: Callable[[], object], changed: Notifier[()]
    ) -> None:
        def show() -> None:
            self._actions[name].setChecked(is_on())

        # Shown afterwards too, since Qt has ticked it even if `toggle` refuses.
        self.bind({name: toggle})
        self.bind({name: show})
        changed.connect(show)
        show()

    def with_keys(self, keys: QKeySequence | None) -> QAction | None:
        return next((one for one in self._actions.values() if one.isEnabled() and keys in one.shortcuts()), None)

    def set_available(self, name: str, available: bool) -> None:
        """Whether a command or submenu has anything to act on."""
        if available:
            self._unavailable.discard(name)
        else:
            self._unavailable.add(name)
        self._enable(name)

    def _show_modes(self) -> None:
        for name in _SCOPES:
            self._enable(name)
        # Besides PageUp and PageDown, clickers send one of these from their "blank screen" button.
        keys = ("Space", ".", "B") if self._modes.is_in(Mode.PRESENTING) else ("Space",)
        self._actions["play"].setShortcuts(list(map(QKeySequence, keys)))

    def _enable(self, name: str) -> None:
        enabled = name not in self._unavailable and self._modes.allows(_SCOPES[name])
        (self._actions.get(name) or self.submenus[name]).setEnabled(enabled)

    def restyle(self) -> None:
        for command in COMMANDS:
            if command.icon:
                self._actions[command.name].setIcon(theme.icon(command.icon))

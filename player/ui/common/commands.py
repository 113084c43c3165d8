"""The table of all commands. The menus, the buttons, the shortcuts and what is enabled all come from it."""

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
from player.ui.common import conditions, theme
from player.ui.common.conditions import Condition, Context


class Command(NamedTuple):
    """A row of the table of commands. A feature gives it a handler with `Actions.bind`."""

    name: str
    text: str
    keys: tuple[str, ...] = ()
    icon: str = ""
    checkable: bool = False
    scope: Scope | None = None
    """The modes in which it may be used, if they are not those of its menu."""
    needs: Condition | None = None
    """What there must be for it to act on. It is disabled otherwise."""
    short: str = ""
    """The text of its button."""


class Group:
    """A submenu of commands."""

    def __init__(self, text: str, *commands: Command) -> None:
        self.text = text
        self.commands = commands


class Submenu(NamedTuple):
    """A submenu that a feature fills. `scope` and `needs` are as for a command."""

    name: str
    text: str
    scope: Scope | None = None
    needs: Condition | None = None


_Entry = Command | Group | Submenu | None
"""An entry of a menu. None is a separator."""


class Menu(NamedTuple):
    """A menu of the menu bar."""

    name: str
    text: str
    entries: list[_Entry]
    scope: Scope = Scope()

    @property
    def commands(self) -> list[Command]:
        """The menu's commands, with those of its groups."""
        groups = (entry.commands if isinstance(entry, Group) else [entry] for entry in self.entries)
        return [command for group in groups for command in group if isinstance(command, Command)]


_ANY_TIME = Scope(needs_file=False)
_EVEN_PRESENTING = Scope(while_presenting=True)
_ALWAYS = Scope(needs_file=False, while_presenting=True)
_TAPPING = Scope(only_in=Mode.TAPPING)

_FILE_MENU: list[_Entry] = [
    Command("open", "Open…", ("Ctrl+O",), scope=_ANY_TIME),
    Submenu("recent", "Open recent", _ANY_TIME, needs=conditions.has_recent_files),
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
]
_EDIT_MENU: list[_Entry] = [
    Command("undo", "Undo", ("Ctrl+Z",), "undo", needs=conditions.can_undo),
    Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "redo", needs=conditions.can_redo),
    None,
    Command("add_point", "Add a point in time", ("M",), "point", short="Point"),
    Command("split", "Split at the playhead", ("S",), "split", short="Split"),
    Command("merge", "Merge", ("J",), needs=conditions.has_selected_items),
    Command("rename", "Edit the label", ("F2",), needs=conditions.has_selected_items),
    Command("delete", "Delete", ("Del", "Backspace")),
    None,
    Group(
        "Move",
        Command("begin_here", "Begin at the playhead", ("I",)),
        Command("end_here", "End at the playhead", ("O",)),
        Command("earlier", "100 ms earlier", ("Shift+Left",), needs=conditions.has_selected_items),
        Command("later", "100 ms later", ("Shift+Right",), needs=conditions.has_selected_items),
        Command("slightly_earlier", "20 ms earlier", ("Alt+Shift+Left",), needs=conditions.has_selected_items),
        Command("slightly_later", "20 ms later", ("Alt+Shift+Right",), needs=conditions.has_selected_items),
        Command("inspect", "Type exact times", ("Ctrl+I",), needs=conditions.has_selected_clip_or_point),
    ),
    Group(
        "Link",
        Command("link", "Link to the score", ("K",), needs=conditions.has_selected_clip_or_point),
        Command("unlink", "Unlink from the score", ("Shift+K",), needs=conditions.has_selected_clip_or_point),
        Command(
            "relative",
            "Attach to the point before, or detach",
            ("Shift+R",),
            needs=conditions.has_selected_clip_or_point,
        ),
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
]
_ANALYSIS_MENU: list[_Entry] = [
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
]
_RECORDING_MENU: list[_Entry] = [
    Command("add_recording", "Add recordings…"),
    Command("add_folder", "Add a folder of recordings…"),
    Command("recording", "Name and audio files…", needs=conditions.plays_a_recording),
    Command("locate", "Locate missing audio…", needs=conditions.has_missing_audio),
    Command("remove_recording", "Remove this recording", needs=conditions.plays_a_recording),
    None,
    Command("align", "Align with the score", ("Ctrl+R",), "align", short="Align"),
    Command("align_notes", "Align every note", ("Ctrl+Shift+R",), needs=conditions.has_more_than_pages),
    Command("next_doubt", "Review the next doubtful bar", ("D",)),
    Command("accept", "Accept the bar, or the selected points", ("Y",)),
    None,
    Command("tap_along", "Tap along", ("T",), "tap", checkable=True, short="Tap along"),
    Group(
        "While tapping",
        Command("tap", "Tap a bar", (";", "Return", "Enter"), scope=_TAPPING),
        Command("other_way", "Tap: repeat, or go on", ("W",), scope=_TAPPING, needs=conditions.can_tap_another_way),
    ),
    Command("against_score", "Hear the score in the right ear", ("H",), checkable=True),
    Command("clicks", "Click on each bar", ("Shift+T",), "click", checkable=True),
]
_PLAY_MENU: list[_Entry] = [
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
    Submenu("lead_in", "Lead-in", _ALWAYS),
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
]
_VIEW_MENU: list[_Entry] = [
    Command("staves", "Staves…", ("Shift+S",), "staves", scope=_EVEN_PRESENTING, needs=conditions.has_notes),
    Command("one_line", "Score as one line", checkable=True, scope=_EVEN_PRESENTING, needs=conditions.has_notes),
    Command(
        "recording_key",
        "Score in the recording's key",
        checkable=True,
        scope=_EVEN_PRESENTING,
        needs=conditions.can_switch_transposition,
    ),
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
    Submenu("theme", "Theme", _ALWAYS),
]
_PAGES_MENU: list[_Entry] = [
    Command(
        "show_pages",
        "Show the printed pages",
        ("V",),
        "pages",
        checkable=True,
        scope=_EVEN_PRESENTING,
        needs=conditions.has_pages_and_notes,
    ),
    Submenu("source", "Source", _ALWAYS),
    Command(
        "systems_only", "Systems only, without margins", ("Shift+V",), checkable=True, needs=conditions.shows_pages
    ),
    None,
    Command(
        "correct_bars",
        "Correct the bars",
        ("E",),
        "bars",
        checkable=True,
        short="Correct bars",
        needs=conditions.has_pages,
    ),
    Command("find_bars", "Find the bars", needs=conditions.has_pages_without_bars),
    None,
    Command("title", "Title and composer…", needs=conditions.has_only_pages),
    Command("add_pages", "Add printed pages to this score…", needs=conditions.has_notes),
    Command("locate_pages", "Locate missing pages…", needs=conditions.shows_missing_pages),
]
_PRESENT_MENU: list[_Entry] = [
    Command("present", "Presentation", ("F5", "F11", "Ctrl+Shift+P"), "present", checkable=True),
    Submenu("screen", "On screen", _ALWAYS),
    None,
    Command("pause_at_annotations", "Pause at each annotation", ("5",), checkable=True),
    Submenu("types", "Annotation types", _ALWAYS),
    Command("caption_words", "Show the words of the song", ("4",), checkable=True, needs=conditions.has_lyrics),
    Command("hide_annotations", "Hide annotations", ("1",), checkable=True),
    Command("hide_highlight", "Hide the highlight and the form", ("2",), checkable=True),
    Command("hide_score", "Hide the score", ("3",), checkable=True),
    Command("turn_pages", "Turn pages instead of scrolling", checkable=True),
]
_HELP_MENU: list[_Entry] = [
    Command("manual", "Manual", scope=_ANY_TIME),
    Command("demo", "Open the demo", scope=_ANY_TIME),
    Command("keys", "Keys", ("F1", "?"), scope=_ALWAYS),
    Command("diagnostics", "Copy diagnostics", scope=_ANY_TIME),
    Command("empty_cache", "Empty the cache…", scope=_ANY_TIME),
    Command("about", "About mei-player", scope=_ANY_TIME),
]
# The other menus' commands are disabled while presenting, not just out of sight: macOS cannot hide its menu bar.
MENUS = (
    Menu("file_menu", "&File", _FILE_MENU),
    Menu("edit_menu", "&Edit", _EDIT_MENU),
    Menu("analysis_menu", "&Analysis", _ANALYSIS_MENU),
    Menu("recording_menu", "&Recording", _RECORDING_MENU),
    Menu("play_menu", "&Play", _PLAY_MENU, _EVEN_PRESENTING),
    Menu("view_menu", "&View", _VIEW_MENU),
    Menu("pages_menu", "Pa&ges", _PAGES_MENU),
    Menu("present_menu", "Pre&sent", _PRESENT_MENU, _EVEN_PRESENTING),
    Menu("help_menu", "&Help", _HELP_MENU),
)


COMMANDS = [command for menu in MENUS for command in menu.commands]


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


class Actions:
    """The menus and Qt actions that are made from the table of commands, looked up by a command's name.

    They hold no state of their own. Ticks show the options and modes, and only this class enables or disables them.
    """

    def __init__(self, window: QMainWindow, modes: Modes, options: Options, context: Context) -> None:
        self.context = context
        self.submenus: dict[str, QMenu] = {}
        self._modes = modes
        self._actions: dict[str, QAction] = {}
        self._rules: list[tuple[QAction | QMenu, Scope, Condition | None]] = []
        for menu in MENUS:
            self._add_menu(window, menu)
        for switch in SWITCHES:
            self.bind_switch(
                switch, partial(options.is_on, switch), partial(options.toggle, switch), options.switched[switch]
            )
        context.changed.connect(self._update_enabled)
        modes.changed.connect(self._update_enabled)
        modes.changed.connect(self._update_play_keys)
        self._update_enabled()

    def _add_menu(self, window: QMainWindow, menu: Menu) -> None:
        """Adds a menu of the command table to the menu bar, with its commands, submenus and separators."""
        widget = self.submenus[menu.name] = window.menuBar().addMenu(menu.text)
        for entry in menu.entries:
            if isinstance(entry, Command):
                self._add_command(window, widget, entry, menu.scope)
            elif isinstance(entry, Group):
                submenu = widget.addMenu(entry.text)
                for command in entry.commands:
                    self._add_command(window, submenu, command, menu.scope)
            elif isinstance(entry, Submenu):
                submenu = self.submenus[entry.name] = widget.addMenu(entry.text)
                self._rules.append((submenu, entry.scope or menu.scope, entry.needs))
            else:
                widget.addSeparator()

    def _add_command(self, window: QMainWindow, menu: QMenu, command: Command, menu_scope: Scope) -> None:
        """Makes a command's action, with its shortcuts and its rule for enabling, and adds it to menu and window."""
        action = self._actions[command.name] = QAction(command.text, window, checkable=command.checkable)
        self._rules.append((action, command.scope or menu_scope, command.needs))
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
        """Connects handlers to commands, by name. A command may have several, which run in the order of binding."""
        for name, handler in handlers.items():
            self._actions[name].triggered.connect(lambda _=False, handler=handler: handler())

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

    def _update_play_keys(self) -> None:
        # Besides PageUp and PageDown, clickers send one of these from their "blank screen" button.
        keys = ("Space", ".", "B") if self._modes.is_in(Mode.PRESENTING) else ("Space",)
        self._actions["play"].setShortcuts(list(map(QKeySequence, keys)))

    def restyle(self) -> None:
        """Gives the actions their icons in the colours of the current theme."""
        for command in COMMANDS:
            if command.icon:
                self._actions[command.name].setIcon(theme.icon(command.icon))

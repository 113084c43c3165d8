"""The table of all commands, by menu. The menus, buttons, shortcuts, search and what is enabled all come from it.

There are at most 7 menus with 55 entries in their first level, so a new command belongs in a group.
"""

from collections.abc import Iterator
from typing import NamedTuple

from player.session.modes import Mode, Scope
from player.ui.common import conditions
from player.ui.common.conditions import Condition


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
    opens_edit: bool = False
    """Whether it needs the whole timeline, and so opens the Edit view first."""
    about: str = ""
    """A sentence for its tooltip."""
    also: str = ""
    """Other words by which the search finds it."""


class Submenu(NamedTuple):
    """A submenu that a feature fills. `scope`, `needs` and `also` are as for a command."""

    name: str
    text: str
    scope: Scope | None = None
    needs: Condition | None = None
    also: str = ""


class Menu:
    """A menu of the menu bar, or a group of entries inside one. An entry of None is a separator."""

    def __init__(
        self, name: str, text: str, *entries: "Command | Submenu | Menu | None", scope: Scope | None = None
    ) -> None:
        self.name = name
        self.text = text
        self.entries = entries
        self.scope = scope
        """The modes in which its commands may be used, if they are not those of the menu around it."""

    def commands(self) -> Iterator[Command]:
        """Yields the menu's commands, with those of its groups."""
        for entry in self.entries:
            if isinstance(entry, Menu):
                yield from entry.commands()
            elif isinstance(entry, Command):
                yield entry


_ANY_TIME = Scope(needs_file=False)
_EVEN_PRESENTING = Scope(while_presenting=True)
_ALWAYS = Scope(needs_file=False, while_presenting=True)
_TAPPING = Scope(only_in=Mode.TAPPING)
_SELECTED = conditions.has_selected_items
_CLIP_OR_POINT = conditions.has_selected_clip_or_point

_FILE = Menu(
    "file_menu",
    "&File",
    Command("open", "Open…", ("Ctrl+O",), scope=_ANY_TIME, also="load score file"),
    Submenu("recent", "Open recent", _ANY_TIME, needs=conditions.has_recent_files),
    None,
    Command("save", "Save", ("Ctrl+S",)),
    Command("save_as", "Save as…", ("Ctrl+Shift+S",)),
    None,
    Command("import", "Import bar times or labels…", also="table spreadsheet csv annotations"),
    Menu(
        "share",
        "Share",
        Command("guide", "Listening guide for students…", also="web page html"),
        Command("handout", "Printable handout…", also="pdf worksheet"),
        Command("example", "Music example…", also="picture image excerpt"),
        None,
        Command("collect", "A copy with its audio and pages…", also="save zip send"),
        Command("cut", "The clips as audio files…", also="cut export"),
        Submenu("export", "Export"),
    ),
    None,
    Command("close", "Close", ("Ctrl+W",)),
    Command("quit", "Quit", ("Ctrl+Q",), scope=_ALWAYS, also="exit"),
)
_EDIT = Menu(
    "edit_menu",
    "&Edit",
    Command("undo", "Undo", ("Ctrl+Z",), "undo", needs=conditions.can_undo),
    Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "redo", needs=conditions.can_redo),
    None,
    Command(
        "add_point",
        "Drop a point",
        ("M",),
        "point",
        opens_edit=True,
        also="add marker when",
    ),
    Command(
        "add_clip",
        "Mark a section or clip",
        ("N",),
        "clip",
        opens_edit=True,
        also="add new span bracket form",
    ),
    Command("annotate", "Write an annotation", ("A",), "annotate", also="add note comment text"),
    Command("chords", "Type chords", ("Ctrl+K",), "chords", also="harmony roman numerals figured bass"),
    Command("delete", "Delete", ("Del", "Backspace"), also="remove"),
    None,
    Menu(
        "change",
        "Change",
        Command("rename", "Edit the label", ("F2",), needs=_SELECTED, also="rename name"),
        Command("edit_annotation", "Edit the current annotation", ("Shift+A",)),
        Command("split", "Split at the playhead", ("S",), "split", opens_edit=True, also="cut divide"),
        Command("merge", "Merge", ("J",), needs=_SELECTED, also="join"),
        None,
        Command("to_spans", "Turn this recording's clips into sections of the score", also="convert span"),
        Command("to_clips", "Turn sections of the score into clips of this recording", also="convert span"),
    ),
    Menu(
        "move",
        "Move",
        Command("begin_here", "Begin at the playhead", ("I",), opens_edit=True, also="boundary start"),
        Command("end_here", "End at the playhead", ("O",), opens_edit=True, also="boundary"),
        Command("earlier", "100 ms earlier", ("Shift+Left",), needs=_SELECTED, also="nudge"),
        Command("later", "100 ms later", ("Shift+Right",), needs=_SELECTED, also="nudge"),
        Command("slightly_earlier", "20 ms earlier", ("Alt+Shift+Left",), needs=_SELECTED, also="nudge"),
        Command("slightly_later", "20 ms later", ("Alt+Shift+Right",), needs=_SELECTED, also="nudge"),
        Command("inspect", "Type exact times", ("Ctrl+I",), needs=_CLIP_OR_POINT, opens_edit=True),
        None,
        Command("snap", "Snap to barlines, points and notes", (), "snap", checkable=True),
    ),
    Menu(
        "links",
        "Link",
        Command("link", "Link to the score", ("K",), needs=_CLIP_OR_POINT, opens_edit=True),
        Command("unlink", "Unlink from the score", ("Shift+K",), needs=_CLIP_OR_POINT, opens_edit=True),
        Command("relative", "Attach to the point before, or detach", ("Shift+R",), needs=_CLIP_OR_POINT),
    ),
    Menu(
        "select",
        "Select",
        Command("next_point", "Select the next point", (".",), opens_edit=True),
        Command("previous_point", "Select the previous point", (",",), opens_edit=True),
        Command("extend_points", "Select the next point too", (">",), opens_edit=True),
        Command("clip_here", "Select the clip or section at the playhead", ("Down",), opens_edit=True),
        Command("extend_clips", "Select the next clip too", ("Shift+Down",), opens_edit=True),
        Command("bar_here", "Select the bar at the playhead", ("B",)),
        Command("extend_bars", "Select the next bar too", ("Shift+B",)),
        Command("next_note", "Select the next note", ("Alt+Right",)),
        Command("extend_notes", "Select the next note of this voice too", ("Shift+N",)),
        Command("previous_note", "Select the previous note", ("Alt+Left",)),
        Command("select_all", "Select all clips and points", ("Ctrl+A",), opens_edit=True),
    ),
)
_SCORE = Menu(
    "score_menu",
    "&Score",
    Command("title", "Title and composer…", also="name rename"),
    Command(
        "staves",
        "Choose the staves…",
        ("Shift+S",),
        "staves",
        scope=_EVEN_PRESENTING,
        needs=conditions.has_notes,
        also="instruments voices hide mute solo",
    ),
    Submenu("layers", "Show in the score", also="hide layers brackets analysis"),
    Menu(
        "layout",
        "Layout",
        Command("one_line", "Score as one line", checkable=True, scope=_EVEN_PRESENTING, needs=conditions.has_notes),
        Command(
            "recording_key",
            "Score in the recording's key",
            checkable=True,
            scope=_EVEN_PRESENTING,
            needs=conditions.can_switch_transposition,
            also="transpose",
        ),
        Submenu("part", "Part"),
    ),
    Menu(
        "pages",
        "Scans and PDF pages",
        Command(
            "show_pages",
            "Show the printed pages",
            ("V",),
            "pages",
            checkable=True,
            scope=_EVEN_PRESENTING,
            needs=conditions.has_pages_and_notes,
            also="scan facsimile pdf",
        ),
        Submenu("source", "Source", _EVEN_PRESENTING),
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
            also="scan fix barlines",
        ),
        Command("find_bars", "Find the bars", needs=conditions.has_pages_without_bars),
        None,
        Command("add_pages", "Add printed pages to this score…", needs=conditions.has_notes, also="scan pdf"),
        Command("locate_pages", "Locate missing pages…", needs=conditions.shows_missing_pages),
    ),
)
_RECORDING = Menu(
    "recording_menu",
    "&Recording",
    Command("add_recording", "Add recordings…", short="Add a recording…", also="audio sound mp3 open"),
    Command("add_folder", "Add a folder of recordings…"),
    Menu(
        "this_recording",
        "This recording",
        Command("recording", "Name and audio files…", needs=conditions.plays_a_recording, also="rename performer"),
        Command("locate", "Locate missing audio…", needs=conditions.has_missing_audio),
        Command("remove_recording", "Remove this recording", needs=conditions.plays_a_recording, also="delete"),
    ),
    None,
    Command(
        "align",
        "Align with the score",
        ("Ctrl+R",),
        "align",
        also="synchronise synchronize match",
    ),
    Menu(
        "tapping",
        "Align by tapping",
        Command(
            "tap_along",
            "Tap along",
            ("T",),
            "tap",
            checkable=True,
        ),
        Command("tap", "Tap a bar", (";", "Return", "Enter"), scope=_TAPPING),
        Command("other_way", "Tap: repeat, or go on", ("W",), scope=_TAPPING, needs=conditions.can_tap_another_way),
    ),
    Menu(
        "checking",
        "Check the alignment",
        Command("next_doubt", "Review the next doubtful bar", ("D",)),
        Command("accept", "Accept the bar, or the selected points", ("Y",)),
        None,
        Command("against_score", "Hear the score in the right ear", ("H",), checkable=True),
        Command("clicks", "Click on each bar", ("Shift+T",), "click", checkable=True, also="metronome"),
        None,
        Command("align_notes", "Align every note", ("Ctrl+Shift+R",), needs=conditions.has_more_than_pages),
    ),
)
_PLAY = Menu(
    "play_menu",
    "&Play",
    Command("play", "Play or pause", ("Space",), "play", also="stop"),
    Command("play_once", "Play the selection or section, then stop", ("Shift+Space",)),
    Command("loop", "Loop the selection or section", ("L",), "loop", checkable=True, also="repeat"),
    None,
    Menu(
        "go_to",
        "Go to",
        Command("go_to_bar", "Go to a bar, or select bars…", ("Ctrl+G", "G"), also="measure jump"),
        None,
        Command("to_start", "Start", ("Home",), "start", also="beginning"),
        Command("previous_bar", "Previous bar", ("Left",), "previous", also="measure"),
        Command("next_bar", "Next bar", ("Right",), "next", also="measure"),
        Command("other_pass", "Same bar, next time it is played", ("P",), also="repeat"),
        Command("previous_section", "Previous section", ("PgUp",)),
        Command("next_section", "Next section", ("PgDown",)),
        Command("previous_annotation", "Previous annotation", ("Ctrl+Left",)),
        Command("next_annotation", "Next annotation", ("Ctrl+Right",)),
    ),
    Command("next_recording", "Next recording, at the same place", ("R",), also="switch"),
    Command("written", "Hear the score itself, or the recording again", ("Shift+W",), also="midi synthesiser"),
    None,
    Menu(
        "speed",
        "Speed",
        Command("slower", "Slower", ("[",), also="tempo"),
        Command("faster", "Faster", ("]",), also="tempo"),
        Command("normal_speed", "Normal speed", ("\\",), also="tempo"),
        None,
        Submenu("lead_in", "Lead-in", _ALWAYS),
    ),
    Menu(
        "volume",
        "Sound",
        Command("louder", "Louder", ("Ctrl+Up",), also="volume"),
        Command("quieter", "Quieter", ("Ctrl+Down",), also="volume"),
        Command("match_loudness", "Match loudness", checkable=True, also="volume"),
        None,
        Command("sound", "Sound output…", scope=_ALWAYS, also="speakers headphones device delay bluetooth"),
    ),
    scope=_EVEN_PRESENTING,
)
_VIEW = Menu(
    "view_menu",
    "&View",
    Command("listen", "Listen", ("Ctrl+L",), checkable=True, about="Follow the score, with nothing in the way."),
    Command(
        "timeline",
        "Edit",
        ("Ctrl+2",),
        checkable=True,
        about="Work on clips, points and sections in the timeline.",
        also="timeline waveform",
    ),
    Command(
        "compare",
        "Compare",
        ("Ctrl+4",),
        checkable=True,
        about="See the tempo and loudness of your recordings side by side.",
        also="chart performances tempo",
    ),
    None,
    Command(
        "present",
        "Present",
        ("F5", "F11", "Ctrl+Shift+P"),
        "present",
        checkable=True,
        scope=_EVEN_PRESENTING,
        about="Show the score to a class, on the whole screen. Esc comes back.",
        also="presentation full screen projector",
    ),
    Menu(
        "present_menu",
        "While presenting",
        Command("pause_at_annotations", "Pause at each annotation", ("5",), checkable=True),
        Submenu("types", "Topics of annotations", _ALWAYS),
        Command("caption_words", "Show the words of the song", ("4",), checkable=True, needs=conditions.has_lyrics),
        Command("hide_annotations", "Hide annotations", ("1",), checkable=True),
        Command("hide_highlight", "Hide the highlight and the form", ("2",), checkable=True),
        Command("hide_score", "Hide the score", ("3",), checkable=True),
        Command("turn_pages", "Turn pages instead of scrolling", checkable=True),
        Submenu("screen", "On screen", _ALWAYS, also="projector"),
        scope=_EVEN_PRESENTING,
    ),
    None,
    Menu(
        "zoom",
        "Zoom",
        Command("zoom_in", "Larger score", ("Ctrl++", "Ctrl+="), "zoom-in", scope=_EVEN_PRESENTING, also="in bigger"),
        Command("zoom_out", "Smaller score", ("Ctrl+-",), "zoom-out", scope=_EVEN_PRESENTING, also="out"),
        Command("zoom_reset", "Normal score size", ("Ctrl+0",)),
        Command("fit", "Fit the score and the timeline", ("F",), "fit", scope=_EVEN_PRESENTING),
        Command("timeline_in", "Zoom the timeline in", ("+", "=")),
        Command("timeline_out", "Zoom the timeline out", ("-",)),
        None,
        Command("show_music", "Scroll to the sounding bar", ("C",), scope=_EVEN_PRESENTING),
    ),
    Menu(
        "panels",
        "Show",
        Command(
            "annotations",
            "Annotations beside the score",
            ("Ctrl+1",),
            checkable=True,
            needs=conditions.has_annotations,
            also="margin list hide",
        ),
        Command("search", "Search the annotations", ("Ctrl+F",), needs=conditions.has_annotations, also="find filter"),
        None,
        Command("recordings", "List of recordings", ("Ctrl+7",), checkable=True),
        Command("large_chart", "Chart in place of the score", ("Ctrl+8",), "larger", checkable=True, short="Larger"),
        Command("spectrogram", "Spectrogram", ("Ctrl+5",), "spectrogram", checkable=True, opens_edit=True),
        Command("video", "Video", ("Ctrl+6",), checkable=True),
        Command("problems", "Problems in this file", ("Ctrl+3",), "warning", checkable=True, also="errors warnings"),
    ),
    Submenu("theme", "Light or dark", _ALWAYS, also="theme appearance mode"),
)
_HELP = Menu(
    "help_menu",
    "&Help",
    Command("find_command", "Find a command…", ("Ctrl+Shift+F",), "search"),
    Command("manual", "Manual", also="help documentation"),
    Command("keys", "Keyboard shortcuts", ("F1", "?"), scope=_ALWAYS, also="keys"),
    None,
    Command("demo", "Open the demo", also="example"),
    Command("tour", "Take the tour", also="tutorial learn"),
    None,
    Menu(
        "trouble",
        "If something is wrong",
        Command("diagnostics", "Copy diagnostics", also="report bug"),
        Command("empty_cache", "Empty the cache…"),
    ),
    Command("about", "About mei-player", also="version licence"),
    scope=_ANY_TIME,
)
# Most commands are disabled while presenting, not just out of sight: macOS cannot hide its menu bar.
MENUS = _FILE, _EDIT, _SCORE, _RECORDING, _PLAY, _VIEW, _HELP
COMMANDS = [command for menu in MENUS for command in menu.commands()]

"""The table of formats that times, labels and spans are imported from and exported to.

To add a format, write a module that defines `FORMAT`, a `TableFormat`, and name it in `_MODULES`. Importing, the file
chooser, dropping, `export --to`, the Export menu and the Python API all take their formats from here.
"""

from importlib import import_module
from pathlib import Path

from player.base.file_kinds import FileKind
from player.base.file_uses import IdentifiedFile, Use, identify, suffixes_of
from player.formats.table_format import TableFormat

# Readers are tried in this order, and exports are offered in it. Text that no reader takes is read as a plain table.
_MODULES = (
    "bar_tables",
    "span_tables",
    "audacity",
    "sonic_visualiser",
    "tilia",
    "spreadsheets",
    "soundslice",
    "cue_sheet",
    "vtt",
    "rwc",
)
TABLE_FORMATS: list[TableFormat] = [import_module(f"player.formats.{name}").FORMAT for name in _MODULES]
_SUFFIXES = [suffix for table_format in TABLE_FORMATS for suffix in table_format.suffixes]


def chooser_suffixes(use: Use) -> list[str]:
    """Returns the suffixes that a file chooser offers for this use. For tables, they include every format's own."""
    if use is not Use.TABLE:
        return suffixes_of(use)
    return list(dict.fromkeys([*suffixes_of(use), *_SUFFIXES]))


def identify_with_formats(path: Path) -> IdentifiedFile:
    """Returns what a file is and is for. XML or bytes of no known kind are a table if they have a format's suffix."""
    file = identify(path)
    if file.kind in (FileKind.XML, FileKind.UNKNOWN, FileKind.EMPTY) and path.suffix.lower() in _SUFFIXES:
        return file._replace(use=Use.TABLE)
    return file

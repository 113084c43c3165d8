"""What the module of a table format declares, so that its files can be imported and exported."""

from collections.abc import Callable
from dataclasses import dataclass

from player.base.file_kinds import FileKind
from player.formats.rows import DataFile, Kind, Mark
from player.formats.tables.model import Role, Table
from player.score.analysis import Analysis
from player.score.score import Score


@dataclass(frozen=True)
class Exporter:
    """How a format is offered for export, and the functions that write it."""

    name: str
    """The word that `export --to` and the Python API take."""
    title: str
    """The name in the Export menu and the file chooser."""
    suffix: str
    holds: tuple[tuple[Kind, ...], ...]
    """The kinds that the menu offers, in groups. Unless the user chooses, the first group with any rows is written."""
    write_marks: Callable[[list[Mark], Kind], str] | None = None
    """Returns the file's text for marks in time order. It is also told their kind, or the first kind of a group."""
    write_spans: Callable[[Score, Analysis], str] | None = None
    """Returns the file's text for the spans by bar. Without this, spans are written as marks with times."""
    in_recording_time: bool = False
    """Whether times are written as in the MEI file. Other programs count from the first sample of the audio file."""
    refusal: str = ""
    """The message, with a gap `{kind}`, for a kind that is not in `holds`. Without one, any kind is written."""


@dataclass(frozen=True)
class TableFormat:
    """One format of times, labels or spans. It fills in only the parts that it has."""

    suffixes: tuple[str, ...] = ()
    """The suffixes of files to import, in lower case, for the file chooser and for dropped files."""
    read_bytes: Callable[[FileKind, bytes], Table | DataFile | None] | None = None
    """Reads a file that is not plain text, such as XML. Returns None if the file is in another format."""
    read_text: Callable[[str], Table | DataFile | None] | None = None
    """Reads a text file. Returns None if the text is in another format."""
    name_table: Callable[[Table, list[Role]], str | None] | None = None
    """For a format that is read as an ordinary table: returns its name if the table has its layout, else None."""
    has_whole_numbers_only: bool = False
    """Whether a table that `name_table` knows can number bars only with whole numbers, so that 12b is written 12."""
    exporter: Exporter | None = None

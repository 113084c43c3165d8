"""Measures a zipped workbook (.xlsx or .ods) before it is loaded, and empties the cells that lie far from its tables.

calamine keeps the whole rectangle around a sheet's cells in memory, and ends the process if that does not fit.
One space in the last row is enough. So the XML is first read here, as a stream.
"""

import io
import re
import zipfile
from collections.abc import Callable
from typing import NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from player.base.problems import PlayerError

MOST_CELLS = 5_000_000
MOST_CHARACTERS = 100_000_000
_MOST_UNPACKED_BYTES = 200_000_000
_MOST_TAGS = 10_000_000
_MOST_EMPTY_ROWS = 1000
_MOST_EMPTY_COLUMNS = 50
_CELL_TAGS = ("c", "table-cell", "covered-table-cell")
_REPEATED_COLUMNS = "table:number-columns-repeated"


class _Cell(NamedTuple):
    """A cell that is not empty. In an .ods file, one element may stand for many equal cells."""

    rows: range
    columns: range
    characters: int
    start_byte: int
    end_tag_byte: int
    emptied: str
    """The element that keeps its place if it is left out."""

    @property
    def copies(self) -> int:
        """The number of cells that this element stands for."""
        return len(self.rows) * len(self.columns)

    @property
    def address(self) -> str:
        """The cell's name in a spreadsheet, such as B12."""
        letters = ""
        column = self.columns.start + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.rows.start + 1}"


def safe_to_load(data: bytes) -> tuple[bytes, list[str]]:
    """Returns the workbook without its stray cells, and their addresses. Refuses one that is too large even so."""
    parts = _unzip_workbook(data)
    shared_lengths: list[int] = []
    strays: list[str] = []
    cell_count = 0
    characters = 0
    # The sheets point to the shared strings, so those are read first.
    shared = [name for name in parts if name.lower().endswith("sharedstrings.xml")]
    with_cells = [name for name, part in parts.items() if re.search(rb"[<:](?:sheetData|table-row)\b", part)]
    for name in dict.fromkeys(shared + with_cells):
        left_out: list[_Cell] = []
        for cells in _Scanner(shared_lengths).sheets_in(parts[name]):
            near_rows = _largest_group(cells, lambda cell: cell.rows, _MOST_EMPTY_ROWS)
            kept = _largest_group(near_rows, lambda cell: cell.columns, _MOST_EMPTY_COLUMNS)
            height = max(cell.rows.stop for cell in kept) - min(cell.rows.start for cell in kept)
            cell_count += height * max(cell.columns.stop for cell in kept)
            characters += sum(cell.characters * cell.copies for cell in kept)
            check_size(cell_count, characters)
            left_out += set(cells).difference(kept)
        left_out.sort(key=lambda cell: cell.start_byte)
        parts[name] = _without(parts[name], left_out)
        strays += (cell.address for cell in left_out)
    # calamine gets only what was measured, even if the zip file misstates its sizes.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed.getvalue(), strays


def check_size(cell_count: int, characters: int = 0) -> None:
    """Refuses a workbook that is over the limits."""
    if cell_count > MOST_CELLS:
        raise PlayerError(f"its sheets cover more than {MOST_CELLS:,} cells, which is the limit")
    if characters > MOST_CHARACTERS:
        raise PlayerError(f"its cells hold more than {MOST_CHARACTERS:,} characters, which is the limit")


def _unzip_workbook(data: bytes) -> dict[str, bytes]:
    """Returns the files in a zipped workbook, by name. Refuses one that is too large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > _MOST_UNPACKED_BYTES:
            raise PlayerError(f"it unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB, which is the limit")
        parts = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # Python cannot bound the output of the other methods, and no spreadsheet uses them.
                raise ValueError("it is packed in an unusual way")
            with archive.open(member) as stream:
                parts[member.filename] = stream.read(member.file_size)
    if sum(part.count(b"<") for part in parts.values()) > _MOST_TAGS:
        raise PlayerError("it has too many cells to be read; copy the table into a new workbook")
    return parts


def _largest_group(cells: list[_Cell], extent: Callable[[_Cell], range], widest_gap: int) -> list[_Cell]:
    """Parts the cells wherever more rows or columns than `widest_gap` are empty, and returns the largest part."""
    groups: list[list[_Cell]] = []
    reached = 0
    for cell in sorted(cells, key=lambda cell: extent(cell).start):
        if not groups or extent(cell).start - reached > widest_gap:
            groups.append([])
        groups[-1].append(cell)
        reached = max(reached, extent(cell).stop)
    return max(groups, key=len)


def _without(part: bytes, cells: list[_Cell]) -> bytes:
    """Returns a sheet's XML with these cells emptied. They must be in the order of the file."""
    pieces = []
    reached = 0
    for cell in cells:
        pieces += [part[reached : cell.start_byte], cell.emptied.encode()]
        reached = cell.end_tag_byte
        # For an element that has no end tag, expat reports the place just after it.
        if not re.fullmatch(rb"<[^<]*/>", part[cell.start_byte : reached]):
            reached = part.index(b">", reached) + 1
    return b"".join([*pieces, part[reached:]])


class _Scanner:
    """Finds the cells in one XML file of a workbook. Adds the lengths of any shared strings to the list it is given."""

    def __init__(self, shared_lengths: list[int]) -> None:
        self._shared_lengths = shared_lengths
        self._sheets: list[list[_Cell]] = [[]]
        self._rows = range(0)
        self._columns = range(0)
        self._cell_attributes: dict[str, str] | None = None
        self._start_byte = 0
        self._has_children = False
        self._characters = 0
        self._text = ""
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._add_text
        self._parser.EntityDeclHandler = self._refuse_entity

    def sheets_in(self, part: bytes) -> list[list[_Cell]]:
        """Returns the cells of each sheet that has any."""
        self._parser.Parse(part, True)
        return [cells for cells in self._sheets if cells]

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError("it defines XML entities")

    def _add_text(self, text: str) -> None:
        self._characters += len(text)
        self._text = text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        """Notes the start of an XML element: a cell or something in it, a row, a sheet or a shared string."""
        tag = name.rpartition(":")[2]
        if self._cell_attributes is not None:
            self._has_children = True
            if tag == "s":  # a run of spaces
                self._characters += _count(attributes, "text:c")
        elif tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag in ("row", "table-row"):
            first = int(attributes["r"]) - 1 if "r" in attributes else self._rows.stop
            self._rows = range(first, first + _count(attributes, "table:number-rows-repeated"))
            self._columns = range(0)
        elif tag == "table":
            self._sheets.append([])
            self._rows = range(0)
        elif tag == "si":
            self._characters = 0

    def _start_cell(self, attributes: dict[str, str]) -> None:
        """Works out the rows and columns of the cell that begins here."""
        first = self._columns.stop
        if address := re.fullmatch(r"([A-Z]{1,7})([0-9]{1,10})", attributes.get("r", "").upper()):
            first = -1
            for letter in address[1]:
                first = 26 * (first + 1) + ord(letter) - ord("A")
            self._rows = range(int(address[2]) - 1, int(address[2]))
        elif "r" in attributes:
            raise ValueError("a cell has no proper address")
        self._columns = range(first, first + _count(attributes, _REPEATED_COLUMNS))
        self._cell_attributes = attributes
        self._start_byte = self._parser.CurrentByteIndex
        self._has_children = False
        self._characters = sum(map(len, attributes.values()))
        self._text = ""

    def _end(self, name: str) -> None:
        """Notes the end of an XML element: a shared string, a pointer to one, or a cell."""
        tag = name.rpartition(":")[2]
        if tag == "si":
            self._shared_lengths.append(self._characters)
        elif tag == "v" and self._cell_attributes and self._cell_attributes.get("t") == "s":
            number = int(self._text) if self._text.strip().isdecimal() else 0
            if number < len(self._shared_lengths):
                self._characters += self._shared_lengths[number]
        elif tag in _CELL_TAGS and self._cell_attributes is not None:
            self._end_cell(name, self._cell_attributes)
            self._cell_attributes = None

    def _end_cell(self, name: str, attributes: dict[str, str]) -> None:
        """Adds the cell that ends here to its sheet, unless it is empty."""
        if not self._has_children and not any("value" in key or "formula" in key for key in attributes):
            return
        position = "".join(
            f" {key}={quoteattr(attributes[key])}" for key in ("r", _REPEATED_COLUMNS) if key in attributes
        )
        end_tag_byte = self._parser.CurrentByteIndex
        cell = _Cell(
            self._rows, self._columns, self._characters, self._start_byte, end_tag_byte, f"<{name}{position}/>"
        )
        self._sheets[-1].append(cell)


def _count(attributes: dict[str, str], name: str) -> int:
    """Returns how often the named attribute says that something is repeated, which is at least once."""
    return max(1, int(attributes.get(name, 1)))

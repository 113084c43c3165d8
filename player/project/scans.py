"""PDF and picture files as a new document."""

import html
import itertools
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from lxml import etree

from player.base.files import natural_order
from player.base.problems import PlayerError, Problem
from player.base.progress import Progress
from player.base.wording import listed
from player.mei import xml
from player.mei.undo import xml_safe
from player.omr.recognition_cache import read_sheets
from player.omr.to_mei import encode_bars, measure_files, new_facsimile
from player.pages.facsimile import Surface
from player.pages.model import RecognisedPage, Region
from player.pages.sizes import remember_sizes

_NO_STAVES = (
    "no staves were found on these pages. If they lie sideways, turn them in another program first; "
    "if they are only hard to read, draw the systems with Pages › Correct the bars"
)
_MOST_NEIGHBOURS, _HEAD_BYTES = 300, 200_000
_SKELETON = (
    '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1"><meiHead><fileDesc><titleStmt>'
    "<title>{title}</title></titleStmt><pubStmt/></fileDesc></meiHead><music/></mei>"
)


def in_page_order(paths: Sequence[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: natural_order(Path(path.name)))


def name_for(paths: Sequence[Path]) -> str:
    """What their names have in common, without a page number."""
    if not paths[1:]:
        return paths[0].stem
    return re.sub(r"(?i)[\W_]*(?:(?<![a-z])(?:p|page|s|seite)[\W_]*)?\d+$", "", paths[0].stem) or paths[0].stem


def remarks_on(sheets: Sequence[RecognisedPage]) -> list[str]:
    """What the user should know of a reading."""
    numbers: defaultdict[str, list[str]] = defaultdict(list)
    for number, sheet in enumerate(sheets, 1):
        if sheet.fault:
            numbers[sheet.fault].append(str(number))
    remarks = [f"page{'s' * (len(own) > 1)} {listed(own)} cannot be read: {fault}" for fault, own in numbers.items()]
    return remarks if any(sheet.systems for sheet in sheets) or all(s.fault for s in sheets) else [*remarks, _NO_STAVES]


def mei_of_pages(paths: Sequence[Path], progress: Progress | None) -> tuple[bytes, list[Problem]]:
    """For a file beside the first of them. Without `progress`, the bars are not looked for."""
    files, counts = measure_files(paths), defaultdict[str, Iterator[int]](lambda: itertools.count(1))
    for file in files:
        remember_sizes(file.path, file.sizes_px)

    def new_id(stem: str) -> str:
        return f"{stem}-{next(counts[stem])}"

    root, _ = xml.parse(_SKELETON.format(title=html.escape(xml_safe(name_for(paths)))))
    music = root[1]
    music.append(facsimile := new_facsimile(files, music, paths[0].parent, new_id))
    remarks = []
    if progress:
        sheets = read_sheets([source for file in files for source in file.sources], progress)
        if all(sheet.fault for sheet in sheets):
            raise PlayerError(sheets[0].fault)
        sizes_px = (size for file in files for size in file.sizes_px)
        leaves = [
            Surface(surface, None, Region(0, 0, *size)) for surface, size in zip(facsimile, sizes_px, strict=True)
        ]
        zones, movements = encode_bars(leaves, sheets, new_id)
        for surface, zone in zones:
            surface.append(zone)
        if movements:
            etree.SubElement(music, "body").extend(movements)
        remarks = remarks_on(sheets)
    etree.indent(root, "   ")
    text = etree.tostring(root, encoding="unicode").replace('xmlns=""', f'xmlns="{xml.MEI_NAMESPACE}"', 1)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode(), [Problem("warning", None, r) for r in remarks]


def saved_work_on(page: Path) -> Path | None:
    """The newest MEI file beside a PDF or picture that names it."""
    named = re.compile(rf"""target=["'](?:{re.escape(quote(os.fsencode(page.name)))})[#"']""".encode())
    found = []
    for path in itertools.islice(page.parent.glob("*.mei"), _MOST_NEIGHBOURS):
        with suppress(OSError), path.open("rb") as file:
            if named.search(file.read(_HEAD_BYTES)):
                found.append((path.stat().st_mtime, path))
    return max(found)[1] if found else None

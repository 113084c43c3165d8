"""Makes a new MEI document from scanned or printed pages, in PDF and picture files."""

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
from player.base.wording import list_in_words
from player.mei import xml
from player.mei.undo import xml_safe
from player.omr.model import RecognisedPage
from player.omr.recognition_cache import recognise_pages
from player.omr.to_mei import encode_bars, measure_files, new_facsimile
from player.pages.facsimile import Surface
from player.pages.model import Region
from player.pages.sizes import remember_sizes

_NO_STAVES = (
    "no staves were found on these pages. If they lie sideways, turn them in another program first; "
    "if they are only hard to read, draw the systems with Correct bars"
)
_MAX_FILES_SEARCHED = 300
_HEAD_BYTES = 200_000
_PAGE_NUMBER = re.compile(r"(?i)[\W_]*(?:(?<![a-z])(?:p|page|s|seite)[\W_]*)?\d+$")
_SKELETON = (
    '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1"><meiHead><fileDesc><titleStmt>'
    "<title>{title}</title></titleStmt><pubStmt/></fileDesc></meiHead><music/></mei>"
)


def in_page_order(paths: Sequence[Path]) -> list[Path]:
    """Returns files sorted by name, with numbers in their natural order: page 2 before page 10."""
    return sorted(paths, key=lambda path: natural_order(Path(path.name)))


def name_for(paths: Sequence[Path]) -> str:
    """Returns a name for a score made of these files: that of the first, less any page number if there are several."""
    if len(paths) == 1:
        return paths[0].stem
    return _PAGE_NUMBER.sub("", paths[0].stem) or paths[0].stem


def remarks_on(pages: Sequence[RecognisedPage]) -> list[str]:
    """Returns messages for the user about pages that could not be read, and about finding no staves at all."""
    numbers: defaultdict[str, list[str]] = defaultdict(list)
    for number, page in enumerate(pages, 1):
        if page.fault:
            numbers[page.fault].append(str(number))
    remarks = []
    for fault, own_numbers in numbers.items():
        if len(own_numbers) == 1:
            remarks.append(f"page {own_numbers[0]} cannot be read: {fault}")
        else:
            remarks.append(f"pages {list_in_words(own_numbers)} cannot be read: {fault}")
    some_were_read = not all(page.fault for page in pages)
    if some_were_read and not any(page.systems for page in pages):
        remarks.append(_NO_STAVES)
    return remarks


def mei_of_pages(paths: Sequence[Path], progress: Progress | None) -> tuple[bytes, list[Problem]]:
    """Returns an MEI file of these pages, to lie beside the first of them, and the warnings about it.

    Without `progress`, the bars are not looked for.
    """
    files = measure_files(paths)
    counts = defaultdict[str, Iterator[int]](lambda: itertools.count(1))
    for file in files:
        remember_sizes(file.path, file.sizes_px)

    def new_id(stem: str) -> str:
        return f"{stem}-{next(counts[stem])}"

    root, _ = xml.parse(_SKELETON.format(title=html.escape(xml_safe(name_for(paths)))))
    music = root[1]
    facsimile = new_facsimile(files, music, paths[0].parent, new_id)
    music.append(facsimile)
    remarks = []
    if progress:
        pages = recognise_pages([source for file in files for source in file.sources], progress)
        if all(page.fault for page in pages):
            raise PlayerError(pages[0].fault)
        sizes_px = (size for file in files for size in file.sizes_px)
        surfaces = [
            Surface(surface, None, Region(0, 0, *size)) for surface, size in zip(facsimile, sizes_px, strict=True)
        ]
        zones, movements = encode_bars(surfaces, pages, new_id)
        for surface, zone in zones:
            surface.append(zone)
        if movements:
            etree.SubElement(music, "body").extend(movements)
        remarks = remarks_on(pages)
    etree.indent(root, "   ")
    text = etree.tostring(root, encoding="unicode").replace('xmlns=""', f'xmlns="{xml.MEI_NAMESPACE}"', 1)
    data = f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
    return data, [Problem("warning", None, remark) for remark in remarks]


def saved_work_on(page: Path) -> Path | None:
    """Returns the newest MEI file that lies beside a PDF or picture and names it, or None."""
    named = re.compile(rf"""target=["'](?:{re.escape(quote(os.fsencode(page.name)))})[#"']""".encode())
    found = []
    for path in itertools.islice(page.parent.glob("*.mei"), _MAX_FILES_SEARCHED):
        with suppress(OSError), path.open("rb") as file:
            if named.search(file.read(_HEAD_BYTES)):
                found.append((path.stat().st_mtime, path))
    return max(found)[1] if found else None

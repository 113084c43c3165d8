"""Writes pages, and the bars that were recognised on them, as MEI elements."""

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from player.base.problems import FileError, PlayerError
from player.mei.file_targets import target_for
from player.mei.xml import XML_ID, Element
from player.omr.model import RecognisedBar, RecognisedPage, RecognisedSystem
from player.omr.rhythm_estimate import columns_of
from player.pages.facsimile import UNCERTAIN_TYPE, Surface
from player.pages.model import MAX_PAGES, PageSource, Region
from player.pages.page_decoder import PageDecoder
from player.score.bars import UPBEAT_TYPE

NewId = Callable[[str], str]
_UPBEAT_SHARE = 0.55
"""A first bar shorter than this share of the usual one is an upbeat, as far as the notes can be read."""


class PageFile(NamedTuple):
    """A PDF or picture file, with the width and height of each of its pages."""

    path: Path
    sizes_px: list[tuple[int, int]]

    @property
    def sources(self) -> list[PageSource]:
        return [PageSource(self.path, index) for index in range(len(self.sizes_px))]


def measure_files(paths: Sequence[Path]) -> list[PageFile]:
    """Returns each file with the sizes of its pages.

    Raises PlayerError for what cannot be shown; where there are several files, the message names the one.
    """
    files = []
    with PageDecoder() as decoder:
        for path in paths:
            try:
                files.append(PageFile(path, decoder.page_sizes(path)))
            except PlayerError as error:
                if len(paths) > 1:
                    raise FileError(f"{path.name}: {error}") from error
                raise PlayerError(error.message) from error
            if sum(len(file.sizes_px) for file in files) > MAX_PAGES:
                raise PlayerError(f"there are more than {MAX_PAGES:,} pages, which is the limit")
    return files


def new_facsimile(files: Sequence[PageFile], holder: Element, folder: Path, new_id: NewId) -> Element:
    """Returns a `facsimile` with a surface for each page. It is to go into `holder`, in an MEI file in `folder`."""
    facsimile = etree.Element("facsimile")
    for path, sizes_px in files:
        target = target_for(holder, path, folder)
        for number, (width, height) in enumerate(sizes_px, 1):
            edges = {"ulx": "0", "uly": "0", "lrx": str(width), "lry": str(height)}
            surface = etree.SubElement(
                facsimile, "surface", {XML_ID: new_id("page"), "n": str(len(facsimile) + 1)} | edges
            )
            is_paged = len(sizes_px) > 1 or path.suffix.lower() == ".pdf"
            etree.SubElement(surface, "graphic", target=f"{target}#page={number}" if is_paged else target)
    return facsimile


def new_zone(surface: Surface, region: Region, new_id: NewId) -> Element:
    return etree.Element("zone", {XML_ID: new_id("zone"), "type": "measure", **surface.corners(region)})


def new_measure(zone: Element, bar: RecognisedBar, new_id: NewId) -> Element:
    """Returns an empty `measure` that points at the zone, and has the recognised bar's barlines."""
    measure = etree.Element("measure", {XML_ID: new_id("measure"), "n": "1", "facs": f"#{zone.get(XML_ID)}"})
    if bar.opens_repeat:
        measure.set("left", "rptstart")
    if bar.closes_repeat:
        measure.set("right", "rptend")
    elif bar.is_final:
        measure.set("right", "end")
    elif bar.is_double:
        measure.set("right", "dbl")
    return measure


def new_movement(new_id: NewId) -> tuple[Element, Element]:
    """Returns an empty `mdiv`, and the section in it. It defines one staff, which a multi-bar rest needs."""
    mdiv = etree.Element("mdiv", {XML_ID: new_id("movement")})
    score = etree.SubElement(mdiv, "score")
    etree.SubElement(etree.SubElement(etree.SubElement(score, "scoreDef"), "staffGrp"), "staffDef", n="1", lines="5")
    return mdiv, etree.SubElement(score, "section")


class PageElements(NamedTuple):
    """The new elements for recognised pages, which are not yet in a document."""

    zones: list[tuple[Element, Element]]
    """Pairs of a surface and a zone that is to go into it."""
    movements: list[Element]


class _Entry(NamedTuple):
    measure: Element
    bar: RecognisedBar
    system: RecognisedSystem


def encode_bars(surfaces: Sequence[Surface], pages: Sequence[RecognisedPage], new_id: NewId) -> PageElements:
    """Returns a zone and a measure for each recognised bar, with the measures grouped into movements."""
    zones = []
    movements: list[list[_Entry]] = []
    before: RecognisedSystem | None = None
    for surface, page in zip(surfaces, pages, strict=True):
        for system in page.systems:
            if before is None or _opens_movement(before, system, system is page.systems[0]):
                movements.append([])
            for bar in system.bars:
                zone = new_zone(surface, bar.region, new_id)
                zones.append((surface.element, zone))
                measure = new_measure(zone, bar, new_id)
                if system.is_doubtful:
                    measure.set("type", UNCERTAIN_TYPE)
                movements[-1].append(_Entry(measure, bar, system))
            before = system
    return PageElements(zones, [_movement(entries, new_id) for entries in movements])


def _quarters(entry: _Entry) -> float:
    """Returns a bar's length in quarter notes, as estimated from its recognised notes."""
    system = entry.system
    region = entry.bar.region
    notes = [note for note in system.notes if region.left <= note.x < region.right]
    return sum(column.quarters for column in columns_of(notes, system.space, region.right))


def _opens_movement(before: RecognisedSystem, system: RecognisedSystem, heads_page: bool) -> bool:
    """Tells whether a system begins a new movement, after the one `before` it.

    `heads_page` says that it is the first on its page; a page with one system shows no indent.
    """
    last = before.bars[-1]
    if last.is_final:
        return system.is_indented or (heads_page and system.has_meter)
    return last.closes_repeat and not last.ending and system.is_indented and system.has_meter


def _movement(entries: list[_Entry], new_id: NewId) -> Element:
    """Returns an `mdiv` with these measures numbered, their endings made, and any upbeat marked."""
    mdiv, section = new_movement(new_id)
    endings = [entry.bar.ending for entry in entries]
    for index, entry in enumerate(entries[:-1]):
        if entry.bar.ending == 1 and entry.bar.closes_repeat:
            endings[index + 1] = endings[index + 1] or 2
    for ending, run in groupby(zip(endings, entries, strict=True), key=lambda pair: pair[0]):
        holder = etree.SubElement(section, "ending", n=str(ending), label=f"{ending}.") if ending else section
        holder.extend(entry.measure for _, entry in run)
    lengths = sorted(map(_quarters, entries[1:9]))
    has_upbeat = (
        entries[0].system.has_meter
        and len(lengths) > 2
        and 0 < _quarters(entries[0]) < _UPBEAT_SHARE * lengths[len(lengths) // 2]
    )
    if has_upbeat:
        first = entries[0].measure
        first.set("metcon", "false")
        first.set("type", f"{first.get('type', '')} {UPBEAT_TYPE}".strip())
    for number, entry in enumerate(entries, 0 if has_upbeat else 1):
        entry.measure.set("n", str(number))
    return mdiv

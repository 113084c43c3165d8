"""Pages and the bars seen on them, as MEI elements."""

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from player.base.problems import PlayerError
from player.mei.file_targets import target_for
from player.mei.xml import XML_ID, Element
from player.omr.rhythm_estimate import columns_of
from player.pages.facsimile import UNCERTAIN_TYPE, Surface
from player.pages.model import MAX_PAGES, PageSource, RecognisedBar, RecognisedPage, RecognisedSystem, Region
from player.pages.renderer import PageDecoder
from player.score.bars import UPBEAT_TYPE

NewId = Callable[[str], str]
_UPBEAT_SHARE = 0.55
"""Of the usual bar's length, as far as the notes can be read."""


class PageFile(NamedTuple):
    path: Path
    sizes_px: list[tuple[int, int]]

    @property
    def sources(self) -> list[PageSource]:
        return [PageSource(self.path, index) for index in range(len(self.sizes_px))]


def measure_files(paths: Sequence[Path]) -> list[PageFile]:
    """Refuses what cannot be shown. Where there are several files, the message names the one."""
    files = []
    with PageDecoder() as renderer:
        for path in paths:
            try:
                files.append(PageFile(path, renderer.page_sizes(path)))
            except PlayerError as error:
                raise PlayerError(f"{path.name}: {error}" if paths[1:] else error.message) from error
            if sum(len(file.sizes_px) for file in files) > MAX_PAGES:
                raise PlayerError(f"there are more than {MAX_PAGES:,} pages, which is the limit")
    return files


def new_facsimile(files: Sequence[PageFile], holder: Element, folder: Path, new_id: NewId) -> Element:
    """To go into `holder`, in a file in `folder`."""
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


def new_zone(leaf: Surface, region: Region, new_id: NewId) -> Element:
    return etree.Element("zone", {XML_ID: new_id("zone"), "type": "measure", **leaf.corners(region)})


def new_measure(zone: Element, bar: RecognisedBar, new_id: NewId) -> Element:
    measure = etree.Element("measure", {XML_ID: new_id("measure"), "n": "1", "facs": f"#{zone.get(XML_ID)}"})
    if bar.opens_repeat:
        measure.set("left", "rptstart")
    if right := "rptend" if bar.closes_repeat else "end" if bar.is_final else "dbl" if bar.is_double else None:
        measure.set("right", right)
    return measure


def new_movement(new_id: NewId) -> tuple[Element, Element]:
    """An `mdiv`, and the section in it. A multi-bar rest needs the staff."""
    mdiv = etree.Element("mdiv", {XML_ID: new_id("movement")})
    score = etree.SubElement(mdiv, "score")
    etree.SubElement(etree.SubElement(etree.SubElement(score, "scoreDef"), "staffGrp"), "staffDef", n="1", lines="5")
    return mdiv, etree.SubElement(score, "section")


class PageElements(NamedTuple):
    zones: list[tuple[Element, Element]]
    """Each with its surface."""
    movements: list[Element]


class _Entry(NamedTuple):
    measure: Element
    bar: RecognisedBar
    system: RecognisedSystem


def encode_bars(leaves: Sequence[Surface], sheets: Sequence[RecognisedPage], new_id: NewId) -> PageElements:
    zones, movements = [], list[list[_Entry]]()
    before: RecognisedSystem | None = None
    for leaf, sheet in zip(leaves, sheets, strict=True):
        for system in sheet.systems:
            if before is None or _opens_movement(before, system, system is sheet.systems[0]):
                movements.append([])
            for bar in system.bars:
                zones.append((leaf.element, zone := new_zone(leaf, bar.region, new_id)))
                measure = new_measure(zone, bar, new_id)
                if system.is_doubtful:
                    measure.set("type", UNCERTAIN_TYPE)
                movements[-1].append(_Entry(measure, bar, system))
            before = system
    return PageElements(zones, [_movement(entries, new_id) for entries in movements])


def _quarters(entry: _Entry) -> float:
    system, region = entry.system, entry.bar.region
    notes = [note for note in system.notes if region.left <= note.x < region.right]
    return sum(column.quarters for column in columns_of(notes, system.space, region.right))


def _opens_movement(before: RecognisedSystem, system: RecognisedSystem, heads_page: bool) -> bool:
    """A page with one system shows no indent."""
    last = before.bars[-1]
    if last.is_final:
        return system.is_indented or (heads_page and system.has_meter)
    return last.closes_repeat and not last.ending and system.is_indented and system.has_meter


def _movement(entries: list[_Entry], new_id: NewId) -> Element:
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

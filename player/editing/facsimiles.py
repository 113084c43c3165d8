"""Edits whole facsimiles: writes the bars found on printed pages, adds pages to a score, and relinks their files."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from player.base.files import same_file
from player.base.problems import FileError, PlayerError
from player.base.progress import Progress
from player.base.wording import count_with_noun
from player.editing import markup, printed_bars, zones
from player.editing.found_bars import FoundBars, prepare_bars
from player.mei import file_targets, xml
from player.mei.undo import StepKind
from player.omr.bar_contents import region_contents
from player.omr.bar_pairing import pair_bars
from player.omr.model import RecognisedPage
from player.omr.recognition_cache import recognise_pages
from player.omr.to_mei import PageFile, measure_files, new_facsimile, new_zone
from player.pages.facsimile import Facsimile, Surface
from player.pages.graphics import Graphic
from player.pages.model import Region
from player.project.edition import Edition
from player.project.scans import name_for, remarks_on
from player.score.score import Score


def write_found_bars(edition: Edition, facsimile: Facsimile, found: FoundBars) -> None:
    """Writes the recognised bars and their zones into a document that has pages and no bars."""
    history = edition.history
    if edition.score.bars:
        raise PlayerError("bars were drawn meanwhile, so those that were found are not used")
    if found.surfaces != facsimile.surfaces:
        # The pages were changed while they were being read.
        found = prepare_bars(facsimile.surfaces, found.pages, history.new_id)
    with history.step("Find bars", StepKind.FIND_BARS), history.batch():
        for surface, zones_on_page in found.zones.items():
            history.extend(surface, zones_on_page)
        if found.movements:
            printed_bars.add_movements(edition, found.movements)
    edition.take_over(found.read_movements, found.read_zones)


def write_page_bars(edition: Edition, source: int, surface_index: int, recognised: RecognisedPage) -> None:
    """Writes the recognised bars of one page that has none. `source` is the index of its facsimile."""
    if not recognised.systems:
        raise PlayerError(
            f"this page cannot be read: {recognised.fault}" if recognised.fault else "no staves were found there"
        )
    with edition.history.step("Find bars", StepKind.FIND_BARS):
        for system in recognised.systems:
            zones.add_system(edition, edition.facsimiles[source], surface_index, system.bars)


class PagePairing(NamedTuple):
    """The bars found on printed pages, paired with the bars of an encoded score."""

    files: list[PageFile]
    regions: list[tuple[int, Region]]
    """The page index and the region of each printed bar."""
    bars: list[list[int]]
    """The indexes of the score's bars that each printed bar shows."""
    remarks: list[str]


def pair_pages(score: Score, paths: Sequence[Path], progress: Progress) -> PagePairing:
    """Recognises the bars on these files' pages, and pairs them with the score's. Any thread may call this."""
    if not score.has_notes:
        raise PlayerError("pages can be added only to a score that has notes")
    files = measure_files([path.absolute() for path in paths])
    pages = recognise_pages([source for file in files for source in file.sources], progress)
    regions = [
        (page, bar.region) for page, recognised in enumerate(pages) for one in recognised.systems for bar in one.bars
    ]
    return PagePairing(files, regions, pair_bars(region_contents(regions, pages), score), remarks_on(pages))


def add_pages(edition: Edition, pairing: PagePairing) -> str:
    """Adds paired pages to the score as another facsimile, and returns a message for the user."""
    history = edition.history
    measures = [bar.element for bar in edition.score.bars]
    music = xml.ancestor(measures[0], "music")
    assert music is not None
    if any(same_file(one.path, pairing.files[0].path) for one in edition.files.graphics if one.path):
        raise FileError(f"{pairing.files[0].path.name} cannot be added: the score has these pages already")
    with history.step("Add printed pages"):
        facsimile = new_facsimile(pairing.files, music, edition.document.folder, history.new_id)
        facsimile.attrib.update(markup.new("facsimile", {"label": name_for([f.path for f in pairing.files])}).attrib)
        sizes_px = (size for file in pairing.files for size in file.sizes_px)
        surfaces = [
            Surface(surface, None, Region(0, 0, *size)) for surface, size in zip(facsimile, sizes_px, strict=True)
        ]
        history.insert(music, markup.last_child(music, "timeline", "facsimile"), facsimile)
        for (page, region), own in zip(pairing.regions, pairing.bars, strict=True):
            if own:
                zone = history.append(surfaces[page].element, new_zone(surfaces[page], region, history.new_id))
                for bar in own:
                    zones.link(edition, measures[bar], zone)
    shown = len({bar for own in pairing.bars for bar in own})
    which = (
        f"all {count_with_noun(shown, 'bar')}"
        if shown == len(measures)
        else f"{shown:,} of {count_with_noun(len(measures), 'bar')}"
    )
    return " ".join([f"The pages show {which} of the score.", *(PlayerError(r).sentence for r in pairing.remarks)])


def file_name(graphic: Graphic) -> str:
    return unquote(graphic.reference).rpartition("/")[2]


def found_beside(edition: Edition, paths: Sequence[Path]) -> dict[str, Path]:
    """Returns files for the missing pictures, by reference, from the folder of the first path.

    Nothing is returned unless one of `paths` has the name of a missing picture.
    """
    missing = {one.reference: file_name(one) for facsimile in edition.facsimiles for one in facsimile.missing}
    if not {name.casefold() for name in missing.values()} & {path.name.casefold() for path in paths}:
        return {}
    found = {reference: file_targets.find_file(name, paths[0].parent) for reference, name in missing.items()}
    return {reference: path for reference, path in found.items() if path}


def locate_pages(edition: Edition, graphic: Graphic, *paths: Path) -> None:
    """Points missing pictures at the files that the user chose, and at others of the right name beside them.

    A file of another name stands for `graphic`'s file alone.
    """
    found = found_beside(edition, paths) or {graphic.reference: paths[0]}
    with edition.history.step("Locate pages"):
        for one in (one for one in edition.files.graphics if one.reference in found):
            _name_file(edition, one, found[one.reference])


def _name_file(edition: Edition, graphic: Graphic, path: Path) -> None:
    """Points a `graphic` at a file. An address on the web is kept, and the file is added as its alternative."""
    element = graphic.element
    surface = element.getparent()
    folder = edition.document.folder
    _, page = file_targets.split_page(element.get("target", ""))
    if file_targets.is_online(graphic.reference) and surface is not None:
        target = file_targets.target_for(surface, path, folder)
        edition.history.insert(surface, element, markup.new("graphic", {"target": target + page}))
    else:
        edition.history.set(element, "target", file_targets.target_for(element, path, folder) + page)

"""Gives the systems of printed pages the shape of engraved ones, and cuts out their pictures."""

from typing import Literal, NamedTuple

from player.base.problems import PlayerError
from player.base.progress import Progress
from player.engrave.systems import Box, System, pack_boxes
from player.pages.facsimile import Facsimile
from player.pages.model import PageSource, Region
from player.pages.page_decoder import PageDecoder
from player.pages.page_splits import read_ink
from player.pages.page_zones import Zone
from player.pages.system_crops import SystemCrop, music_in, system_crops_of
from player.score.score import Score

_PADDING = 280
"""The drawing units to take off a zone's top and bottom. It has room around its staves; an engraved bar has none."""
_PICTURE_WIDTH_PX = 1500


class PrintedSystem(NamedTuple):
    """A system of a printed page, or half of one."""

    system: System
    """The boxes of its bars. It has nothing to draw."""
    movement: int
    crop: int
    """The number of the picture that it shows."""
    across: tuple[float, float]
    """The left and right edges of its part of that picture, as shares of the width."""


def printed_system(score: Score, facsimile: Facsimile, zones: list[Zone], part: Region, page_width: float) -> System:
    """Returns a system with a box for each bar of these zones, for the `part` of a page that holds them.

    `page_width` is the width of the whole page in drawing units.
    """
    page_height = page_width * facsimile.surfaces[zones[0].surface_index].aspect

    def box(region: Region) -> Box:
        """Returns a region of the page as a box in the system's drawing units, without the room around its staves."""
        top = (max(region.top, part.top) - part.top) * page_height
        bottom = (min(region.bottom, part.bottom) - part.top) * page_height
        padding = min(_PADDING, (bottom - top) / 3)
        return Box(
            (region.left - part.left) * page_width,
            top + padding,
            (region.right - part.left) * page_width,
            bottom - padding,
        )

    bars = {score.bars[bar].key: box(music_in(facsimile, zone, bar)) for zone in zones for bar in zone.bars}
    rows = {key: row for row, key in enumerate(bars)}
    boxes = pack_boxes(bars.values())
    staves = box(Region.around([zone.region for zone in zones]))
    whole = Box(0, 0, part.width * page_width, part.height * page_height)
    return System(whole.right, whole.bottom, [], [], staves, bars, rows, boxes, whole)


def _cropped_to_bars(facsimile: Facsimile, crop: SystemCrop, bars: range) -> SystemCrop | None:
    """Returns a system's crop narrowed to these bars, or None if it has none of them."""
    zones = [zone for zone in crop.system.zones if any(bar in bars for bar in zone.bars)]
    region = crop.region
    if not zones:
        return None
    left = region.left if zones[0] is crop.system.zones[0] else facsimile.own_region(zones[0]).left - 0.002
    right = region.right if zones[-1] is crop.system.zones[-1] else facsimile.own_region(zones[-1]).right + 0.002
    return crop._replace(
        system=crop.system._replace(zones=zones), region=region._replace(left=left, right=right).clip_to_page()
    )


class PrintedSystems:
    """The systems of a facsimile, cropped from its pages. `SystemSource` is the way to use them."""

    def __init__(self, score: Score, facsimile: Facsimile, bars: range | None, progress: Progress) -> None:
        """Reads the pages to find where to crop. With `bars`, only those bars are kept."""
        self._score = score
        self._facsimile = facsimile
        used = (zone.surface_index for zone in facsimile.zones if bars is None or any(bar in bars for bar in zone.bars))
        with PageDecoder() as decoder:
            inks = read_ink(decoder, facsimile.sources_of(used), progress)
        self._crops = system_crops_of(facsimile, inks)
        self._widest = max((crop.region.width for crop in self._crops), default=1.0)
        if bars is not None:
            self._crops = list(filter(None, (_cropped_to_bars(facsimile, crop, bars) for crop in self._crops)))
        self._sources: list[PageSource] = []
        for crop in self._crops:
            surface = facsimile.surfaces[crop.system.surface_index]
            if not surface.source:
                cause = surface.graphic.fault if surface.graphic else "it has no picture"
                raise PlayerError(f"a page is missing: {cause}")
            self._sources.append(surface.source)

    def systems(self, width: float, halved: bool = False) -> list[PrintedSystem]:
        """Returns the systems, scaled so that the widest on the pages would be `width` drawing units wide.

        With `halved`, each system is cut in two at a barline, for a narrow screen.
        """
        systems = []
        page_width = width / self._widest
        if halved:
            page_width *= 2
        for number, crop in enumerate(self._crops):
            zones = crop.system.zones
            region = crop.region
            parts = [(zones, region)]
            if halved and len(zones) > 1:
                cut = min(range(1, len(zones)), key=lambda n: abs(zones[n].region.left - region.middle_x))
                x = (zones[cut - 1].region.right + zones[cut].region.left) / 2
                parts = [
                    (zones[:cut], region._replace(right=x + 0.002)),
                    (zones[cut:], region._replace(left=x - 0.002)),
                ]
            for own, part in parts:
                across = (part.left - region.left) / region.width, (part.right - region.left) / region.width
                system = printed_system(self._score, self._facsimile, own, part, page_width)
                systems.append(PrintedSystem(system, self._score.bars[own[0].bars[0]].movement, number, across))
        return systems

    def picture(self, decoder: PageDecoder, crop: int, encoding: Literal["WEBP", "JPEG"]) -> bytes:
        """Returns the picture with this number, as the bytes of an image file."""
        system, region, _ = self._crops[crop]
        height = (
            _PICTURE_WIDTH_PX * region.height / region.width * self._facsimile.surfaces[system.surface_index].aspect
        )
        shrinking = max(1.0, height / (4 * _PICTURE_WIDTH_PX))
        size = max(round(_PICTURE_WIDTH_PX / shrinking), 1), max(round(height / shrinking), 1)
        try:
            return decoder.cut(self._sources[crop], region, size, encoding)
        except PlayerError as error:
            raise PlayerError(f"page {system.surface_index + 1} cannot be shown: {error}") from error

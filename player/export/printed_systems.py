"""Printed systems in the shape of engraved ones, for the guide and the handout."""

from typing import Literal, NamedTuple

import numpy as np

from player.base.problems import PlayerError
from player.base.progress import Progress
from player.engrave.systems import Box, System
from player.pages.facsimile import Facsimile, Zone
from player.pages.model import PageSource, Region
from player.pages.page_splits import read_ink
from player.pages.renderer import PageDecoder
from player.pages.system_crops import SystemCrop, cuttings_of, music_in
from player.score.score import Score

_PADDING = 280
"""A zone has room over and under its staves; an engraved bar's box has none."""
_PICTURE_WIDTH_PX = 1500


class PrintedSystem(NamedTuple):
    system: System
    """With boxes, and nothing to draw."""
    movement: int
    crop: int
    """Which picture it shows."""
    across: tuple[float, float]
    """The part of that picture, as shares of its width."""


def printed_system(score: Score, facsimile: Facsimile, zones: list[Zone], part: Region, page_width: float) -> System:
    """Of the `part` of a page that holds these zones. `across` is the drawing units for the page's width."""
    page_height = page_width * facsimile.leaves[zones[0].leaf].aspect

    def box(region: Region) -> Box:
        top, bottom = (
            (max(region.top, part.top) - part.top) * page_height,
            (min(region.bottom, part.bottom) - part.top) * page_height,
        )
        padding = min(_PADDING, (bottom - top) / 3)
        return Box(
            (region.left - part.left) * page_width,
            top + padding,
            (region.right - part.left) * page_width,
            bottom - padding,
        )

    bars = {score.bars[bar].key: box(music_in(facsimile, zone, bar)) for zone in zones for bar in zone.bars}
    rows, boxes = {key: row for row, key in enumerate(bars)}, np.array(list(bars.values()), np.float32)
    staves, whole = (
        box(Region.around([zone.region for zone in zones])),
        Box(0, 0, part.width * page_width, part.height * page_height),
    )
    return System(whole.right, whole.bottom, [], [], staves, bars, rows, boxes, whole)


def _cropped_to_bars(facsimile: Facsimile, crop: SystemCrop, bars: range) -> SystemCrop | None:
    zones, region = [zone for zone in crop.system.zones if any(bar in bars for bar in zone.bars)], crop.region
    if not zones:
        return None
    left = region.left if zones[0] is crop.system.zones[0] else facsimile.own_regions[zones[0]].left - 0.002
    right = region.right if zones[-1] is crop.system.zones[-1] else facsimile.own_regions[zones[-1]].right + 0.002
    return crop._replace(
        system=crop.system._replace(zones=zones), region=region._replace(left=left, right=right).clipped()
    )


class PrintedSystems:
    def __init__(self, score: Score, facsimile: Facsimile, bars: range | None, progress: Progress) -> None:
        """With `bars`, only those."""
        self._score = score
        self._facsimile = facsimile
        used = (zone.leaf for zone in facsimile.zones if bars is None or any(bar in bars for bar in zone.bars))
        with PageDecoder() as decoder:
            inks = read_ink(decoder, facsimile.sources_of(used), progress)
        self._crops = cuttings_of(facsimile, inks)
        self._widest = max((crop.region.width for crop in self._crops), default=1.0)
        if bars is not None:
            self._crops = list(filter(None, (_cropped_to_bars(facsimile, crop, bars) for crop in self._crops)))
        self._sources: list[PageSource] = []
        for surface in (facsimile.leaves[crop.system.leaf] for crop in self._crops):
            if not surface.source:
                raise PlayerError(
                    f"a page is missing: {surface.graphic.fault if surface.graphic else 'it has no picture'}"
                )
            self._sources.append(surface.source)

    def systems(self, width: float, halved: bool = False) -> list[PrintedSystem]:
        """With `halved`, each system is cut in two at a barline, for a narrow screen."""
        systems = []
        page_width = width / self._widest
        if halved:
            page_width *= 2
        for number, crop in enumerate(self._crops):
            zones, region = crop.system.zones, crop.region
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
        system, region, _ = self._crops[crop]
        height = _PICTURE_WIDTH_PX * region.height / region.width * self._facsimile.leaves[system.leaf].aspect
        shrinking = max(1.0, height / (4 * _PICTURE_WIDTH_PX))
        size = max(round(_PICTURE_WIDTH_PX / shrinking), 1), max(round(height / shrinking), 1)
        try:
            return decoder.cut(self._sources[crop], region, size, encoding)
        except PlayerError as error:
            raise PlayerError(f"page {system.leaf + 1} cannot be shown: {error}") from error

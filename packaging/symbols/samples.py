"""Random music engraved, damaged as scans are, and cut into staves whose symbols are known."""

import io
import re
from random import Random
from typing import NamedTuple

import numpy as np
import resvg_py
import verovio
from lxml import etree
from music import Composer
from PIL import Image, ImageFilter

from player.omr.symbol_classifier import BAND_HEIGHT_PX, BAND_SPACE_PX, CELL_PX, MIDDLE_ROW, ROWS, Floats, Symbol

_SPACE, _MARGIN, _UNITS_PER_PX = 180, 500, 10
"""In Verovio's units."""
_FONTS = ["Leipzig"] * 3 + ["Bravura"] * 3 + ["Leland"] * 2 + ["Gootville"] * 2 + ["Petaluma"]
_GLYPHS = {
    **dict.fromkeys(("E0A3", "E0A4"), (Symbol.HEAD, 0.6)),
    "E0A2": (Symbol.HEAD, 0.85),
    "E262": (Symbol.SHARP, 0.45),
    "E260": (Symbol.FLAT, 0.4),
    "E264": (Symbol.FLAT, 1.1),
    "E261": (Symbol.NATURAL, 0.35),
    **dict.fromkeys(("E050", "E07A"), (Symbol.G_CLEF, 1.1)),
    **dict.fromkeys(("E062", "E07C"), (Symbol.F_CLEF, 1.1)),
    **dict.fromkeys(("E05C", "E07B"), (Symbol.C_CLEF, 1.1)),
    **dict.fromkeys((f"E4E{digit}" for digit in "3456789"), (Symbol.REST, 0.55)),
    "E044": (Symbol.REPEAT_DOTS, 0.2),
}
"""By SMuFL code: the symbol, and spaces from its left edge to its middle."""
_SHAPE = r"translate\((-?\d+), (-?\d+)\) scale\(([\d.]+), ([\d.]+)\)"


class Label(NamedTuple):
    symbol: Symbol
    x: float
    row: int
    quarters: float = 0.0
    tied: bool = False


class Sample(NamedTuple):
    band: np.ndarray
    """Ink, as bytes."""
    labels: list[Label]
    """Their `x` is in cells."""


def _engraved(chance: Random) -> etree._Element:
    toolkit = verovio.toolkit()
    options = {
        "font": chance.choice(_FONTS),
        "pageHeight": 2200,
        "header": "none",
        "footer": "none",
        "staffLineWidth": chance.uniform(0.1, 0.3),
        "stemWidth": chance.uniform(0.12, 0.32),
        "barLineWidth": chance.uniform(0.14, 0.5),
        "barLineSeparation": chance.uniform(0.55, 1.1),
        "thickBarlineThickness": chance.uniform(0.8, 1.4),
        "ledgerLineThickness": chance.uniform(0.15, 0.4),
        "repeatBarLineDotSeparation": chance.uniform(0.25, 0.9),
        "spacingLinear": chance.uniform(0.08, 0.3),
        "spacingNonLinear": chance.uniform(0.4, 0.62),
        "spacingStaff": chance.randint(4, 14),
        "spacingSystem": chance.randint(0, 8),
        "leftMarginRightBarLine": chance.uniform(0, 1),
        "rightMarginLeftBarLine": chance.uniform(0.4, 2),
        "slurMidpointThickness": chance.uniform(0.3, 0.8),
    }
    toolkit.setOptions(options)
    toolkit.loadData(Composer(chance).score(30))
    return etree.fromstring(toolkit.renderToSVG(1).encode())


def _reshape_glyphs(svg: etree._Element, chance: Random) -> None:
    """Other punches than these five fonts: each glyph a little wider, taller or more slanted."""
    shapes: dict[str, tuple[float, float, float]] = {}
    for use in svg.iter("{*}use"):
        if found := re.match(_SHAPE, use.get("transform", "")):
            code = _code(use)
            leeway = 0.09 if code.startswith("E0A") else 0.17
            wider, taller, slant = shapes.setdefault(
                code, (1 + chance.uniform(-leeway, leeway / 2), 1 + chance.uniform(-leeway, leeway), chance.gauss(0, 4))
            )
            scale = f"scale({float(found[3]) * wider:.3f}, {float(found[4]) * taller:.3f})"
            use.set("transform", f"translate({found[1]}, {found[2]}) {scale} skewY({slant / 2:.1f}) skewX({slant:.1f})")


def _code(use: etree._Element) -> str:
    return use.get("{http://www.w3.org/1999/xlink}href", "")[1:5]


def _groups(element: etree._Element, name: str) -> list[etree._Element]:
    return [group for group in element.iter("{*}g") if group.get("class", "").split()[:1] == [name]]


def _ends(path: etree._Element) -> list[int]:
    return [int(number) for number in re.findall(r"-?\d+", path.get("d", ""))]


def _labels(system: etree._Element, middles: list[int]) -> list[set[Label]]:
    """For each staff, with `x` in Verovio's units."""
    labels: list[set[Label]] = [set() for _ in middles]

    def nearest(y: float) -> int:
        return min(range(len(middles)), key=lambda staff: abs(middles[staff] - y))

    for use in system.iter("{*}use"):
        if _code(use) not in _GLYPHS or not (found := re.match(_SHAPE, use.get("transform", ""))):
            continue
        (symbol, spaces), y = _GLYPHS[_code(use)], int(found[2])
        x = int(found[1]) + spaces * _SPACE * float(found[3]) / 0.72
        name = next((g.get("id") for g in use.iterancestors() if re.match(r"n\d+_", g.get("id", ""))), None)
        _, number, quarters, tied = name.split("_") if name else ("", nearest(y) + 1, 0, "0")
        row = MIDDLE_ROW + round((y - middles[int(number) - 1]) / (_SPACE / 2))
        if symbol in (Symbol.REST, Symbol.REPEAT_DOTS):
            row = MIDDLE_ROW
        has_length = symbol in (Symbol.HEAD, Symbol.REST)
        labels[int(number) - 1].add(Label(symbol, x, row, float(quarters) * has_length, tied == "1"))
    for meter in _groups(system, "meterSig"):
        if places := [re.match(_SHAPE, use.get("transform")) for use in meter.iter("{*}use")]:
            x = np.mean([int(place[1]) for place in places]) + 0.8 * _SPACE
            labels[nearest(int(places[0][2]))].add(Label(Symbol.METER, x, MIDDLE_ROW))
    for path in (path for barline in _groups(system, "barLine") for path in barline.findall("{*}path")):
        x, top, _, bottom = _ends(path)
        symbol = Symbol.THICK_BARLINE if int(path.get("stroke-width")) > 60 else Symbol.BARLINE
        for staff, middle in enumerate(middles):
            if min(top, bottom) < middle < max(top, bottom):
                labels[staff].add(Label(symbol, x, MIDDLE_ROW))
    return labels


def _cloud(size: tuple[int, int], grain_px: float, noise: np.random.Generator) -> Floats:
    coarse = noise.standard_normal((int(size[1] / grain_px) + 2, int(size[0] / grain_px) + 2), np.float32)
    return np.asarray(Image.fromarray(coarse).resize(size, Image.Resampling.BILINEAR))


def _damaged(ink: Image.Image, chance: Random) -> Image.Image:
    """Spread or worn ink, hard thresholds, specks and low resolution. The size stays."""
    noise = np.random.default_rng(chance.randrange(2**32))
    if chance.random() < 0.8:
        spread_px = chance.uniform(0.6, 1.6)
        blurred = np.asarray(ink.filter(ImageFilter.GaussianBlur(spread_px)), np.float32) / 255
        grain = _cloud(ink.size, chance.uniform(1.5, 4), noise) * chance.uniform(0.01, 0.09)
        patches = _cloud(ink.size, chance.uniform(20, 150), noise) * chance.uniform(0.01, 0.07)
        edge = (blurred + grain + patches - chance.uniform(0.2, 0.65 - 0.17 * spread_px)) * chance.choice(
            [2.5, 5, 20]
        ) + 0.5
        ink = Image.fromarray((np.clip(edge, 0, 1) * 255).astype(np.uint8))
    if chance.random() < 0.5:
        share = chance.uniform(0.36, 0.8)
        small = ink.resize((int(ink.width * share), int(ink.height * share)), Image.Resampling.BOX)
        if share > 0.55 and chance.random() < 0.3:
            small = small.point(lambda value: 255 * (value > 100))
        ink = small.resize(ink.size, Image.Resampling.BILINEAR)
    return ink


def samples_of(seed: int) -> list[Sample]:
    """The staves of one page."""
    verovio.enableLog(verovio.LOG_OFF)
    chance = Random(seed)
    svg = _engraved(chance)
    _reshape_glyphs(svg, chance)
    png = resvg_py.svg_to_bytes(
        svg_string=etree.tostring(svg).decode(), background="white", serif_family=chance.choice(["C059", "FreeSerif"])
    )
    ink = _damaged(Image.open(io.BytesIO(bytes(png))).convert("L").point(lambda value: 255 - value), chance)
    samples = []
    for system in _groups(svg, "system"):
        bars = _groups(system, "measure")
        middles = [_ends(staff.findall("{*}path")[2])[1] for staff in _groups(bars[0], "staff")]
        for middle, labels in zip(middles, _labels(system, middles), strict=True):
            across, down = (
                _SPACE / _UNITS_PER_PX / BAND_SPACE_PX * chance.gauss(1, spread) for spread in (0.08, 0.012)
            )
            centre = (middle + _MARGIN) / _UNITS_PER_PX + chance.gauss(0, 0.9)
            top, bottom = centre - BAND_HEIGHT_PX / 2 * down, centre + BAND_HEIGHT_PX / 2 * down
            first, width = int(top) - 2, int(ink.width / across)
            band = ink.crop((0, first, ink.width, int(bottom) + 3)).resize(
                (width, BAND_HEIGHT_PX), Image.Resampling.BILINEAR, (0, top - first, width * across, bottom - first)
            )
            in_cells = [
                label._replace(x=((label.x + _MARGIN) / _UNITS_PER_PX / across - 0.5) / CELL_PX)
                for label in labels
                if 0 <= label.row < ROWS
            ]
            samples.append(Sample(np.asarray(band), sorted(in_cells)))
    return samples

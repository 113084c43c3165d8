"""Sets a score's text in the fonts that Verovio measured it with."""

from functools import cache, lru_cache
from importlib.util import find_spec

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF, QPainter, QPainterPath

from player.engrave.fonts import TEXT_FONT, as_truetype, cached_truetype, font_files
from player.engrave.systems import MUSIC_FONT, TextLine, TextRun

_EM_PX = 200
_SMUFL_FONTS = ("Leipzig", "Bravura", "Leland", "Petaluma", "Gootville")


def _add_font(woff2: bytes) -> int:
    """Gives a font to Qt in a form that it reads, and returns Qt's number for it, or -1."""
    # The cache comes first, since Qt logs a warning for each font that it refuses.
    identifier = QFontDatabase.addApplicationFontFromData(cached_truetype(woff2) or woff2)
    if identifier < 0 and find_spec("fontTools"):
        identifier = QFontDatabase.addApplicationFontFromData(as_truetype(woff2))
    return identifier


@cache
def family(name: str) -> str:
    """Loads one of Verovio's fonts, and returns the name by which Qt knows it."""
    identifier = -1
    for woff2 in font_files(name):
        identifier = _add_font(woff2)
    return next(iter(QFontDatabase.applicationFontFamilies(identifier)), "Times New Roman")


def text_font(bold: bool = False, italic: bool = False, first_family: str = "") -> QFont:
    """Returns the font for a score's text. `first_family` may name a SMuFL music font to try first."""
    font = QFont()
    families = [family(TEXT_FONT), family(MUSIC_FONT)]
    if first_family in _SMUFL_FONTS:
        families.insert(0, family(first_family))
        bold = italic = False
    font.setFamilies(families)
    font.setPixelSize(_EM_PX)
    font.setBold(bold)
    font.setItalic(italic)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font


_shared_font = cache(text_font)


@lru_cache(4096)
def _width(run: TextRun) -> float:
    """Returns the width of a run of text, in drawing units."""
    return QFontMetricsF(text_font(run.bold, run.italic, run.family)).horizontalAdvance(run.text) * run.size / _EM_PX


def draw_line(painter: QPainter, line: TextLine, ink: str, outlined: bool = False) -> None:
    """Draws a line of text, with a painter that is scaled to drawing units.

    With `outlined`, the letters are drawn as shapes.
    """
    widths = list(map(_width, line.runs))
    x = line.x - sum(widths) * {"middle": 0.5, "end": 1.0}.get(line.anchor, 0.0)
    for run, width in zip(line.runs, widths, strict=True):
        painter.save()
        painter.translate(x, line.y)
        painter.scale(run.size / _EM_PX, run.size / _EM_PX)
        painter.setFont(_shared_font(run.bold, run.italic, run.family))
        painter.setPen(QColor(run.color if run.color and QColor.isValidColorName(run.color) else ink))
        if outlined:
            path = QPainterPath()
            path.addText(QPointF(), painter.font(), run.text)
            painter.fillPath(path, painter.pen().color())
        else:
            painter.drawText(QPointF(), run.text)
        painter.restore()
        x += width

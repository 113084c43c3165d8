"""Colours and icons for the light and the dark look."""

import math
from dataclasses import asdict, dataclass
from functools import cache
from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from player.base.assets import RESOURCES


@dataclass(frozen=True)
class Theme:
    """The colours of one theme, each as `#rrggbb`."""

    window: str
    paper: str
    card: str
    ink: str
    text: str
    muted: str
    line: str
    border: str
    hover: str
    selection: str
    accent: str
    on_accent: str
    highlight: str
    cursor: str
    annotation: str
    annotation_ground: str
    notice: str
    warning: str
    error: str
    success: str
    error_ground: str
    success_ground: str
    wave: str
    wave_core: str


LIGHT = Theme(
    window="#f5f3ef", paper="#fffefb", card="#ffffff", ink="#16171a", text="#22252b", muted="#666b75",
    line="#e2dfd8", border="#cbc8c0", hover="#eae7e1", selection="#dce6f5", accent="#2a5fac", on_accent="#ffffff",
    highlight="#ffbe2e", cursor="#d9480f", annotation="#7b4bb7", notice="#fdf1d2", warning="#9a6400", error="#c0352b",
    wave="#b4c3d8", wave_core="#6b87ad", success="#1f7a45", error_ground="#fbe0dc", success_ground="#dff1e3",
    annotation_ground="#f6f0fd",
)  # fmt: skip
DARK = Theme(
    window="#1b1e23", paper="#23262d", card="#2e323b", ink="#e9e7e1", text="#e4e6ea", muted="#a0a6b1",
    line="#33373f", border="#4b515c", hover="#333842", selection="#2c4263", accent="#7db0f7", on_accent="#10151d",
    highlight="#e8ae38", cursor="#ff9457", annotation="#c3a0f5", notice="#453a1d", warning="#edb74f", error="#ff8a80",
    wave="#43556f", wave_core="#7b9ac4", success="#74d09a", error_ground="#532a28", success_ground="#22402e",
    annotation_ground="#342e46",
)  # fmt: skip

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933", "#777777")

_current = LIGHT


def current() -> Theme:
    """Returns the theme that is in use."""
    return _current


def series_colour(number: int) -> str:
    """Returns the colour for one of a chart's lines. After eight, they repeat."""
    return _SERIES[number % len(_SERIES)]


def colour(name: str, opacity: float = 1.0) -> QColor:
    """Returns a named or `#rrggbb` colour as a QColor, with an opacity from 0 to 1."""
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


def apply(choice: str) -> None:
    """Gives the application the palette and style sheet of a theme: `light`, `dark` or `system`."""
    global _current
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = theme = DARK if choice == "dark" or (choice != "light" and system_is_dark) else LIGHT
    sheet = Template((RESOURCES / "style.qss").read_text(encoding="utf-8"))
    styles = sheet.substitute(asdict(theme), icons=(RESOURCES / "icons").as_posix())
    if styles == application.styleSheet():
        return
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.card), QColor(theme.window))
    for roles, value in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.text),
        ((role.Base, role.Button, role.ToolTipBase), theme.card),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
        ((role.PlaceholderText,), theme.muted),
    ):
        for one in roles:
            palette.setColor(one, QColor(value))
    for one in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, colour(theme.muted, 0.7))
    application.setPalette(palette)
    application.setStyleSheet(styles)


def icon(name: str, tint: str | None = None, size_px: int = 24) -> QIcon:
    """Returns one of our icons in the colour `tint`, or in the theme's text colour, sharp on every screen."""
    ratios = {1, *(math.ceil(screen.devicePixelRatio()) for screen in QApplication.screens())}
    return _icon(name, tint or _current.text, size_px, max(*ratios, 2))


@cache
def _icon(name: str, tint: str, size_px: int, scale: int) -> QIcon:
    """Renders an icon's SVG at its size, and at `scale` times that."""
    svg = (RESOURCES / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    renderer = QSvgRenderer(QByteArray(svg.replace("currentColor", tint).encode()))
    result = QIcon()
    for side_px in (size_px, size_px * scale):
        pixmap = QPixmap(side_px, side_px)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
    return result

"""Pages of a PDF that are filled from the top. Lengths are in tenths of a millimetre."""

from PySide6.QtCore import QBuffer, QLocale, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPageLayout, QPageSize, QPainter, QPdfWriter

from player.mei.richtext import RichText, StyledText
from player.ui.common.fonts import text_font
from player.ui.common.rich_text import html_of, set_text
from player.ui.common.theme import LIGHT, colour

PAPERS = {name: getattr(QPageSize.PageSizeId, name) for name in ("A4", "Letter", "A3", "Legal")}
_DOTS_PER_INCH = 254
_MARGIN_MM = 16
_FOOTER_HEIGHT = 70


def usual_paper() -> str:
    """Returns the name of the paper size that is usual in the user's country."""
    return "Letter" if QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada) else "A4"


def paper_font(size: int, bold: bool = False, italic: bool = False) -> QFont:
    """Returns the font for text on paper, with a size in tenths of a millimetre."""
    font = text_font(bold, italic)
    font.setPixelSize(size)
    return font


class PdfWriter:
    """Fills the pages of a PDF from the top, and numbers them.

    Draw inside a `with` block; afterwards `data` is the file.
    """

    def __init__(self, title: str, paper: str) -> None:
        self._buffer = QBuffer()
        self._buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self._pdf = QPdfWriter(self._buffer)
        self._pdf.setPageSize(QPageSize(PAPERS[paper]))
        self._pdf.setPageMargins(QMarginsF(_MARGIN_MM, _MARGIN_MM, _MARGIN_MM, _MARGIN_MM), QPageLayout.Unit.Millimeter)
        self._pdf.setResolution(_DOTS_PER_INCH)
        self._pdf.setTitle(title)
        self.width = self._pdf.width()
        self.height = self._pdf.height() - _FOOTER_HEIGHT
        self.y = 0.0
        self.page = 1

    def __enter__(self) -> "PdfWriter":
        self.painter = QPainter(self._pdf)
        return self

    def __exit__(self, *_: object) -> None:
        self._number_the_page()
        self.painter.end()

    @property
    def data(self) -> bytes:
        return bytes(self._buffer.data().data())

    def go_down(self, length: float) -> None:
        """Moves the place where the next thing is drawn down the page."""
        self.y += length

    def make_room(self, height: float) -> None:
        """Starts a new page if this height does not fit on the rest of the present one."""
        if self.y and self.y + height > self.height:
            self._number_the_page()
            self._pdf.newPage()
            self.y = 0.0
            self.page = self.page + 1

    def _number_the_page(self) -> None:
        self.painter.setFont(paper_font(30))
        self.painter.setPen(colour(LIGHT.muted))
        foot = QRectF(0, self._pdf.height() - 40, self.width, 40)
        self.painter.drawText(foot, Qt.AlignmentFlag.AlignCenter, str(self.page))

    def words(self, text: str, font: QFont, indent: float = 0, keep: float = 0) -> None:
        """Writes plain text as one paragraph, as `text` does."""
        self.text(((StyledText(text),),), font, indent, keep)

    def text(self, text: RichText, font: QFont, indent: float = 0, keep: float = 0) -> None:
        """Writes paragraphs and moves down below them. `keep` is room that must be left on the page under each line.

        They are set a line at a time, so that they can run over a page.
        """
        for paragraph in text:
            document = set_text(html_of((paragraph,), LIGHT, whole_address=True), font, self.width - indent)
            _ = document.size()  # lays it out
            layout = document.firstBlock().layout()
            for line in map(layout.lineAt, range(layout.lineCount())):
                self.make_room(line.height() + keep)
                self.painter.setPen(colour("black"))
                line.draw(self.painter, QPointF(indent, self.y - line.y()))
                self.y += line.height()
            self.y += 8

    def line_to_write_on(self, indent: float) -> None:
        """Moves down by the height of handwriting, and rules a line there."""
        self.make_room(85)
        self.y += 85
        self.painter.fillRect(QRectF(indent, self.y, self.width - indent, 1.5), colour(LIGHT.muted))

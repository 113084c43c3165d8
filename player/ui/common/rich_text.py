"""Formatted text in Qt. The markup is always ours: a user's words are escaped into it."""

import html

from PySide6.QtCore import QPointF, Qt, QUrl
from PySide6.QtGui import QAbstractTextDocumentLayout, QDesktopServices, QFont, QPainter, QPalette, QTextDocument

from player.mei.richtext import Paragraph, RichText, StyledText, link_note, web_link
from player.ui.common import theme
from player.ui.common.theme import Theme, colour


def _run_html(run: StyledText, look: Theme, whole_address: bool) -> str:
    """Returns the HTML for a run of text in one style."""
    text = html.escape(run.text)
    text = f"<i>{text}</i>" if run.style.italic else text
    text = f"<b>{text}</b>" if run.style.bold else text
    if not run.style.link:
        return text
    note = f" ({run.style.link})" if whole_address and link_note(run) else link_note(run)
    link = f'<a href="{html.escape(run.style.link)}" style="color:{look.accent}">{text}</a>'
    return f'{link}<span style="color:{look.muted}">{html.escape(note)}</span>'


def html_of(text: RichText, look: Theme | None = None, whole_address: bool = False, gap_px: int = 5) -> str:
    """Returns formatted text as HTML for Qt, with `gap_px` between its paragraphs.

    `whole_address` spells out each link's address, for paper, where a link cannot be pointed at.
    """
    runs = ("".join(_run_html(run, look or theme.current(), whole_address) for run in one) for one in text)
    return "".join(f'<p style="margin:{gap_px if n > 0 else 0}px 0 0 0">{one}</p>' for n, one in enumerate(runs))


def cut_short(text: RichText, most_letters: int) -> RichText:
    """Returns the text cut after so many letters, with an ellipsis if any were left out."""
    kept: list[Paragraph] = []
    for paragraph in text:
        for count, run in enumerate(paragraph):
            if len(run.text) > most_letters:
                return (*kept, (*paragraph[:count], run._replace(text=f"{run.text[:most_letters]}…")))
            most_letters -= len(run.text)
        kept.append(paragraph)
    return text


def set_text(markup: str, font: QFont, width: float, centred: bool = False) -> QTextDocument:
    """Returns a document with the HTML laid out in this font and width, ready to be measured or painted."""
    document = QTextDocument()
    document.setDocumentMargin(0)
    document.setDefaultFont(font)
    if centred:
        option = document.defaultTextOption()
        option.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        document.setDefaultTextOption(option)
    document.setHtml(markup)
    document.setTextWidth(width)
    return document


def paint_text(painter: QPainter, document: QTextDocument, corner: QPointF, ink: str) -> None:
    """Paints a laid-out document in the colour `ink`, with its top left at `corner`."""
    context = QAbstractTextDocumentLayout.PaintContext()
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.Text, colour(ink))
    context.palette = palette
    painter.save()
    painter.translate(corner)
    document.documentLayout().draw(painter, context)
    painter.restore()


def open_link(address: str) -> None:
    """Opens a web address in the browser, and ignores any other. Call it only after a click."""
    if web_link(address):
        QDesktopServices.openUrl(QUrl(address))

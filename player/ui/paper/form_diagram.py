"""Draws the form diagram of a handout: a row of blocks, one for each section."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPen

from player.base.clock import clock_text
from player.score.analysis import Analysis
from player.score.model import Place
from player.score.score import Score
from player.score.spans import FORM
from player.sync.band_colours import band_colour
from player.sync.timeline import Timeline
from player.ui.common.theme import LIGHT, colour
from player.ui.paper.pdf_writer import PdfWriter, paper_font

_LANE_HEIGHT = 58
_MOST_FORM_LANES = 4


class FormBlock(NamedTuple):
    """One section in the diagram. `left` and `right` are shares of the diagram's width."""

    label: str
    left: float
    right: float
    lane: int
    start: str
    """The bar number or the time that is written under its left edge."""
    colour: str


def span_blocks(score: Score, analysis: Analysis, bars: range) -> list[FormBlock]:
    """Returns a block for each form span in these bars. Each bar as written gets the same width."""

    def share(place: Place) -> float:
        bars_before = place.bar - bars.start + place.quarters / (score.bars[place.bar].quarters or 1)
        return min(max(bars_before / len(bars), 0), 1)

    blocks = []
    for span in analysis.spans:
        start, end, _ = span.passage
        if span.layer == FORM and start.bar < bars.stop and end.bar >= bars.start:
            first_bar = score.bar_label(max(start.bar, bars.start))
            tint = analysis.colour_of(span)
            blocks.append(FormBlock(span.label, share(start), share(end), analysis.lanes[span], first_bar, tint))
    return blocks


def clip_blocks(timeline: Timeline) -> list[FormBlock]:
    """Returns a block for each clip of the recording, with a width in proportion to its time."""

    def share(seconds: float) -> float:
        return min((seconds - timeline.begin_s) / max(timeline.end_s - timeline.begin_s, 1e-3), 1)

    return [
        FormBlock(b.label, share(b.begin_s), share(b.end_s), b.lane, clock_text(b.begin_s), band_colour(timeline, b))
        for b in timeline.bands
    ]


def draw_form(writer: PdfWriter, blocks: list[FormBlock]) -> None:
    """Draws the blocks across the page, and moves down below them. Only the outermost lanes are drawn."""
    if not (blocks := [block for block in blocks if block.lane < _MOST_FORM_LANES]):
        return
    lanes = max(block.lane for block in blocks) + 1
    width = writer.width
    free_x = 0.0
    painter = writer.painter
    writer.make_room(lanes * _LANE_HEIGHT + 700)
    writer.go_down(30)
    for block in sorted(blocks, key=lambda block: block.left):
        rect = QRectF(
            block.left * width, writer.y + block.lane * _LANE_HEIGHT, (block.right - block.left) * width, _LANE_HEIGHT
        )
        painter.setPen(QPen(colour(block.colour), 2))
        painter.setBrush(colour(block.colour, 0.16))
        painter.drawRoundedRect(rect.adjusted(2, 3, -2, -3), 8, 8)
        painter.setPen(colour("black"))
        for size in (30, 25, 20):
            painter.setFont(paper_font(size, bold=not block.lane))
            if painter.fontMetrics().horizontalAdvance(block.label) < rect.width() - 10:
                break
        label = painter.fontMetrics().elidedText(block.label, Qt.TextElideMode.ElideRight, int(rect.width()) - 10)
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, label)
        painter.setPen(colour(LIGHT.muted))
        painter.setFont(paper_font(26))
        if rect.left() >= free_x:
            painter.drawText(QPointF(rect.left() + 3, writer.y + lanes * _LANE_HEIGHT + 26), block.start)
            free_x = rect.left() + painter.fontMetrics().horizontalAdvance(block.start) + 14
    writer.go_down(lanes * _LANE_HEIGHT + 70)

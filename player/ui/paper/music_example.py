"""Some bars with their marks, as a music example for a paper."""

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from player.base.file_kinds import FileKind
from player.base.files import Destination
from player.base.problems import FileError, PlayerError
from player.base.progress import Progress, part_of
from player.engrave.systems import STAFF_SPACE, EngravingOptions
from player.export.system_source import SystemSource
from player.pages.facsimile import Facsimile
from player.project.edition import Edition
from player.score.analysis import Analysis
from player.score.spans import passage_name, whole_bars
from player.ui.common.figures import UNITS_PER_MM, figure_kind, save_figure
from player.ui.paper.marked_system import MarkedSystem, marked_systems

_WIDTH_MM = 170
_WIDTH = 18_500
"""The same width in drawing units."""
_MARGIN = STAFF_SPACE
MOST_BARS = 200


class MusicExample:
    """Some bars as a figure. Make it in the window's thread; `write` may be called in any."""

    def __init__(self, edition: Edition, bars: range, pages: Facsimile | None, engraving: EngravingOptions) -> None:
        own = edition.score.bars[bars.start : bars.stop]
        if own[0].movement != own[-1].movement or not own[0].measured or len(own) > MOST_BARS:
            raise PlayerError(f"an example is at most {MOST_BARS} bars of one movement")
        # A number would point at a text that the example does not have.
        self._analysis = Analysis([one for one in edition.analysis.spans if one.label], edition.analysis.chords)
        self._title = f"{edition.title}, {passage_name(edition.score, whole_bars(edition.score, bars[0], bars[-1]))}"
        self._source = SystemSource.of_bars(edition, bars, pages, engraving)

    def _systems(self, progress: Progress) -> list[MarkedSystem]:
        """Returns the systems of the example's bars, ready to paint."""
        movements = self._source.movements(_WIDTH, part_of(progress, 0, 0.7))
        for movement in movements:
            if movement.fault:
                raise PlayerError(f"these bars cannot be engraved: {movement.fault}")
        marked = marked_systems(self._source, movements, self._analysis, part_of(progress, 0.7, 1))
        return [system for systems in marked for system in systems]

    def write(self, destination: Destination, progress: Progress) -> None:
        """Draws the bars, cropped to their ink, and saves them as SVG, PNG or PDF, as the suffix says."""
        if destination.path.suffix.lower() not in (".svg", ".png", ".pdf"):
            raise FileError(f"{destination.path.name} must end in .svg, .png or .pdf")
        destination.check(kind := figure_kind(destination))
        if not (systems := self._systems(progress)):
            raise PlayerError("these bars are not on the pages")
        first = systems[0]
        last = systems[-1]
        top = 0.0
        if not first.room.above:
            top = max(0.0, min([first.system.ink.top, *(box.top for box in first.boxes)]) - _MARGIN)
        width = max(max([one.system.ink.right, *(box.right for box in one.boxes)]) for one in systems) + _MARGIN
        bottom = last.room.above + max([last.system.ink.bottom, *(box.bottom for box in last.boxes)]) + _MARGIN
        height = sum(one.height + _MARGIN for one in systems[:-1]) + bottom - top

        def paint(painter: QPainter, _: QRectF) -> None:
            scale = _WIDTH_MM * UNITS_PER_MM / _WIDTH
            painter.scale(scale, scale)
            painter.translate(0, -top)
            for one in systems:
                one.paint(painter, outlined=kind is FileKind.SVG)
                painter.translate(0, one.height + _MARGIN)

        save_figure(QSizeF(width, height) * (_WIDTH_MM / _WIDTH), self._title, paint, destination)

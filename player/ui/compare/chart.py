"""The plots of a comparison, one under the other, drawn the same on screen and on paper."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from player.audio.waveform import Peaks
from player.base.files import Destination
from player.base.media import MediaInfo
from player.base.wording import count_with_noun, list_in_words, nth_time
from player.compare.comparison import Comparison, Curve
from player.compare.figure import PLOTS, Figure, Plot
from player.export.tempo_table import LACKS_METER
from player.score.model import DEFAULT_QUARTERS_PER_MINUTE
from player.ui.common.figures import save_figure
from player.ui.common.theme import LIGHT, Theme
from player.ui.compare import line_plots, row_plots, similarity
from player.ui.compare.canvas import GREY, LEFT, Canvas, Finder, Spot

_LINES: tuple[Plot, ...] = ("tempo", "loudness")
_ROWS: tuple[Plot, ...] = ("heat", "waveforms")
_MOST_NAME_SHARE = 0.24
"""The largest share of the chart's width that names may take."""
_PAPER_FONT_PX = 11
_MOST_NAMED = 3


class Drawing(NamedTuple):
    """Where a chart was drawn."""

    bars: QRectF
    """The rectangle around the plots that have bars as their horizontal axis."""
    finders: list[tuple[QRectF, Finder]]

    def spot_at(self, point: QPointF) -> Spot | None:
        """Returns what the plot under a point shows there."""
        return next((find(point) for rect, find in self.finders if rect.contains(point)), None)


class Chart(NamedTuple):
    """All that is needed to draw a comparison. `heard` is the curve of the recording being listened to."""

    comparison: Comparison
    figure: Figure
    peaks: Mapping[MediaInfo, Peaks]
    heard: Curve | None = None
    is_on_paper: bool = False

    @property
    def _plots(self) -> tuple[Plot, ...]:
        """The plots to draw, with those along the bars first.

        Loudness is left out if there is no sound and it is not alone.
        """
        has_sound = any(curve.timeline.takes for curve in self.comparison.curves)
        wanted = [plot for plot in PLOTS if plot in self.figure.plots]
        return tuple(plot for plot in wanted if plot != "loudness" or has_sound or len(wanted) == 1)

    def _caption(self) -> str:
        """Returns the sentences that say how the curves were measured."""
        comparison = self.comparison
        smoothing = f"Smoothed over {2 * comparison.smoothing_bars + 1:g} bars." if comparison.smoothing_bars else ""
        has_estimates = comparison.has_estimates(self.figure.stretch or comparison.whole)
        dots = "Cells with a dot are estimated." if "heat" in self.figure.plots and has_estimates else ""
        grain = comparison.caveat or f"Measured by {'beat' if comparison.by_beat else 'bar'}."
        if not any(curve.timeline.recording for curve in comparison.curves):
            grain = f"Not measured: the score's tempo marks, and {DEFAULT_QUARTERS_PER_MINUTE:g} where it has none."
        return " ".join(filter(None, (grain, smoothing, dots, *(self._whereabouts() if self.is_on_paper else ()))))

    def _whereabouts(self) -> Iterator[str]:
        """Yields sentences on what a reader who sees only these bars cannot know, such as the repeat shown."""
        comparison = self.comparison
        axis_range = self.figure.stretch
        if comparison.score.lacks_meter:
            yield LACKS_METER
        if not axis_range:
            return
        if comparison.is_repeated(axis_range[0]):
            bar = comparison.bar_label(axis_range[0])
            yield f"From the {nth_time(comparison.time_through(axis_range[0]))} through bar {bar}."
        if absent := [comparison.name_of(curve) for curve in comparison.absent_from(axis_range)]:
            names = list_in_words(absent) if len(absent) <= _MOST_NAMED else count_with_noun(len(absent), "recording")
            yield f"Not played in {names}."

    def paint(self, painter: QPainter, area: QRectF, look: Theme, screen_ratio: float | None = None) -> Drawing:
        """Paints the chart into `area`, and returns where its plots are.

        `screen_ratio` is the pixel ratio, or None on paper.
        """
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        plots = self._plots
        canvas = Canvas(painter, look, self.comparison, self.figure._replace(plots=plots), self.heard)
        line_px = canvas.line_px
        most_px = _MOST_NAME_SHARE * area.width()
        names = map(self.comparison.name_of, self.comparison.curves)
        names_px = min(1.12 * max(map(canvas.width_of, names)) + 10, most_px)
        along_bars = [plot for plot in plots if plot in _LINES + _ROWS]
        has_lines, has_rows = (any(plot in kind for plot in plots) for kind in (_LINES, _ROWS))
        value_axis_px = canvas.width_of("−000") + 8 + 2 * line_px
        left_px = max(value_axis_px if has_lines else 0, names_px if has_rows else 0)
        labels_px = max(map(canvas.width_of, line_plots.labels(canvas))) + 2
        canvas = replace(canvas, has_names_in_legend=self.is_on_paper and labels_px > most_px)
        beside_px = 0 if canvas.has_names_in_legend else min(labels_px, most_px) + line_plots.LEADER_PX
        right_px = max(beside_px if has_lines else 0, canvas.scale_width_px if "heat" in plots else 0, 8)
        top = self._paint_head(canvas, area.adjusted(left_px, 0, 0, 0), has_lines) + 6
        axis_px = 2 * line_px + 6 if along_bars else 0
        heights = canvas.figure.heights_mm(self.comparison)
        px_per_mm = max(area.bottom() - top - axis_px - (len(plots) - 1) * line_px, 10) / sum(heights)
        bars = QRectF()
        finders = []
        for plot, height_mm in zip(plots, heights, strict=True):
            rect = QRectF(area.left(), top, area.width(), height_mm * px_per_mm)
            if plot in along_bars:
                rect.adjust(left_px, 0, -right_px, 0)
                bars |= rect
            match plot:
                case "tempo":
                    find = line_plots.paint_tempo(canvas, rect, right_px)
                case "loudness":
                    find = line_plots.paint_loudness(canvas, rect, right_px)
                case "heat":
                    find = row_plots.paint_heat(canvas, rect, left_px)
                case "waveforms":
                    find = row_plots.paint_waveforms(canvas, rect, left_px, self.peaks, screen_ratio)
                case "year":
                    find = similarity.paint_years(canvas, rect)
                case "likeness":
                    find = similarity.paint_likeness(canvas, rect, names_px)
            finders.append((rect, find))
            top = rect.bottom() + line_px
            if along_bars and plot == along_bars[-1]:
                canvas.bar_axis(rect)
                top += axis_px
        return Drawing(bars, finders)

    def _paint_head(self, canvas: Canvas, area: QRectF, has_lines: bool) -> float:
        """Paints the caption and the legend at the top of `area`, and returns the y of their bottom."""
        if canvas.figure.plots in (("year",), ("waveforms",)):
            return area.top()
        caption = self._caption()
        line_px = canvas.line_px
        if (width := canvas.width_of(caption) + 22) < area.width() / 3:
            canvas.text(QRectF(area.left(), area.top(), width, line_px), LEFT, caption)
            rest = area.adjusted(width, 0, 0, 0)
            bottom = area.top() + line_px
        else:
            canvas.painter.setPen(QColor(canvas.look.text))
            bottom = canvas.painter.boundingRect(area, Qt.TextFlag.TextWordWrap, caption).bottom()
            canvas.painter.drawText(area, Qt.TextFlag.TextWordWrap, caption)
            rest = QRectF(area.left(), bottom, area.width(), line_px)
        return (
            max(bottom, line_plots.paint_legend(canvas, rest, "tempo" in canvas.figure.plots)) if has_lines else bottom
        )

    def paint_on_paper(self, painter: QPainter, whole: QRectF) -> None:
        """Paints the chart for print: on a light ground, and without singling out the recording being heard."""
        font = QFont(painter.font())
        font.setPixelSize(_PAPER_FONT_PX)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        painter.setFont(font)
        look = GREY if self.figure.is_grey else LIGHT
        self._replace(heard=None, is_on_paper=True).paint(painter, whole.adjusted(4, 5, -3, -3), look)

    def save(self, size_mm: tuple[float, float], destination: Destination) -> None:
        """Writes the chart as a figure of this width and height."""
        title = ", ".join(PLOTS[plot] for plot in self._plots)
        save_figure(QSizeF(*size_mm), title, self.paint_on_paper, destination)

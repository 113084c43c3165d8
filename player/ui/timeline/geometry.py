"""Where times and rows are in the timeline view."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QRectF

from player.sync.timeline import Band, SpanBand

SIDE_PX = 12
MAX_PX_PER_S = 1500
_OVERVIEW_PX = 20
_RULER_PX = 19
_LANE_PX = 23
_POINTS_PX = 18
_MIN_WAVE_PX = 30
_DRAWING_LANE_PX = 16


def least_height_px(lanes: int) -> int:
    """Returns the timeline's least height at which the labels of the first few lanes can still be read."""
    return 8 + _OVERVIEW_PX + 2 * _RULER_PX + _DRAWING_LANE_PX + _MIN_WAVE_PX + _POINTS_PX + 17 * min(lanes, 7)


@dataclass(frozen=True)
class Geometry:
    """The layout of the timeline, for a size and a range of time.

    Its rows are, from the top: overview, times, bars, lanes of clips and spans with a free one to draw in, waveform,
    points.
    """

    width: int
    height: int
    lanes: int
    first_s: float
    last_s: float

    @cached_property
    def px_per_s(self) -> float:
        return max(self.width - 2 * SIDE_PX, 1) / max(self.last_s - self.first_s, 1e-6)

    def x(self, seconds: float) -> float:
        """Returns the horizontal position of a time, in pixels."""
        return SIDE_PX + (seconds - self.first_s) * self.px_per_s

    def seconds(self, x: float) -> float:
        """Returns the time at a horizontal position."""
        return self.first_s + (x - SIDE_PX) / self.px_per_s

    def _row(self, top: float, height: float) -> QRectF:
        return QRectF(SIDE_PX, top, max(self.width - 2 * SIDE_PX, 1), height)

    @cached_property
    def overview(self) -> QRectF:
        return self._row(5, _OVERVIEW_PX)

    @cached_property
    def times(self) -> QRectF:
        return self._row(self.overview.bottom() + 3, _RULER_PX)

    @cached_property
    def bars(self) -> QRectF:
        return self._row(self.times.bottom(), _RULER_PX)

    @cached_property
    def lane_px(self) -> float:
        room = self.height - self.bars.bottom() - _POINTS_PX - _MIN_WAVE_PX - _DRAWING_LANE_PX
        return max(1.0, min(_LANE_PX, room / max(self.lanes, 1)))

    @cached_property
    def clips(self) -> QRectF:
        return self._row(self.bars.bottom() + 2, self.lanes * self.lane_px + _DRAWING_LANE_PX)

    @cached_property
    def wave(self) -> QRectF:
        top = round(self.clips.bottom()) + 1
        return self._row(top, max(self.points.top() - top, 1))

    @cached_property
    def points(self) -> QRectF:
        return self._row(self.height - _POINTS_PX - 2, _POINTS_PX)

    def band(self, band: Band | SpanBand) -> QRectF:
        """Returns the rectangle of a clip or span.

        It is cut off a little outside the view, because Qt is slow on rectangles millions of pixels wide.
        """
        left, right = (min(max(self.x(seconds), -20), self.width + 20) for seconds in (band.begin_s, band.end_s))
        top = self.clips.top() + band.lane * self.lane_px
        return QRectF(left, top, max(right - left, 2), max(self.lane_px - 2, 1))

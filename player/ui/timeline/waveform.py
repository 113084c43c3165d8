"""Draws a timeline's sound as a waveform or a spectrogram."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from player.audio.spectrogram import BANDS, HIGHEST_HZ, LOWEST_HZ, Spectrogram
from player.audio.waveform import Peaks
from player.base.lazy import NDArray, np
from player.base.media import MediaInfo
from player.sync.timeline import Timeline
from player.ui.common import theme
from player.ui.common.theme import Theme

_SPECTROGRAM_STEPS = 165
_MIDDLE_C_HZ = 261.63
_CLOSE_UP_S = 15.0
_MOST_GAIN = 16.0
"""In a close-up the waveform fills the height, so that onsets can be seen in quiet music."""


def _takes_in_view(
    timeline: Timeline, first_s: float, last_s: float, width: int
) -> Iterator[tuple[MediaInfo, slice, NDArray[np.float64]]]:
    """Yields, for each take in view, its media, its pixel columns, and their edges in the file's own time."""
    edges_s = np.linspace(first_s, last_s, width + 1)
    for take in timeline.takes:
        low, high = np.searchsorted(edges_s, (take.begin_s, take.end_s)).clip(0, width).tolist()
        if high > low:
            yield take.media, slice(low, high), edges_s[low : high + 1] - take.origin_s


def paint_spectrogram(
    painter: QPainter,
    rect: QRectF,
    timeline: Timeline,
    spectrograms: Mapping[MediaInfo, Spectrogram],
    first_s: float,
    last_s: float,
) -> None:
    """Paints the spectrogram between two times: seven octaves from A1 upwards, over the loudest 60 dB."""
    width = max(1, round(rect.width()))
    look = theme.current()
    levels = np.zeros((width, BANDS), dtype=np.intp)
    for media, columns, edges_s in _takes_in_view(timeline, first_s, last_s, width):
        if media in spectrograms:
            levels[columns] = spectrograms[media].columns(edges_s).astype(np.intp) - (
                spectrograms[media].loudest - _SPECTROGRAM_STEPS
            )
    stops = np.array([QColor(name).getRgb() for name in (look.paper, look.wave, look.accent, look.ink)])
    ramp = [
        np.interp(np.linspace(0, 1, _SPECTROGRAM_STEPS + 1), (0.1, 0.5, 0.8, 1), stops[:, part]) for part in range(4)
    ]
    pixels = np.ascontiguousarray(np.stack(ramp, axis=1).astype(np.uint8)[levels.clip(0, _SPECTROGRAM_STEPS).T[::-1]])
    image = QImage(pixels.data, width, BANDS, QImage.Format.Format_RGBA8888)
    size = (rect.size() * painter.device().devicePixelRatioF()).toSize()
    painter.drawImage(rect, image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation))


def paint_pitch_axis(painter: QPainter, rect: QRectF) -> None:
    """Paints a line over the spectrogram at each C, and names as many as there is room for."""
    look = theme.current()
    text_px = painter.fontMetrics().height() - 2
    octave_px = rect.height() / math.log2(HIGHEST_HZ / LOWEST_HZ)
    stride = math.ceil(1.3 * text_px / max(octave_px, 1))
    for octave in range(2, 9):
        y = rect.bottom() - octave_px * (math.log2(_MIDDLE_C_HZ / LOWEST_HZ) + octave - 4)
        painter.fillRect(QRectF(rect.left(), round(y), rect.width(), 1), theme.colour(look.muted, 0.22))
        label = QRectF(rect.left(), y - text_px / 2, painter.fontMetrics().horizontalAdvance("C4") + 6, text_px)
        if (octave - 4) % stride == 0:
            label.moveTop(min(max(label.top(), rect.top()), rect.bottom() - text_px))
            painter.fillRect(label, theme.colour(look.paper, 0.9))
            painter.setPen(QColor(look.text))
            painter.drawText(label, Qt.AlignmentFlag.AlignCenter, f"C{octave}")


def paint_waveform(
    painter: QPainter, rect: QRectF, timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], first_s: float, last_s: float
) -> None:
    """Paints the waveform between two times, scaled to the loudest sound or, in a close-up, to what is in view."""
    if not timeline.takes:
        return
    ratio = painter.device().devicePixelRatioF()
    width, height = max(1, round(rect.width() * ratio)), max(1, round(rect.height() * ratio))
    levels = np.zeros((2, width), dtype=np.float32)
    for media, columns, edges_s in _takes_in_view(timeline, first_s, last_s, width):
        if media in peaks:
            levels[:, columns] = np.maximum(peaks[media].columns(edges_s), 1e-9)
    loudest = max((peaks[take.media].loudest for take in timeline.takes if take.media in peaks), default=0.0)
    if last_s - first_s <= _CLOSE_UP_S:
        loudest = max(float(levels.max()), loudest / _MOST_GAIN)
    painter.drawImage(rect, waveform_image(levels / max(loudest, 0.01), height, theme.current()))


def waveform_image(levels: NDArray[np.floating], height: int, look: Theme) -> QImage:
    """Returns a picture of a waveform, from one row of peak levels and one of RMS levels between 0 and 1.

    The levels are compressed a little, so that quiet music shows.
    """
    height = max(height, 1)
    reach_px = np.where(levels > 0, np.maximum(levels**0.75 * (0.47 * height), 0.6), 0).astype(np.float32)
    distance_px = np.abs(np.arange(height, dtype=np.float32) - (height - 1) / 2)[:, None]
    pixels = np.zeros((height, levels.shape[1]), dtype=np.uint32)
    for reach, name in zip(reach_px, (look.wave, look.wave_core), strict=True):
        np.copyto(pixels, np.uint32(QColor(name).rgba()), where=distance_px < reach)
    return QImage(pixels.data, levels.shape[1], height, QImage.Format.Format_ARGB32_Premultiplied).copy()

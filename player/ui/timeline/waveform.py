"""Draws a timeline's sound."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from player.audio.peaks import Peaks
from player.audio.spectrogram import BANDS, Spectrogram
from player.base.media import MediaInfo
from player.sync.timeline import Timeline
from player.ui.common import theme

_SPECTROGRAM_STEPS = 165


def _pieces(
    timeline: Timeline, first_s: float, last_s: float, width: int
) -> Iterator[tuple[MediaInfo, slice, NDArray[np.float64]]]:
    """For each take in view: its pixel columns, and their edges in the file's time."""
    edges_s = np.linspace(first_s, last_s, width + 1)
    for take in timeline.takes:
        low, high = np.searchsorted(edges_s, (take.begin_s, take.end_s)).clip(0, width).tolist()
        if high > low:
            yield take.media, slice(low, high), edges_s[low : high + 1] - take.origin_s


def paint_spectrogram(
    painter: QPainter,
    rect: QRectF,
    timeline: Timeline,
    known: Mapping[MediaInfo, Spectrogram],
    first_s: float,
    last_s: float,
) -> None:
    """Seven octaves from A1 upwards, over the loudest 60 dB."""
    width, look = max(1, round(rect.width())), theme.current()
    levels = np.zeros((width, BANDS), dtype=np.intp)
    for media, columns, edges_s in _pieces(timeline, first_s, last_s, width):
        if media in known:
            levels[columns] = known[media].columns(edges_s).astype(np.intp) - (
                known[media].loudest - _SPECTROGRAM_STEPS
            )
    stops = np.array([QColor(name).getRgb() for name in (look.paper, look.wave, look.accent, look.ink)])
    ramp = [
        np.interp(np.linspace(0, 1, _SPECTROGRAM_STEPS + 1), (0.1, 0.5, 0.8, 1), stops[:, part]) for part in range(4)
    ]
    pixels = np.ascontiguousarray(np.stack(ramp, axis=1).astype(np.uint8)[levels.clip(0, _SPECTROGRAM_STEPS).T[::-1]])
    image = QImage(pixels.data, width, BANDS, QImage.Format.Format_RGBA8888)
    size = (rect.size() * painter.device().devicePixelRatioF()).toSize()
    painter.drawImage(rect, image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation))


def paint_waveform(
    painter: QPainter, rect: QRectF, timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], first_s: float, last_s: float
) -> None:
    ratio = painter.device().devicePixelRatioF()
    width, height = max(1, round(rect.width() * ratio)), max(1, round(rect.height() * ratio))
    levels = np.zeros((2, width), dtype=np.float32)
    for media, columns, edges_s in _pieces(timeline, first_s, last_s, width):
        if media in peaks:
            levels[:, columns] = np.maximum(peaks[media].columns(edges_s), 1e-9)
    loudest = max((peaks[take.media].loudest for take in timeline.takes if take.media in peaks), default=0.0)
    # Scaled to the recording's own peak and compressed a little, so that quiet music can be read too.
    reach_px = np.where(levels > 0, np.maximum((levels / max(loudest, 0.01)) ** 0.75 * (0.47 * height), 0.6), 0).astype(
        np.float32
    )
    distance_px = np.abs(np.arange(height, dtype=np.float32) - (height - 1) / 2)[:, None]
    pixels = np.zeros((height, width), dtype=np.uint32)
    for reach, name in zip(reach_px, (theme.current().wave, theme.current().wave_core), strict=True):
        np.copyto(pixels, np.uint32(QColor(name).rgba()), where=distance_px < reach)
    painter.drawImage(rect, QImage(pixels.data, width, height, QImage.Format.Format_ARGB32_Premultiplied))

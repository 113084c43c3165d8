"""Draws a timeline's sound."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from player.audio.peaks import Peaks
from player.media import MediaInfo
from player.sync.timeline import Timeline
from player.ui import theme


def paint_waveform(
    painter: QPainter, rect: QRectF, timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], first_s: float, last_s: float
) -> None:
    ratio = painter.device().devicePixelRatioF()
    width, height = max(1, round(rect.width() * ratio)), max(1, round(rect.height() * ratio))
    edges_s = np.linspace(first_s, last_s, width + 1)
    levels = np.zeros((2, width), dtype=np.float32)
    for take in timeline.takes:
        low, high = np.searchsorted(edges_s, (take.begin_s, take.end_s)).clip(0, width).tolist()
        if high > low and take.media in peaks:
            columns = peaks[take.media].columns(edges_s[low : high + 1] - take.origin_s)
            levels[:, low:high] = np.maximum(columns, 1e-9)
    loudest = max((peaks[take.media].loudest for take in timeline.takes if take.media in peaks), default=0.0)
    # Scaled to the recording's own peak, so that quiet recordings can be read too.
    reach_px = np.where(levels > 0, np.maximum(levels * (0.47 * height / max(loudest, 0.01)), 0.6), 0).astype(
        np.float32
    )
    distance_px = np.abs(np.arange(height, dtype=np.float32) - (height - 1) / 2)[:, None]
    pixels = np.zeros((height, width), dtype=np.uint32)
    for reach, name in zip(reach_px, (theme.current().wave, theme.current().wave_core), strict=True):
        np.copyto(pixels, np.uint32(QColor(name).rgba()), where=distance_px < reach)
    painter.drawImage(rect, QImage(pixels.data, width, height, QImage.Format.Format_ARGB32_Premultiplied))

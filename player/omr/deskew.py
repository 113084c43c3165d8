"""Makes a picture of a page level, evenly lit and of one scale."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from player.omr.symbol_classifier import Floats

SPACE_PX = 10
"""The distance between the lines of the page's usual staff, once it is flattened."""
_SPACES_PX = np.exp(np.arange(np.log(3.0), np.log(64), 0.004))
_STRIP_PX = 12
_SKEW_BASELINES = (4, 24)
"""The distances, in strips, over which the page's skew is measured.

The first finds the slope, and the second refines it.
"""
_STEEPEST_SLOPE = 0.15
_LEVEL_ENOUGH = math.radians(0.25)
_PAPER_GRAIN_PX = 4
_PAPER_BLOCK = 8
_MOST_PIXELS = 16e6


@dataclass(frozen=True)
class FlatPage:
    """A picture of a page that has been made level, evenly lit and of the standard scale."""

    ink: Floats
    """The darkness of each pixel, from 0 for paper to 1."""
    angle: float
    unturned_size: tuple[int, int]

    def shares(self, x: float, y: float) -> tuple[float, float]:
        """Returns where a point of `ink` is on the page as it was given, as shares of its width and height."""
        across, down = x + 0.5 - self.ink.shape[1] / 2, y + 0.5 - self.ink.shape[0] / 2
        cosine, sine = math.cos(self.angle), math.sin(self.angle)
        width, height = self.unturned_size
        share_x = 0.5 + (across * cosine - down * sine) / width
        share_y = 0.5 + (across * sine + down * cosine) / height
        return float(share_x), float(share_y)


def strip_means(values: Floats, width_px: int) -> Floats:
    """Returns the mean of each row within each upright strip of `width_px` columns."""
    count = values.shape[1] // width_px
    strips = values[:, : count * width_px].reshape(len(values), count, width_px)
    means: Floats = strips @ np.full(width_px, 1 / width_px, np.float32)
    return means


def measure_staves(picture: Image.Image) -> tuple[float, float]:
    """Returns the distance between staff lines in pixels, and their angle in radians.

    Both mean nothing on a page without staves.
    """
    strips = np.asarray(picture.reduce((_STRIP_PX, 1)), np.float32).T
    size = 2 ** math.ceil(math.log2(picture.height + 300))
    # The values are capped, so that beams and borders do not outweigh faint staff lines.
    spectra = np.fft.rfft(np.clip(np.diff(strips, axis=1), -40, 40), size)
    likeness = np.fft.irfft((np.abs(spectra) ** 2).sum(axis=0), 4 * size)

    def likeness_at(lags_px: NDArray[np.float64]) -> NDArray[np.float64]:
        """Returns how like itself the page is, when shifted down by each of these distances."""
        return np.asarray(np.interp(lags_px * 4, np.arange(len(likeness)), likeness))

    fits = np.min([likeness_at(count * _SPACES_PX) for count in (1, 2, 3, 4)], axis=0)
    fits += (
        sum(
            likeness_at(count * _SPACES_PX) - np.maximum(likeness_at((count - 0.5) * _SPACES_PX), 0)
            for count in (1, 2, 3, 4)
        )
        / 4
    )
    space_px = float(_SPACES_PX[fits.argmax()])
    slope = 0.0
    for baseline in (count for count in _SKEW_BASELINES if count < len(strips) / 2):
        shifted = np.fft.irfft((spectra[baseline:] * spectra[:-baseline].conj()).sum(axis=0), 4 * size)
        apart_px = baseline * _STRIP_PX
        reach_px = _STEEPEST_SLOPE * apart_px if baseline == _SKEW_BASELINES[0] else space_px / 2
        lags = round(4 * slope * apart_px) + np.arange(-round(4 * reach_px), round(4 * reach_px) + 1)
        slope = float(lags[shifted[lags].argmax()]) / 4 / apart_px
    return space_px, math.atan(slope)


def _ink_of(picture: Image.Image) -> Image.Image:
    """Returns a picture of how much darker each pixel is than the paper around it."""
    grains = np.asarray(picture.reduce(_PAPER_GRAIN_PX))
    grains = np.pad(grains, [(0, -length % _PAPER_BLOCK) for length in grains.shape], "edge")
    blocks = grains.reshape(-1, _PAPER_BLOCK, grains.shape[1] // _PAPER_BLOCK, _PAPER_BLOCK).max(axis=(1, 3))
    covered = tuple(length / _PAPER_GRAIN_PX / _PAPER_BLOCK for length in picture.size)
    paper = Image.fromarray(blocks).resize(picture.size, Image.Resampling.BILINEAR, (0, 0, covered[0], covered[1]))
    light = np.maximum(np.asarray(paper, np.float32), 60)
    ink = (np.asarray(paper, np.float32) - np.asarray(picture)) / light
    sample = ink[::3, ::3]
    blank = float(np.median(sample))
    marked = sample[sample > 0.15]
    darkest = max(float(np.percentile(marked, 92)) if len(marked) else 1.0, blank + 0.15)
    ink -= blank
    ink *= 255 / (darkest - blank)
    return Image.fromarray(np.clip(ink, 0, 255, out=ink).astype(np.uint8))


def flatten(picture: Image.Image, space_px: float, angle: float) -> FlatPage:
    """Returns a grey page made level, evenly lit and of the standard scale, given what `measure_staves` found."""
    scale = min(SPACE_PX / space_px, math.sqrt(_MOST_PIXELS / picture.width / picture.height))
    size = max(round(picture.width * scale), 64), max(round(picture.height * scale), 64)
    picture = picture.resize(size, Image.Resampling.BILINEAR if scale < 1 else Image.Resampling.BICUBIC)
    sample = np.asarray(picture)[size[1] // 5 : -size[1] // 5 : 3, size[0] // 5 : -size[0] // 5 : 3]
    # Ink is the rarer shade, which in a negative is the lighter.
    if sample.mean() > np.median(sample) + 2 and np.median(sample) < 110:
        picture = picture.point(lambda value: 255 - value)
    ink = _ink_of(picture)
    angle = angle if abs(angle) > _LEVEL_ENOUGH else 0.0
    if angle:
        ink = ink.rotate(math.degrees(angle), Image.Resampling.BILINEAR, expand=True)
    return FlatPage(np.asarray(ink, np.float32) / np.float32(255), angle, size)

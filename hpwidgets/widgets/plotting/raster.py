"""Dense pictures as PNG files, which a page draws far faster than many thousands of marks."""

from __future__ import annotations

import zlib
from io import BytesIO

import numpy as np
from PIL import Image, ImageColor

from .spans import Span

_COLUMNS_AT_ONCE = 100


def png(pixels: np.ndarray) -> bytes:
    """Encode RGBA pixels, indexed [across, up] from the lower left corner as on a plot."""
    file = BytesIO()
    columns = Image.fromarray(np.ascontiguousarray(pixels, dtype=np.uint8))
    columns.transpose(Image.Transpose.ROTATE_90).save(file, "PNG", compress_type=zlib.Z_RLE)
    return file.getvalue()


def rgb(colour: str) -> tuple[int, ...]:
    return ImageColor.getrgb(colour)


def nearest(span: Span, values: np.ndarray, pixels: int) -> np.ndarray:
    """For each pixel along an axis, the index of the nearest of these rising values."""
    shares = span.share(span.at(values))
    return np.searchsorted((shares[1:] + shares[:-1]) / 2, (np.arange(pixels) + 0.5) / pixels)


def density_pixels(heights: np.ndarray, rows: int, colour: str) -> np.ndarray:
    """One column of pixels for each row of ``heights``, more opaque where more of them fall.

    Heights are shares of the picture; those outside it, and NaN, are left out. Each column is shaded by
    its own total, so that a cycle is a solid line and a chaotic band still shows its folds.
    """
    pixels = np.empty((len(heights), rows, 4), dtype=np.uint8)
    pixels[..., :3] = rgb(colour)
    for first in range(0, len(heights), _COLUMNS_AT_ONCE):
        counts = _counts(heights[first : first + _COLUMNS_AT_ONCE], rows)
        typical = np.maximum(1.7 * counts.sum(axis=1, keepdims=True) / rows, 0.8)
        pixels[first : first + _COLUMNS_AT_ONCE, :, 3] = 255 * (-np.expm1(-counts / typical)) ** 0.85
    return pixels


def _counts(heights: np.ndarray, rows: int) -> np.ndarray:
    """Each point is shared between the two nearest pixels, which keeps curves smooth."""
    inside = (heights >= 0) & (heights <= 1)
    place = np.clip(heights[inside] * rows - 0.5, 0, rows - 1.001)
    lower = place.astype(int)
    cell, upper_share, size = np.nonzero(inside)[0] * rows + lower, place - lower, len(heights) * rows
    counts = np.bincount(cell, 1 - upper_share, size) + np.bincount(cell + 1, upper_share, size)
    return counts.reshape(len(heights), rows)

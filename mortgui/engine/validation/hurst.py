"""Hurst exponents by rescaled range, beside what pure noise of the same length gives."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats

SHORTEST = 16
_SMALLEST_BLOCK = 6
_NOISE_SERIES = 2000


class Hurst(NamedTuple):
    """For each series: its exponent, and the mean and s.d. of the exponent of noise. NaN if it is too short."""

    exponents: Floats
    noise_mean: Floats
    noise_spread: Floats

    def averaged(self) -> tuple[float, float, float]:
        """The mean exponent, and the 95% band of that mean for independent noise."""
        known = np.isfinite(self.exponents)
        if not known.any():
            return np.nan, np.nan, np.nan
        centre, margin = self.noise_mean[known].mean(), 1.96 * np.linalg.norm(self.noise_spread[known]) / known.sum()
        return float(self.exponents[known].mean()), float(centre - margin), float(centre + margin)


def hurst(rows: Floats) -> Hurst:
    """Of each row, with its missing values closed up."""
    known = np.isfinite(rows)
    lengths, found = known.sum(axis=1), np.full((3, len(rows)), np.nan)
    for length in np.unique(lengths[lengths >= SHORTEST]).tolist():
        alike = lengths == length
        found[0, alike] = _slopes(rows[known & alike[:, None]].reshape(-1, length))
        found[1:, alike] = _noise(length)[:, None]
    return Hurst(*found)


def _slopes(series: Floats) -> Floats:
    """Of log R/S on log block length, over blocks that halve from the whole series."""
    length = series.shape[1]
    sizes = [length >> halvings for halvings in range(length.bit_length()) if length >> halvings >= _SMALLEST_BLOCK]
    ratios = []
    for size in sizes:
        blocks = series[:, : length // size * size].reshape(len(series), -1, size)
        centred = blocks - blocks.mean(axis=2, keepdims=True)
        ratios.append((np.ptp(centred.cumsum(axis=2), axis=2) / (centred.std(axis=2) + 1e-300)).mean(axis=1))
    logs = np.log(sizes) - np.log(sizes).mean()
    return logs @ np.log(np.maximum(ratios, 1e-300)) / (logs @ logs)


@cache
def _noise(length: int) -> Floats:
    slopes = _slopes(np.random.default_rng(length).standard_normal((_NOISE_SERIES, length)))
    return np.array([slopes.mean(), slopes.std()])

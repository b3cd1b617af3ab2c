"""Summaries of simulated values, along the last axis."""

from collections.abc import Sequence

import numpy as np

from mortgui.engine.arrays import Floats, blocks


def quantiles(values: Floats, levels: Sequence[float] | Floats) -> Floats:
    """As `np.quantile`, levels first. One full sort is several times faster than its repeated partitions."""
    if values.ndim > 1 and len(parts := blocks(values)) > 1:
        return np.concatenate([quantiles(part, levels) for part in parts], axis=np.ndim(levels))
    ordered = np.sort(values, axis=-1)
    position = np.asarray(levels) * (ordered.shape[-1] - 1)
    below, above = np.floor(position).astype(int), np.ceil(position).astype(int)
    low, high = ordered[..., below], ordered[..., above]
    return np.moveaxis(np.minimum(low + (position - below) * (high - low), high), -1, 0)


def ranked(values: Floats, levels: Floats) -> Floats:
    """Quantiles by nearest rank, levels last. They are sorted in single precision, which is twice as fast."""
    ordered = values.astype(np.float32)
    ordered.sort(axis=-1)
    count = ordered.shape[-1]
    return ordered[..., np.minimum((levels * count).astype(int), count - 1)].astype(float)


def quantile_error(values: Floats, level: float) -> float:
    """The Monte Carlo standard error of a quantile, from the spacing of the order statistics about it."""
    spread = np.sqrt(level * (1 - level) / values.size)
    ends = np.clip([level - 2 * spread, level + 2 * spread], 0, 1)
    low, high = quantiles(values, ends)
    return float((high - low) / (ends[1] - ends[0]) * spread)


def mixture_quantiles(samples: Sequence[Floats], weights: Floats, levels: Sequence[float]) -> Floats:
    """Quantiles of the distribution that picks sample i with probability `weights[i]`."""
    kept = [(sample, weight) for sample, weight in zip(samples, weights, strict=True) if weight > 0]
    values = np.concatenate([sample for sample, _ in kept])
    masses = np.concatenate([np.full(sample.size, weight / sample.size) for sample, weight in kept])
    order = np.argsort(values)
    return np.interp(levels, np.cumsum(masses[order]) - masses[order] / 2, values[order])


def density(values: Floats, points: int = 160) -> tuple[Floats, Floats]:
    """A Gaussian kernel estimate with Silverman's bandwidth, over all but the outer 0.1% on each side."""
    low, lower_quartile, upper_quartile, high = quantiles(values, (0.001, 0.25, 0.75, 0.999))
    spread = min(float(values.std()), (upper_quartile - lower_quartile) / 1.34) or float(values.std())
    bandwidth = max(0.9 * spread * values.size**-0.2, (high - low) / points, 1e-9 * max(abs(high), 1.0))
    counts, edges = np.histogram(values, points, (low - 2 * bandwidth, high + 2 * bandwidth))
    grid = (edges[1:] + edges[:-1]) / 2
    kernel = np.exp(-0.5 * ((grid[:, None] - grid) / bandwidth) ** 2)
    return grid, kernel @ counts / (values.size * bandwidth * np.sqrt(2 * np.pi))

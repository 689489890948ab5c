import attrs
import numpy as np

from agewise.data import Array
from agewise.models import ConsistencyMetric

_BLOCK = 16  # pairs within a block this small are summed directly


@attrs.frozen
class DistanceCorrelation(ConsistencyMetric):
    """How far one series determines the other, in any way. Székely's measure, and Tang et al.'s second metric.

        score² = mean(A·B) / √(mean(A²) · mean(B²)),
        with A and B each series' table of distances |xᵢ − xⱼ|, centred to a mean of 0 in every row and column

    It is blind to direction: two opposite trends score 1.
    """

    name = "distance-correlation"

    def score(self, natural: Array, accelerated: Array) -> Array:
        order = np.argsort(natural)
        x = natural[order] - natural.mean()
        x_sums, scores = _distance_sums(x), []
        for series in accelerated:
            y = series[order] - series.mean()
            by_y = np.argsort(y)
            y_sums, ranks = np.empty(len(y)), np.empty(len(y), dtype=np.intp)
            y_sums[by_y], ranks[by_y] = _distance_sums(y[by_y]), np.arange(len(y))
            shared = _centred(4 * _concordant(x, y, ranks) - _all_pairs(x, y), x_sums, y_sums)
            own = _centred(_all_pairs(x, x), x_sums, x_sums) * _centred(_all_pairs(y, y), y_sums, y_sums)
            scores.append(np.sqrt(max(shared, 0) / np.sqrt(own)))
        return np.array(scores)


def _distance_sums(rising: Array) -> Array:
    """Each value's total distance from the rest."""
    below = np.cumsum(rising)
    return np.asarray((2 * np.arange(1, len(rising) + 1) - len(rising)) * rising + below[-1] - 2 * below)


def _all_pairs(x: Array, y: Array) -> float:
    """Σ (xi − xj)(yi − yj) over all i and j, for series of mean 0."""
    return float(2 * len(x) * (x * y).sum())


def _centred(products: float, x_sums: Array, y_sums: Array) -> float:
    return float(products - 2 * (x_sums * y_sums).mean() + x_sums.mean() * y_sums.mean())


def _concordant(x: Array, y: Array, ranks: Array) -> float:
    """Σ (xj − xi)(yj − yi) over i < j with yi below yj, for rising x: in O(n log n) time and O(n) memory.

    Each pass splits every block into its lower and upper half by the rank of y, keeping the order of x, and
    counts the pairs that it parts.
    """
    count = len(x)
    size = max(1 << (count - 1).bit_length(), _BLOCK)
    # The padding ranks highest and comes first, so it is in no such pair but with itself, where it adds 0.
    ranks = np.concatenate([np.arange(count, size), ranks])
    x, y, total = np.pad(x, (size - count, 0)), np.pad(y, (size - count, 0)), 0.0
    while size > _BLOCK:
        size //= 2
        upper = (ranks & size) != 0
        low, high = np.flatnonzero(~upper), np.flatnonzero(upper)
        low_x, low_y, high_x, high_y = x[low], y[low], x[high], y[high]
        # How many of the lower half, counted over all blocks, come before each of the upper, and the reverse.
        before, start = high - np.arange(len(high)), np.arange(len(high)) // size * size
        after = start + size - (low - np.arange(len(low)))
        sum_x, sum_y = (np.append(0, np.cumsum(values)) for values in (low_x, low_y))
        total += ((before - start) * high_x * high_y).sum() + (after * low_x * low_y).sum()
        total -= (high_x * (sum_y[before] - sum_y[start]) + high_y * (sum_x[before] - sum_x[start])).sum()
        x, y, ranks = np.append(low_x, high_x), np.append(low_y, high_y), np.append(ranks[low], ranks[high])
    x, y = (np.ascontiguousarray(values.reshape(-1, size).T) for values in (x, y))
    real = np.ascontiguousarray((ranks < count).reshape(-1, size).T)
    for gap in range(1, size):
        total += ((x[gap:] - x[:-gap]) * np.maximum(y[gap:] - y[:-gap], 0) * real[:-gap]).sum()
    return float(total)

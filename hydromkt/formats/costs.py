"""A cost curve given as points, turned into offer blocks."""

from collections.abc import Sequence
from itertools import accumulate, pairwise


class NotConvex(ValueError):
    pass


def convex_blocks(
    points: Sequence[tuple[float, float]], low: float, high: float
) -> tuple[float, list[tuple[float, float]]]:
    """The cost at `low`, and blocks of (size, price) from there to `high`.

    `points` are (MW, cost), in rising order. The first and last segments go on beyond them.
    """
    exact = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points)] or [0.0]
    prices = list(accumulate(exact, max))
    # Rounded points can make equal slopes seem to fall a little.
    if any(
        kept - slope > 1e-5 * (1 + abs(kept)) for kept, slope in zip(prices, exact, strict=True)
    ):
        raise NotConvex
    at_low = max(y + price * (low - x) for (x, y), price in zip(points, prices, strict=False))
    edges = [low, *(min(max(x, low), high) for x, _ in points[1:-1]), high]
    return at_low, [(b - a, price) for (a, b), price in zip(pairwise(edges), prices, strict=True)]

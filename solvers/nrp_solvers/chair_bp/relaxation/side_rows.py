"""Side counters as rows of the relaxation, which a mixture of tours keeps on average.

Pricing is then a plain shortest path. A counter's cost is taken as free within its cheapest
range, and as rising evenly on either side, as steeply as stays below its table.
"""

from collections.abc import Sequence

import numpy as np

from nrp_io.problem import Costs, Counter, Indices, Tours
from nrp_solvers.kernels.jit import Reals, kernel_inline
from nrp_solvers.kernels.struct import Struct

LOW, HIGH, SLOPE_BELOW, SLOPE_ABOVE, RHO_FACTOR = range(5)
SIDE_WEIGHT = 4.0
"""The factor on the penalty parameter for side counters."""


class SideRows(Struct):
    """The side counters of some graphs, for a fractional roster.

    Attributes
    ----------
    shapes
        By employee, counter and the constants above. `RHO_FACTOR` spreads the penalty over
        the days that are counted.
    levels, multipliers, gains
        By employee and counter: the mixture's total, its multiplier, and the gain of that.
    totals, costs
        By employee and slot: the tour's total for each counter, and what its counters cost.
    """

    shapes: Reals
    levels: Reals
    multipliers: Reals
    gains: Reals
    totals: Indices
    costs: Costs


def new_side_rows(
    counters: Sequence[Sequence[Counter]],
    tours: Tours,
    shares: Reals,
    multipliers: Reals,
) -> SideRows:
    """Return the side rows of the mixtures that have these `tours` and `shares`."""
    size, days = multipliers.shape, np.arange(tours.shape[2])
    shapes, totals = np.zeros((*size, 5)), np.zeros((*shares.shape, size[1]), np.int32)
    costs, known = np.zeros(shares.shape, np.int64), {}
    for employee, line in enumerate(counters):
        for index, counter in enumerate(line):
            cells = days * counter.amounts.shape[1] + tours[employee]
            if counter not in known:
                known[counter] = _shape(counter)
            shapes[employee, index] = known[counter]
            totals[employee, :, index] = counter.amounts.take(cells).sum(axis=1)
            costs[employee] += counter.table[totals[employee, :, index]]
    levels = np.einsum("es,esc->ec", shares, totals, order="C")
    return SideRows(shapes, levels, multipliers.copy(), np.ones(size), totals, costs)


def _shape(counter: Counter) -> tuple[float, ...]:
    extra = counter.table - counter.table.min()
    low, high = np.flatnonzero(extra == 0)[[0, -1]]
    below, above = (
        (side / np.arange(1, len(side) + 1)).min(initial=np.inf)
        for side in (extra[:low][::-1], extra[high + 1 :])
    )
    # Two tours' totals differ by about the root of this: a tour can count only up to its limit.
    most = counter.amounts.max(axis=1).astype(float)
    variance = min(np.square(most).sum(), (high + 1) * most.max())
    return low, high, below, above, SIDE_WEIGHT / max(variance, 1)


@kernel_inline
def side_dual(side: SideRows, employee: int, index: int, change: float, rho: float) -> float:
    """Return the slope of a counter's smoothed cost, once its level has changed by so much."""
    shape, level = side.shapes[employee, index], side.levels[employee, index] + change
    multiplier, rho = side.multipliers[employee, index], rho * shape[RHO_FACTOR]
    above = min(max(multiplier + rho * (level - shape[HIGH]), 0.0), shape[SLOPE_ABOVE])
    below = max(min(multiplier + rho * (level - shape[LOW]), 0.0), -shape[SLOPE_BELOW])
    return float(above + below)

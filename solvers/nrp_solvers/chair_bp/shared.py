"""What the workers of one run have in common, and how they take turns."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from nrp_io.problem import HARD, Problem
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.lines import LineRules
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.pricing.tour_graphs import PricingProblem
from nrp_solvers.search import Search

Steps = Iterator[float]
"""A worker: it pauses every few milliseconds and yields the work done, in about nanoseconds.

Work is counted, not timed, so that one thread takes the same turns in every run.
"""

STEP_WORK = 3_000_000


class CostScale:
    """What is known of a feasible roster's cost: a multiple of `unit`, and at most `ceiling`.

    `least` and `most` are the smallest and largest soft costs of any rule.
    """

    def __init__(self, problem: Problem) -> None:
        automata = {each for line in problem.automata for each in line}
        counters = {each for line in problem.counters for each in line}
        tables = [row.table for row in problem.cover]
        tables += [np.array([conflict.cost]) for conflict in problem.conflicts]
        arrays = [*tables, *(each.cost for each in automata), *(each.table for each in counters)]
        costs = np.concatenate([each.ravel() for each in (*arrays, problem.cell_costs)])
        soft = costs[(costs > 0) & (costs < HARD)]
        self.unit = int(np.gcd.reduce(soft)) or 1
        self.least = int(soft.min()) if len(soft) else 1
        self.most = int(soft.max(initial=1))
        num_terms = sum((1 + len(line)) * problem.num_days for line in problem.automata)
        num_terms += len(tables) + sum(map(len, problem.counters))
        self.ceiling = min(self.most * num_terms, HARD - 1)

    def round_up(self, bound: float) -> int:
        """Return the least cost that a bound leaves possible, allowing for rounding errors."""
        bound = min(max(bound, 0.0), 2.0 * HARD)
        cost = self.unit * ceil((bound - 1e-4 - 1e-9 * bound) / self.unit)
        return cost if cost <= self.ceiling else HARD


class Shared:
    """The packed Problem, the parameters and the run.

    Attributes
    ----------
    pricing
        The graphs that heuristics should use. Branch and price replaces them when wider ones pay.
    promising
        Much smaller graphs, of the tours with the least reduced costs, once those are known.
    duals
        The root's, once they are good.
    is_long
        The horizon is so long that the beam is used only where nothing else will do.
    in_neighbourhoods
        By employee: how many threads have it in their neighbourhood now.
    small_cost
        The cost by which prices and temperatures are scaled.
    """

    def __init__(
        self,
        rules: LineRules,
        rows: Rows,
        scale: CostScale,
        pricing: PricingProblem,
        params: ChairBpParams,
        search: Search,
    ) -> None:
        self.rules, self.rows, self.scale, self.pricing = rules, rows, scale, pricing
        self.params, self.search = params, search
        self.promising: PricingProblem | None = None
        self.duals: Reals | None = None
        self.is_long = rows.num_days > params.long_horizon
        self.in_neighbourhoods = np.zeros(len(rules.base), np.int64)
        self.small_cost = float(scale.least)

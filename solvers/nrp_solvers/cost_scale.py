"""The sizes of a Problem's costs."""

from math import ceil

import numpy as np

from nrp_io.problem import HARD, Problem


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

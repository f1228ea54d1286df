"""What the workers of one run have in common, and how they take turns."""

from collections.abc import Iterator

import numpy as np

from nrp_io.problem import HARD, Problem, Tours
from nrp_solvers.chair_bp.graph_sets import GraphSets
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.cost_scale import CostScale
from nrp_solvers.kernels.annealing import partners_of
from nrp_solvers.kernels.lines import pack_lines
from nrp_solvers.kernels.rows import pack_rows
from nrp_solvers.kernels.scored_roster import ScoredRoster, score_roster
from nrp_solvers.pricing.tour_graphs import PricingProblem
from nrp_solvers.search import Search

Steps = Iterator[float]
"""A worker: it pauses every few milliseconds and yields the work done, in about nanoseconds.

Work is counted, not timed, so that one thread takes the same turns in every run. A worker
yields 0 while it waits for another.
"""

STEP_WORK = 3_000_000


class Shared:
    """The Problem as it is and packed for kernels, the parameters, the graphs and the run.

    Attributes
    ----------
    partners
        By employee: one with whom it should work, or `NONE`.
    in_neighbourhoods
        By employee: how many threads have it in their neighbourhood now.
    small_cost
        The cost by which prices and temperatures are scaled.
    """

    def __init__(
        self,
        problem: Problem,
        scale: CostScale,
        params: ChairBpParams,
        search: Search,
    ) -> None:
        self.problem, self.scale, self.params, self.search = problem, scale, params, search
        self.graphs = GraphSets(search)
        self.rules, self.rows = pack_lines(problem), pack_rows(problem)
        self.partners = partners_of(problem)
        self.in_neighbourhoods = np.zeros(problem.num_employees, np.int64)
        self.small_cost = float(scale.least)

    def raise_bound(self, value: float, graphs: PricingProblem) -> None:
        """Record a Lagrangian bound that holds for the rosters in some graphs."""
        bound = self.scale.round_up(min(value, graphs.bound_ceiling))
        self.search.raise_bound(min(bound, self.search.cost))

    def weekly_gap(self) -> float:
        """Return the gap for each employee's week, in small costs. It is at least 1."""
        search, num_weeks = self.search, self.problem.num_employees * self.problem.num_days / 7
        is_known = search.cost < HARD and search.bound > 0
        return max(is_known * (search.cost - search.bound) / num_weeks / self.small_cost, 1)

    def scored(self, tours: Tours) -> ScoredRoster:
        """Return a copy of a roster, with its costs."""
        return score_roster(self.rules, self.rows, tours)

"""The tree of branch and price, whose open nodes all threads share."""

import heapq
import threading
from collections.abc import Generator
from functools import partial

import numpy as np

from nrp_io.problem import Indices, Tours
from nrp_solvers.chair_bp.branching.column_generation import ColumnGeneration, Node
from nrp_solvers.chair_bp.branching.decisions import TOLERANCE, Domain
from nrp_solvers.chair_bp.branching.root import Fixing
from nrp_solvers.chair_bp.branching.strong_branching import Brancher
from nrp_solvers.chair_bp.relaxation.lagrangian import Supplies
from nrp_solvers.chair_bp.relaxation.master import Master, Solution
from nrp_solvers.chair_bp.shared import STEP_WORK, Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.kernels.scored_roster import CURRENT, score_roster
from nrp_solvers.pricing.tour_graphs import PricingProblem


class Tree:
    """A complete search of the rosters that are made of some graphs' tours.

    Its `rows` begin with the Problem's, which `duals` are for.

    Attributes
    ----------
    root_duals, root_value
        The best duals so far for the Problem's rows, and the root LP's value once it is solved.
    is_given_up
        Once this is set, threads leave at the end of their descents.
    """

    def __init__(
        self, shared: Shared, pricing: PricingProblem, rows: Rows, needs: Indices, duals: Reals
    ) -> None:
        self._shared, self._params, self._pricing = shared, shared.params.branching, pricing
        self._whole = Domain(pricing.side.allowed, Supplies.any(rows, needs))
        self._brancher, self._lock = Brancher(self._whole, self._params), threading.Lock()
        padded = np.pad(duals, (0, len(rows.most) + 1 - len(duals)))
        self._open = [Node(shared.search.bound, 0.0, 0, (), padded)]
        self._in_hand: dict[ColumnGeneration, int] = {}
        self._ceiling = pricing.bound_ceiling
        self._fixing: Fixing | None = None
        self.root_duals = duals
        self.root_value: float | None = None
        self.is_given_up = False

    def keep_to(self, fixing: Fixing) -> None:
        """Go on in smaller graphs, from each thread's next node."""
        self._ceiling = min(self._ceiling, fixing.pricing.bound_ceiling)
        self._fixing = fixing

    def cutoff(self) -> int:
        """Return the cost below which the tree looks for rosters."""
        return min(self._shared.search.cost, self._ceiling)

    def steps(self, master: Master) -> Steps:
        """Search until the bound meets the cutoff. Each thread brings its own master."""
        columns, fixing = ColumnGeneration(self._shared, self._pricing, master, self.cutoff), None
        hold = partial(self._hold, columns)
        while True:
            with self._lock:
                if self.is_given_up or not (self._open or self._in_hand):
                    return
                node = heapq.heappop(self._open) if self._open else None
                if node is not None:
                    self._in_hand[columns] = node.bound
            if node is None:
                yield STEP_WORK
            while node is not None and node.bound < self.cutoff():
                if node.start is not None:
                    master.resume(node.start)
                if (latest := self._fixing) is not None and latest is not fixing:
                    fixing = latest
                    columns.price_in(fixing.pricing)
                    master.keep_within(fixing.prices, fixing.limits)
                domain = self._whole.after(node.decisions)
                node, solution = yield from columns.bound(node, domain, hold)
                if solution is not None and not node.decisions:
                    self.root_duals = node.duals[: len(self.root_duals)]
                    self.root_value = solution.value
                node = yield from self._branch(columns, node, domain, solution)
                master.expire(self._params.spare_columns)
                yield self._params.node_work
            hold(None)

    def _hold(self, columns: ColumnGeneration, bound: int | None) -> None:
        """Note the bound of a thread's node, and raise the run's to the least of all nodes."""
        with self._lock:
            if bound is None:
                self._in_hand.pop(columns, None)
            else:
                self._in_hand[columns] = bound
            bounds = [*self._in_hand.values(), *(node.bound for node in self._open[:1])]
            least = min([self.cutoff(), *bounds])
        self._shared.search.raise_bound(least)

    def _branch(
        self, columns: ColumnGeneration, node: Node, domain: Domain, solution: Solution | None
    ) -> Generator[float, None, Node | None]:
        """Offer the rounded LP; queue one child and return the other, unless the node is done."""
        if node.bound >= self.cutoff():
            return None
        params, allowed, (supplies, cells) = self._params, domain.allowed, columns.master.levels()
        levels = np.concatenate([supplies, cells.ravel()])
        free = (allowed & (allowed.sum(axis=2, keepdims=True) > 1)).ravel()
        within = (domain.supplies.least < supplies) & (supplies < domain.supplies.most)
        free = np.concatenate([within, free])
        fractional = np.flatnonzero(free & (abs(levels - levels.round()) > TOLERANCE))
        if solution is not None and len(fractional):
            has_room = len(self._open) < params.max_warm_starts
            start = columns.master.warm_start(params.warm_columns) if has_room else None
            node = node._replace(estimate=solution.value, start=start)
            better, worse = yield from self._brancher.choose(columns, node, fractional, levels)
        else:
            # The LP is a roster or has failed, and the bound has not caught up with it.
            self._offer(np.where(allowed, cells, -1).argmax(axis=2).astype(np.int32))
            free[: len(supplies)] = False
            if not free.any() or node.bound >= self.cutoff():
                return None
            variable, node = int(np.where(free, levels, -1).argmax()), node._replace(start=None)
            better, worse = self._brancher.children(node, variable, 0, np.array([1.0, 0.0]))
        with self._lock:
            heapq.heappush(self._open, worse)
        return better

    def _offer(self, tours: Tours) -> None:
        shared = self._shared
        shared.search.offer(tours, score_roster(shared.rules, shared.rows, tours).totals[CURRENT])

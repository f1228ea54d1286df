"""The tree of branch and price, whose open nodes all threads share."""

import heapq
import threading
from collections.abc import Generator
from functools import partial

import numpy as np

from nrp_io.problem import Indices, Tours
from nrp_solvers.chair_bp.branching.column_generation import ColumnGeneration, Node
from nrp_solvers.chair_bp.branching.decisions import TOLERANCE, Domain
from nrp_solvers.chair_bp.branching.strong_branching import Brancher
from nrp_solvers.chair_bp.relaxation.lagrangian import Supplies
from nrp_solvers.chair_bp.relaxation.master import Master, Solution
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.kernels.scored_roster import CURRENT
from nrp_solvers.pricing.tour_graphs import PricingProblem

NODE_WORK = 2_000_000
"""For what Python does at each node."""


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
        self.root_duals = duals
        self.root_value: float | None = None
        self.is_given_up, self._num_nodes = False, 0

    def cutoff(self) -> int:
        """Return the cost below which the tree looks for rosters."""
        return min(self._shared.search.cost, self._pricing.bound_ceiling)

    @property
    def needs_help(self) -> bool:
        """Whether there is a node for one more worker."""
        return bool(self.root_value is not None and self._open and not self.is_given_up)

    def steps(self, master: Master, *, leads: bool) -> Steps:
        """Search until the bound meets the cutoff. Only the leader waits for others' nodes."""
        columns = ColumnGeneration(self._shared, self._pricing, master, self.cutoff)
        hold = partial(self._hold, columns)
        while True:
            with self._lock:
                if self.is_given_up or not (self._open or (leads and self._in_hand)):
                    break
                node = heapq.heappop(self._open) if self._open else None
                if node is not None:
                    self._in_hand[columns] = node.bound
            if node is None:
                yield 0
            while node is not None and node.bound < self.cutoff():
                if node.start is not None:
                    master.resume(node.start)
                domain = self._whole.after(node.decisions)
                node, solution = yield from columns.bound(node, domain, hold)
                if not node.decisions:
                    self.root_duals = node.duals[: len(self.root_duals)]
                    self.root_value = solution.value if solution else None
                self._count_node()
                node = yield from self._branch(columns, node, domain, solution)
                master.expire(self._params.spare_columns)
                yield NODE_WORK
            hold(None)

    def _count_node(self) -> None:
        """Log the first node, the second, the fourth and so on."""
        self._num_nodes += 1
        search, value = self._shared.search, self.root_value
        if self._num_nodes.bit_count() == 1:
            root = f", root LP {search.in_words(round(value, 2))}" if value is not None else ""
            search.log(f"nodes: {self._num_nodes} solved, {len(self._open)} open{root}")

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
            start = columns.master.warm_start() if has_room else None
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
        shared.search.offer(tours, shared.scored(tours).totals[CURRENT])

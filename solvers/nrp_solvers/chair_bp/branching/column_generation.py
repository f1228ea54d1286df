"""Column generation: one thread's restricted master and pricer, which bound a node."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from nrp_solvers.chair_bp.branching.decisions import Decision, Domain
from nrp_solvers.chair_bp.relaxation.lagrangian import lagrangian, tighten
from nrp_solvers.chair_bp.relaxation.master import Master, Solution, WarmStart
from nrp_solvers.chair_bp.shared import Shared
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.pricing.pricer import new_pricer
from nrp_solvers.pricing.tour_graphs import PricingProblem

PROBE_PIVOTS, PIVOTS_A_STEP = 60, 200
TAILING_OFF = 0.1
"""An LP is known well enough within this share of a unit of cost, or of its box's radius."""
BOX_GROWTH, MOST_RADIUS = 3.0, 1e9
"""A box that holds the duals back grows by this factor, until rounding errors get too large."""
OVERSHOOT = 0.15
"""The LP is broken off this share of the gap above the cutoff."""
CALL_WORK = 500_000
"""For what Python does around each call of the simplex method."""


class Node(NamedTuple):
    """No roster that follows the decisions costs less than `bound`, which `duals` show best.

    Among equal bounds the node with the least `estimate` of its LP goes first. Without a `start`,
    its LP goes on from wherever the master stands.
    """

    bound: int
    estimate: float
    serial: int
    decisions: tuple[Decision, ...]
    duals: Reals
    start: WarmStart | None = None


class ColumnGeneration:
    """Bounds nodes in turn. `cutoff` gives the bound at which a node is of no more interest."""

    def __init__(
        self, shared: Shared, pricing: PricingProblem, master: Master, cutoff: Callable[[], int]
    ) -> None:
        self._shared, self._params = shared, shared.params.branching
        self.master, self.cutoff = master, cutoff
        self._staff = np.arange(len(pricing.side.allowed))
        self._pricer = new_pricer(pricing, self._shared.params.pricing)

    def probe(self, domain: Domain) -> Generator[float, None, float]:
        """Return the LP's value after a few pivots in a smaller domain, with no new tours."""
        value, work = self.master.probe(*domain, PROBE_PIVOTS, self._limit())
        yield work + CALL_WORK
        return min(value, self.cutoff())

    def bound(
        self, node: Node, domain: Domain, on_bound: Callable[[int], None] = lambda _: None
    ) -> Generator[float, None, tuple[Node, Solution | None]]:
        """Add columns until the node is cut off or must be branched.

        Returns the node, and its LP's optimum unless it is cut off or that could not be found.
        """
        master, pricer, params = self.master, self._pricer, self._params
        round_up, unit = self._shared.scale.round_up, self._shared.scale.unit
        pricer.allowed[:] = domain.allowed.reshape(pricer.allowed.shape)
        master.restrict(*domain)
        gap = min(self.cutoff() - node.bound, params.first_margin * self._shared.small_cost)
        radius = params.box * max(gap, unit)
        master.box_in(node.duals, radius)
        best, solution, duals = -np.inf, None, node.duals
        # Wide beams are for when narrow ones find nothing, and a bound hangs on it.
        closing, widest = False, self._shared.params.pricing.max_width
        while True:
            found = yield from lagrangian(pricer, master.rows, duals, domain.supplies)
            if closing and round_up(found.estimate) > node.bound:
                found = yield from tighten(found, pricer, master.rows, duals, widest)
            node = node._replace(bound=max(node.bound, round_up(found.bound)))
            if found.estimate > best:
                best, node = found.estimate, node._replace(duals=duals)
            on_bound(node.bound)
            if node.bound >= self.cutoff():
                return node, None
            added = master.add(self._staff, found.priced.tours, found.priced.costs) > 0
            if solution is not None:
                if duals is solution.duals:
                    added = added and found.estimate < solution.value - 1e-3 * unit
                elif not added:
                    duals = solution.duals
                    continue
                if not (added or closing) and round_up(found.estimate) > node.bound:
                    closing = True
                    continue
                is_known = not added or solution.value - best < TAILING_OFF * radius
                if solution.is_boxed and is_known and radius < MOST_RADIUS:
                    radius *= BOX_GROWTH
                    master.box_in(node.duals, radius)
                elif not added:
                    return node, solution if solution.is_roster else None
            closing, solution = False, (yield from self._solve())
            if solution is None or self._must_branch(node, best, solution):
                return node, solution
            duals = params.smoothing * node.duals + (1 - params.smoothing) * solution.duals

    def _must_branch(self, node: Node, best: float, solution: Solution) -> bool:
        """Tell whether the LP is known well enough, and more columns could not cut the node off."""
        scale = self._shared.scale
        if not solution.is_roster or solution.value - best >= TAILING_OFF * scale.unit:
            return False
        reachable = scale.round_up(solution.value)
        return reachable < self.cutoff() if node.decisions else reachable <= node.bound

    def _limit(self) -> float:
        """Return the value at which the LP is broken off: a little above what cuts a node off."""
        shared = self._shared
        cutoff = min(self.cutoff(), shared.scale.ceiling + shared.scale.unit)
        return cutoff + OVERSHOOT * max(cutoff - shared.search.bound, 0)

    def _solve(self) -> Generator[float, None, Solution | None]:
        pivots = min(PIVOTS_A_STEP, self._params.max_pivots)
        for _ in range(-(-self._params.max_pivots // pivots)):
            solution, work = self.master.pivot(pivots, self._limit())
            yield work + CALL_WORK
            if solution is not None:
                return solution
        return None

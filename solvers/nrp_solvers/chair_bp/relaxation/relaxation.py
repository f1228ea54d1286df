"""Solving the relaxation in steps, by sweeps of Frank-Wolfe visits."""

import numpy as np

from nrp_solvers.chair_bp.relaxation.fractional_roster import new_fractional_roster
from nrp_solvers.chair_bp.relaxation.frank_wolfe import sweep_settings, visit
from nrp_solvers.chair_bp.relaxation.side_rows import SideRows, new_side_rows
from nrp_solvers.chair_bp.shared import STEP_WORK, Shared, Steps
from nrp_solvers.kernels.rng import random_state
from nrp_solvers.kernels.scored_roster import BEST
from nrp_solvers.pricing.pricer import (
    SideMultipliers,
    new_pricer,
    start_from,
    without_beam,
)
from nrp_solvers.pricing.tour_graphs import PricingProblem

TOLERANCE = 0.01
NUM_TOURS = 32
"""The most that one employee's mixture holds."""
RHO_OF_MULTIPLIERS = 0.25
"""The share of the multipliers' mean size that is added to the penalty parameter."""
WARM_UP_STAGES, MOST_FIRST_RHO = 5, 50.0
"""Rho falls in so many stages from half a missing shift's cost, or at most so many small costs."""
CALL_WORK = 100_000
"""For what Python does around each call of the kernel."""


class Relaxation:
    """A fractional roster that starts from the incumbent, and the pricer of its tours.

    Attributes
    ----------
    own_graphs, is_narrow
        Where tours are priced: in these graphs if there are any, or else in the run's latest
        narrow or wide ones.
    work, work_a_sweep
        The work so far, and its mean over the latest sweeps.
    """

    def __init__(self, shared: Shared, generator: np.random.Generator) -> None:
        assert shared.search.tours is not None
        self._shared, self._params = shared, shared.params.relaxation
        roster, random = shared.scored(shared.search.tours), random_state(generator)
        self.fractional = new_fractional_roster(shared.rows, roster, NUM_TOURS, random)
        self.leading_tours = roster.tours
        self.own_graphs: PricingProblem | None = None
        self._known: SideMultipliers = {}
        self.is_narrow = False
        self.work = self.work_a_sweep = 0.0
        self.pricing = shared.graphs.wide
        self.pricer = new_pricer(self.pricing, shared.params.pricing)
        self._side, self._dualises = self._side_rows(dualise=True), True

    def _side_rows(self, *, dualise: bool) -> SideRows:
        """Return rows for the side counters, or none if the beam is to keep them."""
        fractional, pricing = self.fractional, self.pricing
        if dualise and not pricing.side.roots.size:
            counters, multipliers = pricing.side_problem.counters, self.pricer.multipliers
        else:
            counters, multipliers = (), np.zeros((len(fractional.order), 0))
        return new_side_rows(counters, fractional.tours, fractional.shares, multipliers)

    @property
    def has_side_rows(self) -> bool:
        """Whether the last sweep kept side counters only on average."""
        return bool(self._side.multipliers.size)

    def side_multipliers(self) -> SideMultipliers:
        """Return the side counters' multipliers, from which pricers of other graphs can start."""
        lines = zip(self.pricing.side_problem.counters, self.pricer.multipliers, strict=True)
        return {(e, c): x for e, line in enumerate(lines) for c, x in zip(*line, strict=False)}

    def rho(self, base: float | None = None, share: float = RHO_OF_MULTIPLIERS) -> float:
        """Return a penalty parameter that suits the multipliers.

        It is `base` small costs, and a `share` of their mean size.
        """
        params, multipliers = self._params, self.fractional.multipliers
        size = float(abs(multipliers).sum()) / max(len(multipliers), 1)
        return (base or params.rho) * self._shared.small_cost + share * size

    def sweep(
        self, num_sweeps: int, rho: float, integrality: float = 0.0, *, dualise: bool = True
    ) -> Steps:
        """Visit every employee so many times, and offer the best roster of leading tours."""
        shared, fractional = self._shared, self.fractional
        pricing = self.own_graphs or (
            shared.graphs.narrow if self.is_narrow else shared.graphs.wide
        )
        if self.pricing is not pricing or self._dualises != dualise:
            if self.pricing is not pricing:
                self._known |= self.side_multipliers()
                self.pricer = new_pricer(pricing, shared.params.pricing, self._known)
                self.pricing = pricing
            self._side, self._dualises = self._side_rows(dualise=dualise), dualise
        settings = sweep_settings(self._params, rho, integrality)
        left, pricer = num_sweeps * len(fractional.order), self.pricer
        if self.has_side_rows:
            pricer = without_beam(pricer)
        work, first = pricer.work, self.work
        while left:
            before = work[0]
            left -= visit(shared.rows, fractional, self._side, pricer, settings, left, STEP_WORK)
            shared.search.offer(fractional.roster.best_tours, fractional.roster.totals[BEST])
            self.work += float(work[0] - before)
            yield float(work[0] - before) + CALL_WORK
        self.work_a_sweep = (self.work - first) / max(num_sweeps, 1)
        if self.has_side_rows:
            start_from(self.pricer, self._side.multipliers)

    def warm_up(self, num_sweeps: int) -> Steps:
        """Sweep with a large rho at first, so that the multipliers soon reach their size."""
        params, rows, small = self._params, self._shared.rows, self._shared.small_cost
        slopes = abs(rows.tables[rows.table_starts + 1] - rows.tables[rows.table_starts])
        typical = float(np.median(slopes)) if len(slopes) else 0.0
        first = max(min(typical / 2, MOST_FIRST_RHO * small), params.rho * small)
        for base in np.geomspace(first / small, params.rho, WARM_UP_STAGES):
            yield from self.sweep(num_sweeps // WARM_UP_STAGES, self.rho(base))

    def is_integral(self, rho: float) -> bool:
        """Tell whether each employee has one tour, and the multipliers have settled."""
        fractional = self.fractional
        whole = fractional.shares.max(axis=1).min() > 1 - TOLERANCE
        residual = abs(fractional.duals - fractional.multipliers).max(initial=0)
        return bool(whole and residual < TOLERANCE * rho)

"""Solving the relaxation in steps, by sweeps of Frank-Wolfe visits."""

import numpy as np

from nrp_solvers.chair_bp.relaxation.fractional_roster import new_fractional_roster
from nrp_solvers.chair_bp.relaxation.frank_wolfe import sweep_settings, visit
from nrp_solvers.chair_bp.relaxation.side_rows import SideRows, new_side_rows
from nrp_solvers.chair_bp.shared import STEP_WORK, Shared, Steps
from nrp_solvers.kernels.rng import random_state
from nrp_solvers.kernels.scored_roster import BEST, score_roster
from nrp_solvers.pricing.pricer import new_pricer, start_from, without_beam

TOLERANCE = 0.01


class Relaxation:
    """A fractional roster that starts from the incumbent, and the pricer of its tours."""

    def __init__(self, shared: Shared, generator: np.random.Generator) -> None:
        assert shared.search.tours is not None
        self._shared, self._params = shared, shared.params.relaxation
        roster = score_roster(shared.rules, shared.rows, shared.search.tours)
        self.fractional = new_fractional_roster(
            shared.rows, roster, self._params.num_tours, random_state(generator)
        )
        self.is_narrow = False
        self.work = 0.0
        self.pricing = shared.pricing
        self.pricer = new_pricer(self.pricing, shared.params.pricing)
        self._side, self._dualises = self._side_rows(dualise=True), True

    def _side_rows(self, *, dualise: bool) -> SideRows:
        """Return rows for the side counters, or none if the beam is to keep them."""
        fractional, pricing = self.fractional, self.pricing
        if dualise and not pricing.side.roots.size:
            counters, multipliers = pricing.side_problem.counters, self.pricer.multipliers
        else:
            counters, multipliers = (), np.zeros((len(fractional.order), 0))
        return new_side_rows(
            counters, fractional.tours, fractional.shares, multipliers, self._params.side_weight
        )

    @property
    def has_side_rows(self) -> bool:
        """Whether the last sweep kept side counters only on average."""
        return bool(self._side.multipliers.size)

    def rho(self, base: float | None = None, share: float | None = None) -> float:
        """Return a penalty parameter that suits the multipliers.

        It is `base` small costs, and a `share` of their mean size.
        """
        params, multipliers = self._params, self.fractional.multipliers
        size = float(abs(multipliers).sum()) / max(len(multipliers), 1)
        share = params.rho_of_multipliers if share is None else share
        return (base or params.rho) * self._shared.small_cost + share * size

    def sweep(
        self, num_sweeps: int, rho: float, integrality: float = 0.0, *, dualise: bool = True
    ) -> Steps:
        """Visit every employee so many times, and offer the best roster of leading tours."""
        shared, fractional = self._shared, self.fractional
        pricing = (self.is_narrow and shared.promising) or shared.pricing
        if self.pricing is not pricing or self._dualises != dualise:
            if self.pricing is not pricing:
                self.pricing, self.pricer = pricing, new_pricer(pricing, shared.params.pricing)
            self._side, self._dualises = self._side_rows(dualise=dualise), dualise
        settings = sweep_settings(self._params, rho, integrality)
        left, pricer = num_sweeps * len(fractional.order), self.pricer
        if self.has_side_rows:
            pricer = without_beam(pricer)
        work = pricer.work
        while left:
            before = work[0]
            left -= visit(shared.rows, fractional, self._side, pricer, settings, left, STEP_WORK)
            shared.search.offer(fractional.roster.best_tours, fractional.roster.totals[BEST])
            self.work += float(work[0] - before)
            yield float(work[0] - before) + self._params.call_work
        if self.has_side_rows:
            start_from(self.pricer, self._side.multipliers, shared.params.pricing)

    def warm_up(self, num_sweeps: int) -> Steps:
        """Sweep with a large rho at first, so that the multipliers soon reach their size."""
        params, rows, small = self._params, self._shared.rows, self._shared.small_cost
        slopes = abs(rows.tables[rows.table_starts + 1] - rows.tables[rows.table_starts])
        typical = float(np.median(slopes)) if len(slopes) else 0.0
        first = max(min(typical / 2, params.most_first_rho * small), params.rho * small)
        for base in np.geomspace(first / small, params.rho, params.warm_up_stages):
            yield from self.sweep(num_sweeps // params.warm_up_stages, self.rho(base))

    def is_integral(self, rho: float) -> bool:
        """Tell whether each employee has one tour, and the multipliers have settled."""
        fractional = self.fractional
        whole = fractional.shares.max(axis=1).min() > 1 - TOLERANCE
        residual = abs(fractional.duals - fractional.multipliers).max(initial=0)
        return bool(whole and residual < TOLERANCE * rho)

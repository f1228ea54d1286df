"""The root of branch and price: its Lagrangian bound, and the graphs that its duals leave."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD
from nrp_solvers.chair_bp.relaxation.lagrangian import Lagrangian, lagrangian, tighten
from nrp_solvers.chair_bp.relaxation.relaxation import Relaxation
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.pricing.arc_fixing import cell_prices, fix_arcs, on_grid
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.pricing.pricer import Pricer, new_pricer, without_beam
from nrp_solvers.pricing.tour_graphs import PricingProblem


class Fixing(NamedTuple):
    """Graphs of the tours whose cost plus `prices` is within their employee's limit.

    Each limit is `margin` above a lower bound on the employee's tours. These bounds and the rows'
    terms add up to `value`.
    """

    pricing: PricingProblem
    prices: Reals
    limits: Reals
    margin: float
    value: float


class Root:
    """The relaxation of the whole problem. `pricing` holds the widest graphs so far."""

    def __init__(
        self, shared: Shared, builder: GraphBuilder, generator: np.random.Generator
    ) -> None:
        self._shared, self._builder, self._params = shared, builder, shared.params.branching
        self.relaxation = Relaxation(shared, generator)
        self.pricing, self._pricer = shared.pricing, self.relaxation.pricer

    def relax(self) -> Steps:
        """Sweep until the Lagrangian bound stalls, in graphs whose ceiling is above it."""
        yield from self.relaxation.warm_up(self._params.first_sweeps)
        shared, params, relaxation = self._shared, self._params, self.relaxation
        num_sweeps, last, unit = params.first_sweeps, -np.inf, shared.scale.unit
        while True:
            yield from relaxation.sweep(num_sweeps, relaxation.rho())
            duals = relaxation.fractional.multipliers.copy()
            width = 0 if relaxation.has_side_rows else params.first_width
            found = yield from self._bound(relaxation.pricing, relaxation.pricer, duals, width)
            value = found.estimate
            needed, wanted = (
                min(shared.search.cost, int(min(margin * value, HARD)) + unit)
                for margin in params.ceiling_margin
            )
            if relaxation.pricing is self.pricing:
                self._pricer = relaxation.pricer
            if needed > self.pricing.bound_ceiling:
                yield from self.widen(wanted)
            if relaxation.pricing is not self.pricing:
                value = yield from self._share_if_worth_it(duals, value)
            wide = relaxation.pricing is shared.pricing and needed <= self.pricing.bound_ceiling
            gain = abs(value - last) if wide else np.inf
            least_gain = params.stall * unit + params.relative_stall * abs(value)
            if gain < least_gain or num_sweeps > params.most_sweeps:
                # Later sweeps must not move the side multipliers that go with these duals.
                self._pricer = replace(self._pricer, multipliers=self._pricer.multipliers.copy())
                return
            if gain < params.rough_stall * shared.small_cost and shared.promising is None:
                with suppress(NoTourError):
                    yield from self.fix(duals, params.first_margin * shared.small_cost, exact=False)
            num_sweeps, last = int(params.growth * num_sweeps), value

    def _share_if_worth_it(self, duals: Reals, narrow: float) -> Generator[float, None, float]:
        """Give the heuristics the widest graphs, unless those only slow them; return the value."""
        shared, pricing = self._shared, self.pricing
        if pricing.num_side_rules:  # whose multipliers come only from sweeps in these graphs
            shared.pricing = pricing
            return narrow
        found = yield from self._bound(pricing, self._pricer, duals, 0)
        small = pricing.mean_arcs < 2 * shared.pricing.mean_arcs + self._params.cheap_arcs
        if small or found.estimate < narrow - shared.small_cost / 2:
            shared.pricing = pricing
        return found.estimate

    def widen(self, bound_ceiling: int) -> Steps:
        """Build graphs with a higher cost cap, towards one that gives this ceiling."""
        cap, (least, most) = self.pricing.cost_cap, self._params.cap_growth
        wanted = cap + bound_ceiling - self.pricing.bound_ceiling
        # Graphs that are at their budget already grow no more with the cap.
        wanted = (
            int(least * wanted) if self.pricing.num_side_rules else min(wanted, int(most * cap))
        )
        self.pricing = self._builder.build(max(wanted, int(least * cap)))
        self._pricer = new_pricer(self.pricing, self._shared.params.pricing)
        yield self._params.build_work * float(len(self.pricing.graphs.costs))

    def _gap(self, value: float) -> float:
        """Return how much a better roster can cost above a value, at most."""
        cutoff = min(self._shared.search.cost, self.pricing.bound_ceiling)
        unit = self._shared.scale.unit
        return max((cutoff - 1) // unit * unit - value, 0.0)

    def fix(
        self,
        duals: Reals,
        most_margin: float,
        source: PricingProblem | None = None,
        *,
        exact: bool = True,
    ) -> Generator[float, None, Fixing | None]:
        """Fix arcs by their reduced costs, with the gap as the margin, up to `most_margin`.

        They are those of `source`, or of the widest graphs. With `exact`, side constraints are
        multiplied in. The heuristics get the result if it suits them. It is None if it would pass
        the budget.

        Raises
        ------
        NoTourError
            If no roster is within the margin. The run's bound has then been raised past it.
        """
        shared, params, duals = self._shared, self._shared.params.pricing, on_grid(duals)
        pricer = self._pricer if source is None else new_pricer(source, params)
        source, width = source or self.pricing, self._params.bound_width if exact else 0
        found = yield from self._bound(source, pricer, duals, width)
        if shared.search.bound >= min(shared.search.cost, source.bound_ceiling):
            return None
        shared.duals = duals
        margin = min(self._gap(found.bound), most_margin) + 0.01 * shared.scale.unit
        limits, prices = found.priced.bounds + margin, cell_prices(shared.rows, duals)
        ceiling = min(shared.scale.round_up(found.bound + margin), source.bound_ceiling)
        try:
            pricing = yield from fix_arcs(source, pricer, prices, limits, params, multiply=exact)
        except NoTourError:
            shared.search.raise_bound(min(ceiling, shared.search.cost))
            raise
        if pricing is None:
            return None
        pricing, other = pricing._replace(bound_ceiling=ceiling), shared.promising or source
        is_larger = exact and pricing.mean_arcs > self._params.exact_growth * other.mean_arcs
        if not (is_larger and source.num_side_rules):
            shared.promising = pricing
            if exact and ceiling >= shared.search.cost:
                shared.pricing = pricing
        if exact and source.num_side_rules:
            yield from self._bound(pricing, new_pricer(pricing, params), duals, width)
        return Fixing(pricing, prices, limits, margin, found.bound)

    def _bound(
        self, pricing: PricingProblem, pricer: Pricer, duals: Reals, width: int
    ) -> Generator[float, None, Lagrangian]:
        """Raise the run's bound to that of some duals."""
        shared = self._shared
        found = yield from lagrangian(without_beam(pricer), shared.rows, duals)
        if width and pricing.num_side_rules:
            found.priced.values[:] = np.inf  # so far they are bounds, not the values of tours
            found = yield from tighten(found, pricer, shared.rows, duals, width)
        bound = shared.scale.round_up(min(found.bound, pricing.bound_ceiling))
        shared.search.raise_bound(min(bound, shared.search.cost))
        return found

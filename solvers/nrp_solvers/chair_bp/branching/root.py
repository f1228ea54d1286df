"""The root of branch and price: its Lagrangian bound, and the graphs that its duals leave."""

from collections.abc import Generator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD
from nrp_solvers.chair_bp.relaxation.lagrangian import Lagrangian, lagrangian, tighten
from nrp_solvers.chair_bp.relaxation.relaxation import Relaxation
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.pricing.arc_fixing import ArcFixer, cell_prices, on_grid
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.pricing.pricer import SideMultipliers, new_pricer, without_beam
from nrp_solvers.pricing.tour_graphs import PricingProblem

BATCHES = [int(30 * 1.3**number) for number in range(15)]
"""The numbers of sweeps after each of which a bound is taken."""
NEEDED_CEILING, WANTED_CEILING = 1.03, 1.4
"""Graphs whose bound ceiling is below the first multiple of the relaxation get the second."""
LEAST_CAP_GROWTH, MOST_CAP_GROWTH = 2, 16
CHEAP_ARCS = 20_000
"""Graphs of so many arcs an employee are fast enough, whatever the size of the first ones."""
BEAM_WIDTH = 64
BUILD_WORK = 300
"""For each arc of a graph."""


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
    """The relaxation of the whole problem."""

    def __init__(self, shared: Shared) -> None:
        self._shared, self._params = shared, shared.params.branching
        self._builder = GraphBuilder(shared.problem, shared.params.pricing, shared.search.finished)
        self._multipliers: SideMultipliers = {}
        self.has_fixed = False
        num_rows = len(shared.rows.most) + shared.problem.num_employees
        self.fits_simplex = num_rows <= self._params.max_rows

    @cached_property
    def relaxation(self) -> Relaxation:
        """The fractional roster, which can be made only once there are graphs."""
        return Relaxation(self._shared, self._shared.search.generator(1))

    def build(self) -> Steps:
        """Build the first graphs."""
        cap = self._shared.params.pricing.first_cost_cap * self._shared.scale.least
        self._shared.graphs.add_first(self._builder.build(cap))
        yield 0

    def widen(self, bound_ceiling: float) -> Steps:
        """Build whole graphs with a higher cost cap, towards one that gives this ceiling."""
        old = self._shared.graphs.whole
        wanted = old.cost_cap + int(min(bound_ceiling, HARD)) - old.bound_ceiling
        if not old.num_side_rules:  # graphs that are at their budget grow little with the cap
            wanted = min(wanted, MOST_CAP_GROWTH * old.cost_cap)
        whole = self._builder.build(max(wanted, LEAST_CAP_GROWTH * old.cost_cap))
        self._shared.graphs.add_whole(whole)
        yield BUILD_WORK * float(len(whole.graphs.costs))

    def relax(self) -> Generator[float, None, Reals]:
        """Sweep the wide graphs until the bound stalls, and return the duals.

        The whole graphs grow to stay above the bound. They replace the wide ones, which are
        faster, only if they lower it.
        """
        shared, graphs, values = self._shared, self._shared.graphs, []
        yield from self.relaxation.warm_up(BATCHES[0])
        for num_sweeps in BATCHES:
            duals, found = yield from self._batch(num_sweeps, dualise=True)
            values.append(found.bound)
            estimate = found.estimate
            if min(NEEDED_CEILING * estimate + 1, shared.search.cost) > graphs.whole.bound_ceiling:
                yield from self.widen(min(WANTED_CEILING * estimate + 1, shared.search.cost))
                values.clear()
            if graphs.wide is not graphs.whole:
                loss = found.bound - (yield from self._bound(graphs.whole, duals)).bound
                is_small = graphs.whole.mean_arcs < 2 * graphs.wide.mean_arcs + CHEAP_ARCS
                if is_small or loss > max(shared.small_cost / 2, 0.02 * found.bound):
                    graphs.widen()
                    values.clear()
            if self._has_stalled(values):
                break
            is_near = len(values) > 1 and abs(values[-1] - values[-2]) < 2 * shared.small_cost
            if is_near and self._params.early_fixing and not self.has_fixed:
                with suppress(NoTourError):
                    margin = self._params.first_margin * shared.small_cost
                    yield from self.fix(duals, margin, exact=False)
        return duals

    def relax_in(
        self, pricing: PricingProblem, duals: Reals, best: float, *, dualise: bool
    ) -> Generator[float, None, Reals]:
        """Sweep other graphs, up to their ceiling; return the duals that beat `best`, if any."""
        search, values = self._shared.search, []
        self.relaxation.own_graphs = pricing
        for num_sweeps in BATCHES:
            latest, found = yield from self._batch(num_sweeps, dualise=dualise)
            values.append(found.estimate)
            if found.estimate > best:
                duals, best = latest, found.estimate
            if found.estimate >= min(
                search.cost - self._shared.scale.unit / 2, pricing.bound_ceiling
            ):
                break
            if self._has_stalled(values, is_rough=dualise):
                break
        return duals

    def _batch(
        self, num_sweeps: int, *, dualise: bool
    ) -> Generator[float, None, tuple[Reals, Lagrangian]]:
        """Sweep, and return the duals with their bound."""
        relaxation, base = self.relaxation, None
        if not dualise:  # the duals have far to go if the gap is large
            base = self._shared.params.relaxation.rho * min(self._shared.weekly_gap(), 4)
        elif not self.fits_simplex:  # few batches fit in a run, so the first ones take long steps
            base = self._shared.params.relaxation.rho * max(8 * (BATCHES[0] / num_sweeps) ** 2.5, 1)
        yield from relaxation.sweep(num_sweeps, relaxation.rho(base), dualise=dualise)
        duals = relaxation.fractional.multipliers.copy()
        self._multipliers |= relaxation.side_multipliers()
        width = 0 if relaxation.has_side_rows else BEAM_WIDTH
        return duals, (yield from self._bound(relaxation.pricing, duals, width))

    def _has_stalled(self, values: list[float], *, is_rough: bool = True) -> bool:
        """Tell whether the last batch changed little, or the last three gained nothing."""
        if len(values) < 2:
            return False
        shared, value = self._shared, values[-1]
        least_gain = 0.1 * shared.scale.unit + 1e-4 * abs(value)
        if self.fits_simplex:  # the tree will take over, so a rough bound will do
            gap = min(shared.search.cost - value, 0.3 * abs(value) + 10 * shared.small_cost)
            # With side constraints, exact pricing raises the bound more than further sweeps.
            factor = 5 if is_rough and shared.graphs.whole.num_side_rules else 1
            least_gain = max(least_gain, factor * self._params.stall * gap)
        is_past_best = max(values[-3:]) < max(values[:-3], default=-np.inf)
        return abs(value - values[-2]) < least_gain or is_past_best

    def fix(
        self, duals: Reals, most_margin: float, *, exact: bool
    ) -> Generator[float, None, Fixing | None]:
        """Fix the whole graphs' arcs, with the gap as the margin, up to `most_margin`.

        With `exact`, side constraints are multiplied in. The result is None if it would pass the
        budget, or if the whole graphs are proved to hold no better roster.

        Raises
        ------
        NoTourError
            If no roster is within the margin. The run's bound has then been raised past it.
        """
        shared, search, unit = self._shared, self._shared.search, self._shared.scale.unit
        source, duals, params = shared.graphs.whole, on_grid(duals), shared.params.pricing
        found, prices = (yield from self._bound(source, duals)), cell_prices(shared.rows, duals)
        pricer = new_pricer(source, params, self._multipliers)
        fixer, bounds = ArcFixer(source, pricer, prices, params, exact), found.priced.bounds
        for employee in range(len(bounds) if exact and self._params.exact_root else 0):
            room = min(search.cost, source.bound_ceiling) - found.bound
            least = fixer.least(employee, bounds[employee], shared.small_cost, room)
            bounds[employee] = yield from least
            shared.raise_bound(found.bound, source)
        cutoff = min(search.cost, source.bound_ceiling)
        if search.bound >= cutoff:
            return None
        self.has_fixed, gap = True, max((cutoff - 1) // unit * unit - found.bound, 0.0)
        margin = min(gap, most_margin) + 0.01 * unit
        ceiling = min(shared.scale.round_up(found.bound + margin), source.bound_ceiling)
        try:
            pricing = yield from fixer.fix(bounds + margin)
        except NoTourError:
            search.raise_bound(min(ceiling, search.cost))
            raise
        if pricing is None:
            return None
        pricing = pricing._replace(bound_ceiling=ceiling)
        shared.graphs.add_fixed(pricing)
        return Fixing(pricing, prices, bounds + margin, margin, found.bound)

    def _bound(
        self, pricing: PricingProblem, duals: Reals, width: int = 0
    ) -> Generator[float, None, Lagrangian]:
        """Raise the run's bound to that of some duals, with a beam of up to this width."""
        rows, params = self._shared.rows, self._shared.params.pricing
        pricer = new_pricer(pricing, params, self._multipliers)
        found = yield from lagrangian(without_beam(pricer), rows, duals)
        if width and pricing.num_side_rules:
            found.priced.values[:] = np.inf  # so far they are bounds, not the values of tours
            found = yield from tighten(found, pricer, rows, duals, width)
        self._shared.raise_bound(found.bound, pricing)
        return found

"""An employee's cheapest tour under any prices, with a proof.

A graph holds the tours up to a cost cap. Its best tour is the best of all if no dropped tour could
beat it even at each day's lowest price. Otherwise a graph with a higher cap is tried.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Automaton, Costs, Counter, Problem, Tours, dearest
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError
from nrp_solvers.pricing.params import PricingParams
from nrp_solvers.pricing.pricer import Pricer, best_tour, new_pricer, widen_beam
from nrp_solvers.pricing.tour_graphs import PricingProblem

PARAMS = PricingParams(graph_budget=4_000_000, max_width=1 << 14)
FIRST_CAP, CAP_GROWTH = 256, 4
TOLERANCE = 1e-6
MAX_KEPT_ARCS = 40_000_000
"""In all graphs together, at 20 bytes each. Graphs beyond that are built anew when needed."""
MAX_DENOMINATOR = 10_000
"""Of `hard_weight`, which as a float could take up all the digits of a cost."""

Rules = tuple[tuple[Automaton, ...], tuple[Counter, ...]]
Graphs = dict[tuple[Rules, int], PricingProblem | None]
"""By H2 rules and cost cap; None where every tour costs `HARD` or more. Copies share them."""


class Found(NamedTuple):
    """The best tour that was found, if any, and whether none is proved to be better."""

    tour: Tours | None
    exact: bool


class TourFinder:
    """Finds tours for one thread. Employees with equal H2 rules share graphs."""

    def __init__(self, problem: Problem, hard_weight: Fraction, graphs: Graphs) -> None:
        self._problem, self._graphs = problem, graphs
        self._pricers: dict[tuple[Rules, int], Pricer] = {}
        self._soft_costs: dict[Rules, int] = {}
        # Graphs count in whole numbers, so many to a unit of penalty.
        rounded = hard_weight.limit_denominator(MAX_DENOMINATOR)
        self._unit = lcm(problem.scale, rounded.denominator)
        self._hard_cost = int(rounded * self._unit)
        hard, soft = np.divmod(problem.cell_costs, HARD)
        cell_costs = soft / problem.scale + hard * float(hard_weight)
        self._cell_costs = np.where(problem.allowed, cell_costs, np.inf)

    def find(self, employee: int, prices: Reals) -> Found:
        """Minimise H2 + H3 + `prices[day, value]`. Each day needs an allowed, finite price."""
        charges = self._cell_costs[employee] + (prices - prices.min(axis=1, keepdims=True))
        charges = ((charges - charges.min(axis=1, keepdims=True)) * self._unit).ravel()
        rules = self._problem.automata[employee], self._problem.counters[employee]
        best, least, cap = None, np.inf, self._next_cap(rules, 0, 0)
        while (pricing := self._graph(rules, cap)) is not None:
            tour, value, bound = self._search(rules, cap, pricing, charges)
            if value < least:
                best, least = tour, value
            proved = bound >= least * (1 - 1e-12) - TOLERANCE
            if least <= pricing.bound_ceiling:
                return Found(best, proved)
            if pricing.bound_ceiling >= HARD:
                complete = _ceiling(_weighted(rules, self._weigh)) < HARD
                return Found(best, proved and best is not None and complete)
            if not proved and bound < pricing.bound_ceiling and best is not None:
                break  # a larger graph would leave out yet more rules
            cap = self._next_cap(rules, cap, least)
        return Found(best, False)

    def _next_cap(self, rules: Rules, cap: int, wanted: float) -> int:
        """Return a higher cap, out of few, so that graphs serve again."""
        higher = FIRST_CAP * self._unit
        while higher <= cap or higher < min(wanted, HARD):
            higher *= CAP_GROWTH
        if rules not in self._soft_costs:
            soft = _weighted(rules, lambda costs: self._weigh(costs % HARD))
            self._soft_costs[rules] = _ceiling(soft)
        if higher >= self._soft_costs[rules]:  # no cap from here up to a hard unit adds a tour
            higher = max(higher, self._hard_cost)
        # Graphs grow most when they take in tours that break hard rules, so stop short of that.
        for units in (1, 2, 4):
            if cap < (short := units * self._hard_cost * 3 // 4 + 1) < higher:
                return min(short, HARD)
        return min(higher, HARD)

    def _search(
        self, rules: Rules, cap: int, pricing: PricingProblem, charges: Reals
    ) -> tuple[Tours | None, float, float]:
        """Return the best tour found in a graph, its value, and a bound on the graph's tours."""
        if (pricer := self._pricers.get((rules, cap))) is None:
            pricer = self._pricers[rules, cap] = new_pricer(pricing, PARAMS)
        pricer.prices[:] = charges
        np.isfinite(charges, out=pricer.allowed[0])
        pricer.prices[~pricer.allowed[0]] = 0
        # So that the answer does not depend on earlier calls.
        pricer.multipliers[:] = pricer.steps[:] = 0
        pricer.width[0] = PARAMS.first_width
        best, least, floor = None, np.inf, -np.inf
        while True:
            cost, value, bound = best_tour(pricer, 0)
            if cost != NONE and value < least:
                best, least = pricer.walk.tour.copy(), value
            floor = max(floor, bound)
            if floor >= least - TOLERANCE or not pricing.num_side_rules:
                return best, least, least
            if floor >= pricing.bound_ceiling or not widen_beam(pricer):
                return best, least, floor

    def _graph(self, rules: Rules, cap: int) -> PricingProblem | None:
        with suppress(KeyError):
            return self._graphs[rules, cap]
        shape = 1, self._problem.num_days, self._problem.num_values
        automata, counters = _weighted(rules, self._weigh)
        line = Problem(
            cover=(),
            conflicts=(),
            automata=(automata,),
            counters=(counters,),
            cell_costs=np.zeros(shape, np.int64),
            allowed=np.ones(shape, np.bool_),
        )
        try:
            pricing = GraphBuilder(line, PARAMS, lambda: False).build(cap)
        except NoTourError:
            pricing = None
        self._make_room()
        self._graphs[rules, cap] = pricing
        return pricing

    def _make_room(self) -> None:
        """Drop the newest graphs: callers go round the staff, so the oldest is needed next."""
        arcs = 0.0
        for key, pricing in self._graphs.copy().items():
            arcs += pricing.mean_arcs if pricing else 0
            if arcs > MAX_KEPT_ARCS:
                self._graphs.pop(key, None)
        self._pricers = {key: each for key, each in self._pricers.items() if key in self._graphs}

    def _weigh(self, costs: Costs) -> Costs:
        """Return costs with `hard_weight` in place of `HARD`, and none above `HARD`."""
        hard, soft = np.divmod(costs, HARD)
        weighted = soft * float(self._unit // self._problem.scale) + hard * float(self._hard_cost)
        return np.minimum(weighted, HARD).astype(np.int64)


def _weighted(rules: Rules, weigh: Callable[[Costs], Costs]) -> Rules:
    automata = tuple(Automaton(each.layers, each.successor, weigh(each.cost)) for each in rules[0])
    return automata, tuple(replace(each, table=weigh(each.table)) for each in rules[1])


def _ceiling(rules: Rules) -> int:
    return sum(map(dearest, rules[0])) + sum(map(dearest, rules[1]))

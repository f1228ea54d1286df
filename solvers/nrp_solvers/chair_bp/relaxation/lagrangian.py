"""The Lagrangian bound: every employee priced under one set of duals."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Costs, Indices, Tours
from nrp_solvers.chair_bp.shared import STEP_WORK, Steps
from nrp_solvers.kernels.jit import Reals, kernel
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.kernels.struct import Struct
from nrp_solvers.pricing.beam import TOLERANCE
from nrp_solvers.pricing.pricer import Pricer, call_best_tour, spread_duals, widen_beam

ROUNDING = 1e-14
"""Dozens of times the relative error of one addition."""


class Priced(Struct):
    """The tour found for each employee, its H2 + H3, that plus its price, and a bound on that."""

    tours: Tours
    costs: Costs
    values: Reals
    bounds: Reals


class Lagrangian(NamedTuple):
    """The employees' terms of the bound, and the rows'."""

    priced: Priced
    row_terms: float

    @property
    def bound(self) -> float:
        """This holds for any duals."""
        return self.row_terms + float(self.priced.bounds.sum())

    @property
    def estimate(self) -> float:
        """What the bound would be if each tour were proved the cheapest."""
        return self.row_terms + float(self.priced.values.sum())


class Supplies(NamedTuple):
    """The `least` and `most` that each row may be supplied; and last, the total shortfall.

    A row's *shortfall* is what its supply lacks of its entry in `needs`.
    """

    least: Indices
    most: Indices
    needs: Indices

    @classmethod
    def any(cls, rows: Rows, needs: Indices) -> "Supplies":
        """Return the ranges that leave every roster."""
        most = np.append(rows.most, needs.sum()).astype(np.int32)
        return cls(np.zeros_like(most), most, needs)


def dearest_needs(rows: Rows) -> Indices:
    """Return by row the supply up to which a missing shift costs the most that a soft one does."""
    owners = np.arange(len(rows.most)).repeat(rows.most)
    supplies = np.arange(len(owners)) - (rows.most.cumsum() - rows.most)[owners]
    slopes = np.diff(rows.tables)[rows.table_starts[owners] + supplies]
    dearest = slopes == slopes[slopes >= -HARD // 2].min(initial=-1)
    needs = np.zeros_like(rows.most)
    np.maximum.at(needs, owners[dearest], supplies[dearest] + 1)
    return needs


def lagrangian(
    pricer: Pricer, rows: Rows, duals: Reals, supplies: Supplies | None = None
) -> Generator[float, None, Lagrangian]:
    """Bound the cost of all rosters that are made of allowed tours of the pricer's graphs.

    With `supplies`, only those within its ranges; the last dual is then the total shortfall's.
    """
    size = len(pricer.allowed)
    tours = np.zeros((size, rows.num_days), np.int32)
    priced = Priced(tours, np.full(size, NONE), np.full(size, np.inf), np.full(size, -np.inf))
    yield from _price_all(pricer, rows, duals, priced)
    if supplies is None:
        supplies, duals = Supplies.any(rows, np.zeros_like(rows.most)), np.append(duals, 0.0)
    # Large duals cancel between rows and tours, and leave their rounding errors behind.
    allowance = ROUNDING * float(abs(duals) @ supplies.most + abs(duals[-1]) * supplies.needs.sum())
    return Lagrangian(priced, _least_row_costs(rows, duals, *supplies) - allowance)


def tighten(
    found: Lagrangian, pricer: Pricer, rows: Rows, duals: Reals, most_width: int
) -> Generator[float, None, Lagrangian]:
    """Price again, with ever wider beams, the employees whose tour is not proved the cheapest."""
    if found.bound >= found.estimate - TOLERANCE:
        return found
    pricer = replace(pricer, width=pricer.width.copy(), is_tuning=np.ones(1, np.bool_))
    while (
        found.bound < found.estimate - 1e-4 and pricer.width[0] < most_width and widen_beam(pricer)
    ):
        yield from _price_all(pricer, rows, duals, found.priced)
    return found


def _price_all(pricer: Pricer, rows: Rows, duals: Reals, priced: Priced) -> Steps:
    employee = 0
    while employee < len(priced.costs):
        before = pricer.work[0]
        employee = _price_some(pricer, rows, duals, priced, employee)
        yield float(pricer.work[0] - before)


@kernel
def _least_row_costs(
    rows: Rows, duals: Reals, least: Indices, most: Indices, needs: Indices
) -> float:
    last = len(needs)
    total = -max(duals[last] * least[last], duals[last] * most[last])
    for row in range(last):
        cost = np.inf
        for supply in range(least[row], most[row] + 1):
            price = duals[last] * max(needs[row] - supply, 0) - duals[row] * supply
            cost = min(cost, rows.tables[rows.table_starts[row] + supply] + price)
        total += cost
    return float(total)


@kernel
def _price_some(pricer: Pricer, rows: Rows, duals: Reals, priced: Priced, employee: int) -> int:
    """Price from this employee on for one step's work, and return the next to be priced."""
    work = pricer.work[0] + STEP_WORK
    while employee < len(priced.costs) and pricer.work[0] < work:
        if priced.bounds[employee] < priced.values[employee] - TOLERANCE:
            spread_duals(rows, duals, employee, pricer.prices)
            cost, value, bound = call_best_tour(pricer, employee)
            priced.bounds[employee] = max(priced.bounds[employee], bound)
            if value < priced.values[employee]:
                priced.costs[employee], priced.values[employee] = cost, value
                for day in range(rows.num_days):
                    priced.tours[employee, day] = pricer.walk.tour[day]
        employee += 1
    return employee

"""Pairwise Frank-Wolfe steps on the augmented Lagrangian of the master problem.

Each employee works a mixture of tours, and a step moves share from one of them to another. A
concave term, with the *integrality weight*, rewards each employee for the cells that its mixture
already favours. Raising the weight drives every mixture to a single tour while the duals keep the
rows in balance; a negative weight spreads them again.
"""

from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Indices
from nrp_solvers.chair_bp.params import RelaxationParams
from nrp_solvers.chair_bp.relaxation.fractional_roster import FractionalRoster
from nrp_solvers.chair_bp.relaxation.side_rows import SideRows, side_dual
from nrp_solvers.kernels.jit import Reals, kernel, kernel_inline, kernel_part
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.kernels.rng import below, uniform
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.kernels.scored_roster import replace_tour
from nrp_solvers.pricing.pricer import Pricer, call_best_tour, price_of

TOLERANCE = 1e-9
STEPS_A_VISIT = 3
FLAT_CURVATURE = 0.15
"""What a row between two kinks of its cost counts in the step size. One at a kink counts 1."""
GAIN_GROWTH, GAIN_CUT, MOST_SIDE_GAIN = 1.08, 0.5, 10.0
"""The factors on the step of a multiplier that goes on or turns, and their limit for a counter."""
GAIN_UNTIL = 0.1
"""The integrality weight, in units of rho, above which the rows' steps do not grow."""


class SweepSettings(NamedTuple):
    """The coefficients of a sweep. The others are as in `RelaxationParams`.

    Attributes
    ----------
    rho
        The penalty parameter: how far a row's dual moves from its multiplier for each shift too
        many or too few.
    integrality
        The integrality weight: the reward for a cell, per unit of its level.
    """

    rho: float
    integrality: float
    pricing_share: float
    dual_step: float
    most_gain: float


def sweep_settings(params: RelaxationParams, rho: float, integrality: float) -> SweepSettings:
    """Return the settings in the types that kernels are compiled for."""
    most_gain = params.most_gain if integrality <= GAIN_UNTIL * rho else 1
    numbers = rho, integrality, params.pricing_share, params.dual_step, most_gain
    return SweepSettings._make(map(float, numbers))


@kernel_inline
def row_dual(rows: Rows, row: int, supply: float, multiplier: float, rho: float) -> float:
    """Return the slope of a row's smoothed cost.

    That cost is the least, over t, of table(t) + multiplier (supply - t) + rho (supply - t)^2 / 2.
    """
    start, most = rows.table_starts[row], rows.most[row]
    point = min(max(int(supply + 0.5), 0), most)
    dual = multiplier + rho * (supply - point)
    while point < most and dual > rows.tables[start + point + 1] - rows.tables[start + point]:
        slope = float(rows.tables[start + point + 1] - rows.tables[start + point])
        point, dual = point + 1, dual - rho
        if dual <= slope:
            return slope
    while point > 0 and dual < rows.tables[start + point] - rows.tables[start + point - 1]:
        slope = float(rows.tables[start + point] - rows.tables[start + point - 1])
        point, dual = point - 1, dual + rho
        if dual >= slope:
            return slope
    return float(dual)


@kernel_part
def _move_share(
    rows: Rows,
    fractional: FractionalRoster,
    side: SideRows,
    employee: int,
    source: int,
    target: int,
    share: float,
    rho: float,
) -> None:
    tours, levels, starts = (
        fractional.tours[employee],
        fractional.levels[employee],
        rows.cell_starts,
    )
    fractional.shares[employee, source] -= share
    fractional.shares[employee, target] += share
    for index in range(side.levels.shape[1]):
        step = side.totals[employee, target, index] - side.totals[employee, source, index]
        side.levels[employee, index] += share * step
    first, supplies, multipliers = (
        employee * len(levels),
        fractional.supplies,
        fractional.multipliers,
    )
    for day in range(rows.num_days):
        old, new = tours[source, day], tours[target, day]
        if old == new:
            continue
        for value, change in ((old, -share), (new, share)):
            cell = day * rows.num_values + value
            levels[cell] += change
            for entry in range(starts[first + cell], starts[first + cell + 1]):
                row = rows.cell_rows[entry]
                supply = supplies[row] = supplies[row] + change
                fractional.duals[row] = row_dual(rows, row, supply, multipliers[row], rho)


@kernel_inline
def _counted(pricer: Pricer, employee: int, totals: Indices) -> float:
    """Return what the side rows charge for a tour's totals."""
    value = 0.0
    for index in range(len(totals)):
        value += pricer.multipliers[employee, index] * totals[index]
    return value


@kernel_inline
def _price_of_cell(
    rows: Rows, fractional: FractionalRoster, employee: int, cell: int, integrality: float
) -> float:
    """Return the duals of the rows that count a cell, less its integrality reward."""
    price = -integrality * (fractional.levels[employee, cell] + fractional.bias[employee, cell])
    cell += employee * fractional.levels.shape[1]
    for entry in range(rows.cell_starts[cell], rows.cell_starts[cell + 1]):
        price += fractional.duals[rows.cell_rows[entry]]
    return float(price)


@kernel_part
def _price_slots(
    rows: Rows,
    fractional: FractionalRoster,
    side: SideRows,
    pricer: Pricer,
    employee: int,
    settings: SweepSettings,
    used_only: bool,
) -> int:
    """Price the employee's slots, and return the cheapest. For all, give the pricer its prices."""
    best, values, costs, weight = 0, fractional.values, fractional.costs, settings.integrality
    for index in range(side.levels.shape[1]):
        pricer.multipliers[employee, index] = side_dual(side, employee, index, 0.0, settings.rho)
    for cell in range(0 if used_only else len(pricer.prices)):
        pricer.prices[cell] = _price_of_cell(rows, fractional, employee, cell, weight)
    for slot in range(len(values)):
        value, tour = np.inf, fractional.tours[employee, slot]
        if fractional.shares[employee, slot] > 0 if used_only else costs[employee, slot] != NONE:
            value = _counted(pricer, employee, side.totals[employee, slot])
            value += costs[employee, slot] - side.costs[employee, slot]
            for day in range(len(tour)):
                cell = day * rows.num_values + tour[day]
                if used_only:
                    value += _price_of_cell(rows, fractional, employee, cell, weight)
                else:
                    value += pricer.prices[cell]
            pricer.work[0] += len(tour) * (1 + 2 * used_only)
        values[slot] = value
        if value < values[best]:
            best = slot
    return best


@kernel_part
def _admit(
    rows: Rows,
    fractional: FractionalRoster,
    side: SideRows,
    pricer: Pricer,
    employee: int,
    best: int,
    rho: float,
) -> int:
    """Let a new tour oust the least used if it beats the `best`; return the cheapest slot now."""
    cost, _, _ = call_best_tour(pricer, employee)
    if cost == NONE:
        return best
    rules, tour, totals = pricer.side, pricer.walk.tour, pricer.walk.totals[: side.levels.shape[1]]
    counted = 0
    for index in range(len(totals)):
        counter = rules.counters[employee, index]
        if counter != NONE:
            counted += rules.tables[rules.table_starts[counter] + totals[index]]
        else:
            totals[index] = 0
    value = cost - counted + price_of(tour, pricer.prices) + _counted(pricer, employee, totals)
    values, shares = fractional.values, fractional.shares[employee]
    if value >= values[best] - TOLERANCE:
        return best
    spare = (best + 1) % len(values)
    for slot in range(len(values)):
        idler = shares[slot] < shares[spare]
        if slot != best and (idler or (shares[slot] == 0 and values[slot] > values[spare])):
            spare = slot
    if shares[spare] > 0:
        _move_share(rows, fractional, side, employee, spare, best, shares[spare], rho)
    for day in range(len(tour)):
        fractional.tours[employee, spare, day] = tour[day]
    for index in range(len(totals)):
        side.totals[employee, spare, index] = totals[index]
    fractional.costs[employee, spare], side.costs[employee, spare] = cost, counted
    values[spare] = value
    return spare


@kernel_part
def _pairwise_step(
    rows: Rows,
    fractional: FractionalRoster,
    side: SideRows,
    employee: int,
    best: int,
    settings: SweepSettings,
) -> bool:
    """Shift share from the dearest tour in use to the `best`, if that gains anything."""
    values, shares, worst, rho = fractional.values, fractional.shares[employee], best, settings.rho
    for slot in range(len(values)):
        if shares[slot] > 0 and values[slot] > values[worst]:
            worst = slot
    gain = values[worst] - values[best]
    if gain < TOLERANCE:
        return False
    # A row curves the cost by rho at a kink of its table. Between kinks, where its dual
    # is a whole slope, it does so only if the move reaches one.
    curvature, first = 0.0, employee * fractional.levels.shape[1]
    tours, starts = fractional.tours[employee], rows.cell_starts
    for day in range(rows.num_days):
        if tours[worst, day] != tours[best, day]:
            for value in (tours[worst, day], tours[best, day]):
                cell = first + day * rows.num_values + value
                for entry in range(starts[cell], starts[cell + 1]):
                    dual = fractional.duals[rows.cell_rows[entry]]
                    curvature += rho * (FLAT_CURVATURE if dual == np.floor(dual) else 1.0)
    share = shares[worst] if curvature * shares[worst] <= gain else gain / curvature
    # Side rows curve it by their mean over that step.
    rise = 0.0
    for index in range(side.levels.shape[1]):
        step = side.totals[employee, best, index] - side.totals[employee, worst, index]
        rise += step * side_dual(side, employee, index, share * step, rho)
        rise -= step * side_dual(side, employee, index, 0.0, rho)
    if rise > 0:
        share = min(share, gain / (curvature + rise / share))
    _move_share(rows, fractional, side, employee, worst, best, share, rho)
    return True


@kernel_inline
def _next_gain(gain: float, gap: float, most: float) -> float:
    """Lengthen the steps of a multiplier that has far to go, and shorten them once it turns."""
    size = abs(gain) * (GAIN_GROWTH if gain * gap > 0 else GAIN_CUT)
    size = min(max(size, 1.0), most)
    return size if gap > 0 else -size


@kernel_part
def _step_multipliers(
    rows: Rows, fractional: FractionalRoster, side: SideRows, settings: SweepSettings
) -> None:
    """Move each multiplier part of the way to its dual."""
    rho, multipliers, gains = settings.rho, fractional.multipliers, fractional.gains
    for row in range(len(multipliers)):
        supply = fractional.supplies[row]
        gap = row_dual(rows, row, supply, multipliers[row], rho) - multipliers[row]
        gains[row] = _next_gain(gains[row], gap, settings.most_gain)
        multipliers[row] += settings.dual_step * abs(gains[row]) * gap
        fractional.duals[row] = row_dual(rows, row, supply, multipliers[row], rho)
    for employee in range(side.levels.shape[0]):
        multipliers, gains = side.multipliers[employee], side.gains[employee]
        for index in range(len(gains)):
            gap = side_dual(side, employee, index, 0.0, rho) - multipliers[index]
            gains[index] = _next_gain(gains[index], gap, MOST_SIDE_GAIN)
            multipliers[index] += settings.dual_step * abs(gains[index]) * gap


@kernel_inline
def _leader(shares: Reals) -> int:
    leader = 0
    for slot in range(len(shares)):
        if shares[slot] > shares[leader]:
            leader = slot
    return leader


@kernel
def visit(
    rows: Rows,
    fractional: FractionalRoster,
    side: SideRows,
    pricer: Pricer,
    settings: SweepSettings,
    count: int,
    work: int,
) -> int:
    """Visit up to `count` employees within about so much `work`, and return how many it was.

    With side rows, the pricer's beam must have a width of 0.
    """
    order = fractional.order
    work += pricer.work[0]
    for done in range(count):
        if pricer.work[0] >= work:
            return done
        position, is_first = fractional.visits[0] % len(order), fractional.visits[0] < len(order)
        fractional.visits[0] += 1
        if position == 0:
            _step_multipliers(rows, fractional, side, settings)
        other = position + below(fractional.random, len(order) - position)
        order[position], order[other] = order[other], order[position]
        employee = order[position]

        shares, costs = fractional.shares[employee], fractional.costs[employee]
        leader = _leader(shares)
        urgent = is_first or costs[leader] - side.costs[employee, leader] >= HARD
        prices = urgent or uniform(fractional.random) < settings.pricing_share
        pricer.work[0] += 40 * rows.num_days + 4 * len(pricer.prices) * prices
        for _ in range(STEPS_A_VISIT):
            best = _price_slots(rows, fractional, side, pricer, employee, settings, not prices)
            if prices:
                best = _admit(rows, fractional, side, pricer, employee, best, settings.rho)
            prices = False
            if not _pairwise_step(rows, fractional, side, employee, best, settings):
                break
        leader = _leader(shares)
        tour = fractional.tours[employee, leader]
        replace_tour(rows, fractional.roster, employee, tour, costs[leader])
    return count

"""The subproblem (thesis 4.5): the cost of one tour, given the prices of shifts."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nrp_io.hourly.problem import OFF, Ints, Reals, TourProblem
from nrp_solvers.kernels.jit import kernel, kernel_inline, kernel_part
from nrp_solvers.kernels.rng import RandomState, random_state

Flag = NDArray[np.bool_]


class Subproblem(NamedTuple):
    """One thread's current tour, its prices, and its H2 and H3 rules as in `TourProblem`.

    Attributes
    ----------
    tour
        The current tour: its start by day.
    prices
        By type and period of the horizon: the V cost of a shift that starts then.
    day_costs, day_starts
        Room for a number and a start a day.
    halt
        Set from another thread to make every search return, leaving a valid schedule.
    """

    day_length: int
    rotation_weight: float
    num_shifts: Ints
    lengths: Ints
    max_days_on: Ints
    max_days_on_weights: Reals
    min_days_off: Ints
    min_days_off_weights: Reals
    start_costs: Reals
    tour: Ints
    prices: Reals
    day_costs: Reals
    day_starts: Ints
    random: RandomState
    halt: Flag


def new_subproblem(problem: TourProblem, generator: np.random.Generator, halt: Flag) -> Subproblem:
    """Return a subproblem whose tour has every day off."""
    return Subproblem(
        day_length=int(problem.periods_per_day),
        rotation_weight=float(problem.rotation_weight),
        num_shifts=problem.num_shifts.copy(),
        lengths=problem.lengths.copy(),
        max_days_on=problem.max_days_on.copy(),
        max_days_on_weights=problem.max_days_on_weights.copy(),
        min_days_off=problem.min_days_off.copy(),
        min_days_off_weights=problem.min_days_off_weights.copy(),
        start_costs=problem.start_costs.copy(),
        tour=np.full(problem.num_days, OFF, np.int32),
        prices=np.zeros((problem.num_types, problem.num_periods)),
        day_costs=np.zeros(problem.num_days),
        day_starts=np.zeros(problem.num_days, np.int32),
        random=random_state(generator),
        halt=halt,
    )


@kernel_inline
def is_cheaper(cost: float, other: float) -> bool:
    """Tell whether a cost is lower than a finite other by more than rounding could explain."""
    return cost < other - 1e-7 - 1e-11 * abs(other)


@kernel_inline
def _on(tour: Ints, day: int) -> int:
    """Return the start on a day of the cyclic horizon, which may be up to one horizon early."""
    start: int = tour[day + len(tour) if day < 0 else day]
    return start


@kernel_inline
def _link_cost(sub: Subproblem, tour_type: int, start: int, following: int) -> float:
    if following == OFF or start <= following:
        return 0.0
    if start + sub.lengths[tour_type] > sub.day_length + following:
        return math.inf
    return sub.rotation_weight * (start - following)


@kernel_inline
def shift_cost(sub: Subproblem, tour_type: int, day: int, start: int) -> float:
    """Return the cost, apart from runs, of a start on a day that the current tour has off."""
    if start == OFF:
        return 0.0
    tour = sub.tour
    cost = sub.prices[tour_type, day * sub.day_length + start] + sub.start_costs[tour_type, start]
    cost += _link_cost(sub, tour_type, _on(tour, day - 1), start)
    return float(cost + _link_cost(sub, tour_type, start, _on(tour, day + 1 - len(tour))))


@kernel_inline
def _one_run(sub: Subproblem, tour_type: int, works: bool, length: int) -> float:
    if works:
        return float(
            sub.max_days_on_weights[tour_type] * max(0, length - sub.max_days_on[tour_type])
        )
    return float(sub.min_days_off_weights[tour_type] * max(0, sub.min_days_off[tour_type] - length))


@kernel_part
def run_cost(sub: Subproblem, tour_type: int, tour: Ints) -> float:
    """Return the cost of a tour's runs of work days and of days off."""
    # Going backwards from the start of a run, no run is cut in two by the end of the horizon.
    first = len(tour) - 1
    while first > 0 and (tour[first] == OFF) == (tour[first - 1] == OFF):
        first -= 1
    cost, length, last = 0.0, 0, first - len(tour)
    for day in range(first - 1, last - 1, -1):
        length += 1
        if day == last or (_on(tour, day) == OFF) != (_on(tour, day - 1) == OFF):
            cost += _one_run(sub, tour_type, _on(tour, day) != OFF, length)
            length = 0
    return cost


@kernel
def work_cost(sub: Subproblem, tour_type: int, tour: Ints, day: int) -> float:
    """Return by how much the runs cost more with a day worked than with it off."""
    others, wrapped = len(tour) - 1, day - len(tour)
    if sub.max_days_on_weights[tour_type] == 0 and sub.min_days_off_weights[tour_type] == 0:
        return 0.0
    if others == 0:
        return _one_run(sub, tour_type, True, 1) - _one_run(sub, tour_type, False, 1)
    worked_before, worked_after = _on(tour, day - 1) != OFF, _on(tour, wrapped + 1) != OFF
    before = after = 1
    while before < others and (_on(tour, day - 1 - before) != OFF) == worked_before:
        before += 1
    while after < others and (_on(tour, wrapped + 1 + after) != OFF) == worked_after:
        after += 1
    change = 0.0
    for works in (True, False):
        cost, length = 0.0, 1
        if worked_before == works:
            length += before
        else:
            cost += _one_run(sub, tour_type, worked_before, before)
        if before < others:  # or else both neighbours lie in one run
            if worked_after == works:
                length += after
            else:
                cost += _one_run(sub, tour_type, worked_after, after)
        cost += _one_run(sub, tour_type, works, length)
        change += cost if works else -cost
    return change


@kernel_part
def move_cost(sub: Subproblem, tour_type: int, tour: Ints, source: int, target: int) -> float:
    """Return the change in the runs' cost if a work day were swapped with a day off."""
    start, tour[source] = tour[source], OFF
    change = work_cost(sub, tour_type, tour, target) - work_cost(sub, tour_type, tour, source)
    tour[source] = start
    return change


@kernel
def own_cost(sub: Subproblem, tour_type: int, tour: Ints) -> float:
    """Return a tour's H2 + H3 cost."""
    cost = run_cost(sub, tour_type, tour)
    for day in range(len(tour)):
        if tour[day] != OFF:
            cost += sub.start_costs[tour_type, tour[day]]
            cost += _link_cost(sub, tour_type, _on(tour, day - 1), tour[day])
    return cost


@kernel_inline
def price_of(sub: Subproblem, tour_type: int, tour: Ints) -> float:
    """Return what a tour would add to the V cost."""
    price = 0.0
    for day in range(len(tour)):
        if tour[day] != OFF:
            price += sub.prices[tour_type, day * sub.day_length + tour[day]]
    return price


@kernel_part
def set_tour(sub: Subproblem, tour: Ints) -> None:
    """Make a copy of a tour the current one."""
    for day in range(len(tour)):
        sub.tour[day] = tour[day]

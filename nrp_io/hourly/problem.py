"""The TourProblem: a tour-scheduling instance as arrays, which is all that a solver sees.

With D days, P periods a day and K tour types, a solution of N tours (any N, 0 included) is

    types   int32[N]      each tour's type
    starts  int32[N, D]   the period of the day, 0 to P - 1, in which the day's shift starts, or OFF

The horizon is a cycle in every respect: day 0 follows day D - 1 for supply, runs, rotation and
overlap. A rule that an instance lacks has weight 0. `cost` is the definition of the objective.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

OFF = -1

Ints = NDArray[np.int32]
Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class TourProblem:
    """The arrays of an instance, by the thesis's classes.

    Attributes
    ----------
    num_shifts, lengths : int32[K]
        Hard: a tour works exactly ``num_shifts[k]`` days (1 to D), and a shift of ``lengths[k]``
        periods (1 to P) ends no later than the next day's starts:
        ``start + length <= P + next_start``.
    profiles : float64[K, max(lengths)]
        A shift starting at `s` on day `d` adds ``profiles[k, i]`` to the supply of period
        ``(d * P + s + i) % (D * P)``. It is below 1 in the break window, and 0 past the length.
    demand : float64[D * P]
        V: a period costs ``under_weight * (demand - supply) ** under_exponent`` when short, and
        ``over_weight * (supply - demand) ** over_exponent`` otherwise. Exponents are at least 1.
    capacity : float64[D * P]
        V: a period also costs `capacity_weight` for each unit of supply above this, pro rata.
        Without the rule it is finite but out of reach.
    budget
        H1: each tour beyond this number costs `budget_weight`.
    max_tours, max_tours_weights : int32[K], float64[K]
        H1: each tour of a type beyond its limit costs its weight.
    max_days_on, max_days_on_weights : int32[K], float64[K]
        H2: each run of work days costs the weight for each day beyond the limit. A tour with no
        day off is one run of D days.
    min_days_off, min_days_off_weights : int32[K], float64[K]
        H2: each run of days off costs the weight for each day that it lacks.
    rotation_weight
        H2: shifts on two days in a row cost this times ``max(0, start - next_start)``.
        After a day off any start is free.
    start_costs : float64[K, P]
        H3: the cost of each shift by its start, for forbidden start and end times together.
    """

    num_days: int
    periods_per_day: int
    num_shifts: Ints
    lengths: Ints
    profiles: Reals
    demand: Reals
    under_weight: float
    under_exponent: float
    over_weight: float
    over_exponent: float
    capacity: Reals
    capacity_weight: float
    budget: int
    budget_weight: float
    max_tours: Ints
    max_tours_weights: Reals
    max_days_on: Ints
    max_days_on_weights: Reals
    min_days_off: Ints
    min_days_off_weights: Reals
    rotation_weight: float
    start_costs: Reals

    @property
    def num_types(self) -> int:
        return len(self.lengths)

    @property
    def num_periods(self) -> int:
        return self.num_days * self.periods_per_day


def cost(problem: TourProblem, types: Ints, starts: Ints) -> float:
    """Return a solution's cost, slowly. It is infinite if a tour breaks a hard rule."""
    level = supply(problem, types, starts)
    under, over = np.maximum(problem.demand - level, 0), np.maximum(level - problem.demand, 0)
    total = problem.under_weight * (under**problem.under_exponent).sum()
    total += problem.over_weight * (over**problem.over_exponent).sum()
    total += problem.capacity_weight * np.maximum(level - problem.capacity, 0).sum()
    total += problem.budget_weight * max(0, len(types) - problem.budget)
    for k in range(problem.num_types):
        total += problem.max_tours_weights[k] * max(0, (types == k).sum() - problem.max_tours[k])
    return float(total + sum(tour_cost(problem, *tour) for tour in zip(types, starts, strict=True)))


def supply(problem: TourProblem, types: Ints, starts: Ints) -> Reals:
    """Return the staff in service in each period of the horizon."""
    level = np.zeros(problem.num_periods)
    for tour, day in np.argwhere(starts != OFF):
        first = day * problem.periods_per_day + starts[tour, day]
        for i, share in enumerate(problem.profiles[types[tour]]):
            level[(first + i) % problem.num_periods] += share
    return level


def tour_cost(problem: TourProblem, k: int, starts: Ints) -> float:
    """Return the H2 and H3 cost of one tour of type `k`, infinite if it breaks a hard rule."""
    days = problem.num_days
    works = starts != OFF
    if works.sum() != problem.num_shifts[k]:
        return math.inf
    total = 0.0
    for day in range(days):
        start, following = starts[day], starts[(day + 1) % days]
        if start != OFF:
            total += problem.start_costs[k, start]
        if start != OFF and following != OFF:
            if start + problem.lengths[k] > problem.periods_per_day + following:
                return math.inf
            total += problem.rotation_weight * max(0, start - following)
        if works[day] != works[day - 1] or (day == 0 and works.all()):
            run = 1
            while run < days and works[(day + run) % days] == works[day]:
                run += 1
            if works[day]:
                total += problem.max_days_on_weights[k] * max(0, run - problem.max_days_on[k])
            else:
                total += problem.min_days_off_weights[k] * max(0, problem.min_days_off[k] - run)
    return float(total)

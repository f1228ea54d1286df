"""Between a TourInstance with its Schedule, and the arrays of a TourProblem."""

from collections.abc import Sequence

import numpy as np

from nrp_io.hourly.instance import Limit, TourInstance
from nrp_io.hourly.problem import OFF, Ints, Reals, TourProblem
from nrp_io.hourly.schedule import Schedule, Tour

# Stands for a maximum that the instance does not set.
_UNLIMITED = 1_000_000


def translate(instance: TourInstance) -> TourProblem:
    """Return the arrays of an instance."""
    kinds, capacity = instance.tour_types, instance.capacity
    budget = instance.budget or Limit(_UNLIMITED, 0.0)
    max_tours, max_tours_weights = _limits([kind.max_tours for kind in kinds], _UNLIMITED)
    days_on, days_on_weights = _limits([kind.max_days_on for kind in kinds], instance.num_days)
    days_off, days_off_weights = _limits([kind.min_days_off for kind in kinds], 0)
    ceiling = capacity.limits if capacity else [_UNLIMITED] * instance.num_periods
    return TourProblem(
        num_days=instance.num_days,
        periods_per_day=instance.periods_per_day,
        num_shifts=np.array([kind.num_shifts for kind in kinds], np.int32),
        lengths=np.array([kind.shift_periods for kind in kinds], np.int32),
        profiles=_profiles(instance),
        demand=np.array(instance.demand, np.float64),
        under_weight=float(instance.undercoverage.weight),
        under_exponent=float(instance.undercoverage.exponent),
        over_weight=float(instance.overcoverage.weight),
        over_exponent=float(instance.overcoverage.exponent),
        capacity=np.array(ceiling, np.float64),
        capacity_weight=float(capacity.weight if capacity else 0),
        budget=budget.limit,
        budget_weight=float(budget.weight),
        max_tours=max_tours,
        max_tours_weights=max_tours_weights,
        max_days_on=days_on,
        max_days_on_weights=days_on_weights,
        min_days_off=days_off,
        min_days_off_weights=days_off_weights,
        rotation_weight=float(instance.rotation_weight),
        start_costs=_start_costs(instance),
    )


def to_arrays(schedule: Schedule) -> tuple[Ints, Ints]:
    """Return the `types` and `starts` of a schedule."""
    instance = schedule.instance
    index = {kind.id: k for k, kind in enumerate(instance.tour_types)}
    types = np.array([index[tour.type] for tour in schedule.tours], np.int32)
    rows = [[OFF if start is None else start for start in tour.starts] for tour in schedule.tours]
    return types, np.array(rows, np.int32).reshape(len(types), instance.num_days)


def to_schedule(instance: TourInstance, types: Ints, starts: Ints) -> Schedule:
    """Return the schedule of a solution, with its tours by type and then by first start."""
    rows = sorted(
        zip(types.tolist(), starts.tolist(), strict=True),
        key=lambda row: (row[0], [start for start in row[1] if start != OFF], row[1]),
    )
    tours = (
        Tour(instance.tour_types[k].id, tuple(None if start == OFF else start for start in row))
        for k, row in rows
    )
    return Schedule(instance, tuple(tours))


def _limits(rules: Sequence[Limit | None], absent: int) -> tuple[Ints, Reals]:
    limits = [rule.limit if rule else absent for rule in rules]
    weights = [rule.weight if rule else 0 for rule in rules]
    return np.array(limits, np.int32), np.array(weights, np.float64)


def _profiles(instance: TourInstance) -> Reals:
    kinds = instance.tour_types
    profiles = np.zeros((len(kinds), max(kind.shift_periods for kind in kinds)))
    for profile, kind in zip(profiles, kinds, strict=True):
        profile[: kind.shift_periods] = 1
        if window := kind.break_window:
            profile[window.start : window.stop] -= kind.break_periods / len(window)
    return profiles


def _start_costs(instance: TourInstance) -> Reals:
    periods = instance.periods_per_day
    costs = np.zeros((len(instance.tour_types), periods))
    for row, kind in zip(costs, instance.tour_types, strict=True):
        for rule, offset in (
            (instance.forbidden_starts, 0),
            (instance.forbidden_ends, kind.shift_periods),
        ):
            if rule:
                row[[(period - offset) % periods for period in rule.periods]] += rule.weight
    return costs

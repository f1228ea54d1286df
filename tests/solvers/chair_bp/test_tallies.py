"""A count of patterns costs the same as an automaton and as a counter of marked days."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import least_cost
from random_instances import random_instance, random_tours

from nrp_io import rules as r
from nrp_io.problem import HARD
from nrp_io.translate import translate
from nrp_solvers.chair_bp import control
from nrp_solvers.chair_bp.params import ChairBpParams, PricingParams
from nrp_solvers.chair_bp.tallies import mark_tours, with_marks
from nrp_solvers.search import Search


def with_weekends(seed, num_employees, num_days, num_shifts):
    """Every third day is a Saturday. The last employee has no limit on weekends."""
    instance = random_instance(seed, num_employees, num_days, num_shifts, hard=0.02)
    shifts = frozenset(shift.id for shift in instance.shifts)
    worked, off = r.DayTest(any_of=shifts), r.DayTest(none_of=shifts)
    saturdays = tuple(range(0, num_days - 1, 3))
    rule = r.PatternCount(
        name="weekends",
        hard=seed % 3 == 0,
        weight=7,
        patterns=(r.Pattern((worked,), saturdays), r.Pattern((off, worked), saturdays)),
        limit=r.Limit(r.Sense.MAX if seed % 2 else r.Sense.MIN, 1),
    )
    *others, last = instance.employees
    staff = (*(replace(each, rules=(*each.rules, rule)) for each in others), last)
    return translate(replace(instance, employees=staff))


def test_marks_change_no_cost_and_a_wrong_mark_is_infeasible():
    num_marks = 0
    for seed in range(40):
        problem, generator = with_weekends(seed, 3, 12, 2), np.random.default_rng(seed)
        marked, checks = with_marks(problem, 1)
        for _ in range(5):
            plain = random_tours(problem, generator)
            tours = mark_tours(checks, plain)
            assert (marked.cost(tours), checks.cost(tours)) == (problem.cost(plain), 0)
            if (tours != plain).any():
                num_marks += 1
                assert min(marked.cost(plain), checks.cost(plain)) >= HARD
    assert num_marks > 50


def test_few_totals_are_left_in_the_graph():
    assert with_marks(with_weekends(1, 3, 12, 2), PricingParams().most_totals) is None


@pytest.mark.needs_jit
@pytest.mark.parametrize("budget", [24, 10**6])
@pytest.mark.slow
def test_the_proved_optimum_is_that_of_the_plain_problem(budget):
    params = ChairBpParams(pricing=PricingParams(most_totals=1, graph_budget=budget))
    num_marked = 0
    for seed in range(30):
        problem = with_weekends(seed, 2, 8, 1)
        num_marked += with_marks(problem, 1) is not None
        search, least = Search(np.inf, seed, max_iterations=200_000), least_cost(problem)
        control.solve(problem, search, params)
        assert problem.cost(search.tours) == search.cost
        assert min(search.cost, HARD) == search.bound == min(least, HARD), seed
    assert num_marked > 20

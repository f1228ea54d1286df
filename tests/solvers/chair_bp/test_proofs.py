"""chair-bp against brute force: every bound is valid, and every run ends in a proof."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from brute_force import least_cost
from proof_alone import proof_alone
from random_instances import one_shift_a_day, random_instance, with_skills

import nrp_toolkit as nrp
from nrp_io.problem import HARD
from nrp_io.translate import translate
from nrp_solvers.chair_bp import control
from nrp_solvers.chair_bp.params import (
    BranchingParams,
    ChairBpParams,
    HomotopyParams,
    PricingParams,
)
from nrp_solvers.search import Search

pytestmark = pytest.mark.needs_jit

THESIS_OPTIMA = {
    "Azaiez": 0,
    "GPost": 5,
    "Ikegami-2Shift-DATA1": 0,
    "LLR": 301,
    "Millar-2Shift-DATA1": 0,
    "Musa": 175,
    "ORTEC01": 270,
    "Ozkarahan": 0,
    "SINTEF": 0,
    "WHPP": 5,
}


def tiny(seed):
    staff, days, shifts = [(2, 4, 2), (3, 3, 2), (2, 7, 1), (4, 3, 1), (1, 5, 3)][seed % 5]
    return random_instance(seed, staff, days, shifts, hard=[0, 0.03, 0.1][seed % 3])


def assert_proved(seeds, threads=1, params=None, make=tiny):
    outcomes = set()
    for seed in seeds:
        instance = make(seed)
        problem = translate(instance)
        least = least_cost(problem)
        outcomes.add(least < HARD)
        search = Search(np.inf, seed, threads, max_iterations=200_000)
        control.solve(problem, search, params)
        assert problem.cost(search.tours) == search.cost
        if least < HARD:
            assert (search.cost, search.bound) == (least, least), seed
        else:
            assert search.cost >= search.bound == HARD, seed
    assert outcomes == {True, False}


@pytest.mark.parametrize("first", [0, 100])
@pytest.mark.slow
def test_tiny_instances(first):
    assert_proved(range(first, first + 100))


def test_with_skills_on_assignments():
    def make(seed):
        return with_skills(random_instance(seed, 3, 2, 1 + seed % 2, hard=0.03), seed)

    assert_proved(range(30), make=make)


@pytest.mark.slow
def test_with_the_bounds_of_slow_cycles():
    params = ChairBpParams(homotopy=HomotopyParams(slow_sweep=0), pricing=OUTSIDE)
    assert_proved(range(1100, 1160), params=params)


def test_on_two_threads():
    assert_proved(range(200, 240), threads=2)


@pytest.mark.slow
def test_with_every_rule_outside_the_graphs():
    pricing = PricingParams(graph_budget=24, automata_budget=24)
    assert_proved(range(300, 380), params=ChairBpParams(pricing=pricing))


OUTSIDE = PricingParams(graph_budget=24, automata_budget=24)
NARROW = BranchingParams(first_margin=0.1)


@pytest.mark.parametrize(
    ("first", "params"),
    [
        (400, ChairBpParams(pricing=PricingParams(first_cost_cap=1))),
        (500, ChairBpParams(branching=NARROW)),
        (600, ChairBpParams(pricing=OUTSIDE, branching=NARROW)),
        (700, ChairBpParams(pricing=replace(OUTSIDE, fixed_budget=60, max_width=2))),
        (800, ChairBpParams(pricing=OUTSIDE, branching=NARROW)),
        (1000, ChairBpParams(pricing=replace(OUTSIDE, first_cost_cap=1, fixed_budget=60))),
        (900, ChairBpParams(branching=BranchingParams(max_pivots=8))),
    ],
)
@pytest.mark.slow
def test_by_branching_alone(monkeypatch, first, params):
    """With no heuristic the tree must find the optimum itself, so a false bound would show."""

    proof_alone(monkeypatch, relaxes=first >= 800)
    assert_proved(range(first, first + 60), params=params)


def test_the_result_says_what_was_proved():
    for seed in range(20):
        instance = one_shift_a_day(tiny(seed))
        problem = translate(instance)
        least, result = least_cost(problem), nrp.solve(instance, threads=1)
        if least >= HARD:
            assert (result.status, result.lower_bound) == ("infeasible", None)
        else:
            optimum = Fraction(least, problem.scale)
            assert (result.status, result.penalty, result.lower_bound) == (
                "optimal",
                optimum,
                optimum,
            )
            bounds = [each.lower_bound or 0 for each in result.history]
            assert bounds == sorted(bounds)


def test_a_cut_off_run_claims_no_proof():
    result = nrp.solve(nrp.read_instance("ward"), threads=1, max_iterations=1)
    assert result.status == "feasible"
    assert (result.lower_bound or 0) < result.penalty


def test_a_target_stops_the_search():
    result = nrp.solve(nrp.read_instance("ward"), solver="chair", target=10**6)
    assert sum(each.penalty <= 10**6 for each in result.history) == 1


@pytest.mark.parametrize(("name", "optimum"), [*THESIS_OPTIMA.items(), ("Instance1", 607)])
def test_published_optima_are_found_and_proved(name, optimum, data):
    """The instance is renamed, so that nothing can be looked up."""
    instance = replace(nrp.read_instance(name), name="x")
    result = nrp.solve(instance, threads=1, time_limit=120)
    assert (result.status, result.penalty, result.lower_bound) == ("optimal", optimum, optimum)
    report = nrp.validate(instance, result.roster)
    assert (report.feasible, report.penalty) == (True, optimum)

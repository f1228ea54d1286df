"""Neighbourhoods of a Problem, and the search that solves them."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from random_instances import random_instance, random_tours

import nrp_toolkit as nrp
from nrp_io.problem import CoverRow
from nrp_io.translate import translate
from nrp_solvers.chair_bp.heuristics.annealing import restarts
from nrp_solvers.chair_bp.heuristics.homotopy import long_cycles, short_cycles
from nrp_solvers.chair_bp.heuristics.local_search import neighbourhoods, reheats
from nrp_solvers.chair_bp.heuristics.neighbourhoods import neighbourhood
from nrp_solvers.chair_bp.heuristics.results import Results
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.chair_bp.shared import Shared
from nrp_solvers.cost_scale import CostScale
from nrp_solvers.kernels.sample import sample_problem
from nrp_solvers.pricing.graph_builder import GraphBuilder
from nrp_solvers.search import Search


def test_a_neighbourhood_prices_changes_as_the_whole_does():
    for seed in range(150):
        problem, generator = translate(random_instance(seed, 4)), np.random.default_rng(seed)
        old, other = random_tours(problem, generator), random_tours(problem, generator)
        staff = generator.permutation(4)[: 1 + seed % 4]
        days = np.sort(generator.permutation(9)[: 1 + seed % 9])
        cells, new = np.ix_(staff, days), old.copy()
        new[cells] = other[cells]
        part, rows = neighbourhood(problem, old, staff, days)
        change = problem.cost(new) - problem.cost(old)
        assert part.cost(new[cells]) - part.cost(old[cells]) == change
        assert np.array_equal(part.allowed, problem.allowed[cells])
        assert len(rows) == len(part.cover) + len(part.conflicts)
        for row, number in zip(part.cover, rows, strict=False):
            free = [cell for cell in problem.cover[number].cells if cell[0] in days]
            assert [(days[day], value) for day, value in row.cells] == free


@pytest.mark.slow
@pytest.mark.needs_jit
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "heuristic", [short_cycles, long_cycles, restarts, reheats, neighbourhoods]
)
def test_each_heuristic_alone_offers_better_rosters_at_their_true_costs(heuristic, seed):
    offers, params = [], ChairBpParams()
    problem = translate(random_instance(seed, 5, 20, hard=0))
    search = Search(np.inf, on_change=lambda s: offers.append((s.tours.copy(), s.cost)))
    search.offer(problem.empty_tours(), problem.cost(problem.empty_tours()))
    shared = Shared(problem, CostScale(problem), params, search)
    shared.graphs.add_first(GraphBuilder(problem, params.pricing, lambda: False).build(1000))
    list(islice(heuristic(shared, Results(), search.generator(0)), 120))
    assert offers[-1][1] < offers[0][1]
    for tours, cost in offers:
        assert problem.cost(tours) == cost
        assert np.take_along_axis(problem.allowed, tours[..., None], axis=2).all()


@pytest.mark.needs_jit
@pytest.mark.parametrize(
    ("name", "iterations", "best_known", "ceiling"),
    [
        ("BCV-A.12.1", 400, 1294, 2100),
        pytest.param("CHILD-A2", 400, 1095, 3400, marks=pytest.mark.exhaustive),
        pytest.param("ERRVH-A", 400, 2135, 2600, marks=pytest.mark.exhaustive),
        ("asap-3.0/BCDT-Sep", 400, 100, 180),
        pytest.param("Instance20", 600, 4769, 11000, marks=pytest.mark.exhaustive),
    ],
)
def test_a_short_run_finds_a_fair_roster_and_a_valid_bound(
    name, iterations, best_known, ceiling, data
):
    """Between them: pairs, ratios, periods, fixed days and a horizon of half a year.

    A ceiling is about a quarter above the measured penalty, as rounding differs between CPUs.
    """
    instance = nrp.read_instance(name)
    result = nrp.solve(instance, threads=1, max_iterations=iterations)
    report = nrp.validate(instance, result.roster)
    assert report.feasible
    assert report.penalty == result.penalty <= ceiling
    assert (result.lower_bound or 0) <= min(best_known, result.penalty)


def test_a_neighbourhood_keeps_the_whole_table_of_a_row_that_counts_a_cell_twice():
    row = CoverRow(((0, 1), (0, 1)), np.ones(2, np.bool_), np.array([9, 4, 0, 1, 5]))
    problem, tours = replace(sample_problem(), cover=(row,)), np.ones((2, 3), np.int32)
    part = neighbourhood(problem, tours, np.array([0]), np.array([0])).problem
    assert part.cover[0].table.tolist() == [0, 1, 5]

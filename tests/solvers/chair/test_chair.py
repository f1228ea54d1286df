"""Each mechanism of improved CHAIR, on problems small enough to check by hand."""

import numpy as np
import pytest
from kernel_parts import from_python
from random_instances import random_instance

from nrp_io.problem import Counter, CoverRow, Problem
from nrp_io.translate import translate
from nrp_solvers.chair import master as mp
from nrp_solvers.chair import subproblem as sp
from nrp_solvers.chair.control import Chair
from nrp_solvers.chair.params import ChairParams
from nrp_solvers.chair.pool import EXCLUDED, VACANT, expire, store
from nrp_solvers.chair.tour_types import tour_types
from nrp_solvers.kernels.lines import pack_lines, trace
from nrp_solvers.kernels.rows import adjust_weights, pack_rows
from nrp_solvers.search import Search


def ward(shifts_wanted=(2, 2), skilled=(True, True), dislikes=()):
    """Four days of one shift that needs exactly one skilled nurse, at 10 a miss."""
    amounts = np.array([[0, 1]] * 4, np.int32)
    table = np.array([10, 0, 10][: sum(skilled) + 1])
    cell_costs = np.zeros((2, 4, 2), np.int64)
    for employee, day in dislikes:
        cell_costs[employee, day, 1] = 1
    return Problem(
        cover=tuple(CoverRow(((day, 1),), np.array(skilled), table) for day in range(4)),
        conflicts=(),
        automata=((), ()),
        counters=tuple((Counter(amounts, 30 * abs(np.arange(5) - n)),) for n in shifts_wanted),
        cell_costs=cell_costs,
        allowed=np.ones((2, 4, 2), np.bool_),
    )


def new_chair(problem, tours=None, **params):
    generator = np.random.default_rng(1)
    chair = Chair(pack_lines(problem), pack_rows(problem), generator, ChairParams(**params))
    if tours is not None:
        chair.adopt(np.array(tours, np.int32))
    return chair


def walk_of(chair, tour):
    chair.walk.tour[:] = tour
    trace(chair.rules, 0, chair.walk)
    return chair.walk


def add(chair, employee, tour, iteration=0):
    cost = trace(chair.rules, employee, walk_of(chair, tour))
    keep = chair.master.chosen[employee]
    return store(chair.pool, employee, chair.walk.tour, cost, iteration, keep)


def roster(chair):
    return chair.pool.tours[[0, 1], chair.master.chosen].tolist()


def prices(*of_working):
    return np.array([[0.0, price] for price in of_working])


def test_tour_types_follow_each_contract():
    types = tour_types(pack_lines(ward(shifts_wanted=(1, 3))), 3)
    assert types.tolist() == [[1, 0, 2], [3, 2, 4]]


def test_random_start_has_the_types_number_of_shifts():
    chair = new_chair(ward())
    tours = set()
    for _ in range(100):
        from_python(sp.random_start)(chair.rules, 0, chair.walk, 2, 0, 4, chair.random)
        tours.add(tuple(chair.walk.tour))
    assert len(tours) == 6
    assert {sum(tour) for tour in tours} == {2}


def test_day_swap_moves_a_shift_to_where_it_is_needed():
    chair = new_chair(ward())
    walk = walk_of(chair, [1, 1, 0, 0])
    assert from_python(sp.swap_days)(chair.rules, 0, walk, prices(0, -5, 0, -5), 0, 4, 4)
    assert walk.tour.tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize("before", [[1, 0, 0, 0], [1, 1, 1, 0]])
def test_insertion_and_deletion(before):
    chair = new_chair(ward())
    walk = walk_of(chair, before)
    assert from_python(sp.insert_or_delete)(chair.rules, 0, walk, prices(-1, 0, -1, 0), 0, 4)
    assert walk.tour.tolist() == [1, 0, 1, 0]


def test_diversification_lets_cover_outweigh_the_tours_rules():
    chair = new_chair(ward())
    walk, wanted = walk_of(chair, [1, 1, 0, 0]), prices(-10, -10, -10, -10)
    assert from_python(sp.post_optimise)(chair.rules, 0, walk, wanted, 0, 4, 4) == 0
    from_python(sp.diversify)(chair.rules, 0, walk, wanted, 0, 4, 4, 4.0)
    assert walk.tour.tolist() == [1, 1, 1, 1]
    assert np.array_equal(wanted, prices(-10, -10, -10, -10))


def test_extended_subproblem_prices_cells_without_the_own_tour():
    chair = new_chair(ward(), [[1, 1, 0, 0], [0, 1, 1, 0]])
    from_python(mp.price_without)(chair.rows, chair.pool, chair.master, 0)
    assert np.array_equal(chair.master.prices, prices(-10, 10, 10, -10))


def test_cover_is_worth_nothing_without_the_skill():
    chair = new_chair(ward(skilled=(True, False)))
    from_python(mp.price_without)(chair.rows, chair.pool, chair.master, 1)
    assert not chair.master.prices.any()


def test_pool_keeps_one_copy_and_expires_unused_tours():
    chair = new_chair(ward(), [[1, 1, 0, 0], [0, 0, 1, 1]])
    spare = add(chair, 0, [1, 0, 1, 0])
    assert add(chair, 0, [1, 0, 1, 0], iteration=2) == spare
    expire(chair.pool, chair.master.chosen, 7, 5)
    assert chair.pool.last_used[0, spare] == 2
    expire(chair.pool, chair.master.chosen, 8, 5)
    assert chair.pool.last_used[0, spare] == VACANT
    assert chair.pool.last_used[0, chair.master.chosen[0]] == 8


def test_master_includes_then_swaps():
    chair = new_chair(ward(), [[0, 0, 0, 0], [0, 0, 1, 1]])
    add(chair, 0, [1, 0, 1, 0])
    assert not from_python(mp.improve)(chair.rows, chair.pool, chair.master, 0, True)
    assert from_python(mp.improve)(chair.rows, chair.pool, chair.master, 0, False)
    add(chair, 0, [1, 1, 0, 0])
    assert mp.improve_all(chair.rows, chair.pool, chair.master, np.arange(2)) == 1
    assert roster(chair) == [[1, 1, 0, 0], [0, 0, 1, 1]]
    assert chair.master.costs[mp.BEST] == 0


def test_master_excludes_a_harmful_tour():
    chair = new_chair(ward(shifts_wanted=(0, 4)), [[1, 0, 0, 0], [1, 1, 1, 1]])
    assert from_python(mp.improve)(chair.rows, chair.pool, chair.master, 0, False)
    assert chair.master.chosen[0] == EXCLUDED


def test_shuffle_rebuilds_from_other_tours_and_keeps_the_best():
    chair = new_chair(ward(), [[1, 1, 0, 0], [0, 0, 1, 1]])
    add(chair, 0, [1, 0, 1, 0])
    add(chair, 1, [0, 1, 0, 1])
    mp.shuffle(chair.rows, chair.pool, chair.master, np.arange(2))
    assert roster(chair) == [[0, 0, 0, 0]] * 2
    assert chair.master.best_tours.tolist() == [[1, 1, 0, 0], [0, 0, 1, 1]]
    mp.improve_all(chair.rows, chair.pool, chair.master, np.arange(2))
    assert roster(chair) == [[1, 0, 1, 0], [0, 1, 0, 1]]


def test_bands_widen_and_shift_on_violated_rows_and_narrow_on_the_rest():
    chair = new_chair(ward(), [[1, 1, 0, 0], [0, 1, 1, 0]])
    supply = chair.master.supply
    supply.under[:] = supply.over[:] = 4
    adjust_weights(chair.rows, supply, 2.0, 0.25, 1.5, 0.25)
    assert supply.under.tolist() == [1.5, 7, 1.5, 9]
    assert supply.over.tolist() == [1.5, 9, 1.5, 7]


def test_tours_go_to_the_individuals_who_prefer_them():
    chair, search = new_chair(ward(dislikes=[(0, 0), (0, 2), (1, 1), (1, 3)])), Search(np.inf)
    for _ in range(300):
        chair.iterate(search)
    assert search.tours.tolist() == [[0, 1, 0, 1], [1, 0, 1, 0]]


@pytest.mark.parametrize("seed", range(30))
def test_running_cost_stays_true(seed):
    problem = translate(random_instance(seed, num_employees=2))
    chair, search = new_chair(problem, patience=5, pool_size=4), Search(np.inf)
    search.bound = -1
    for _ in range(40):
        chair.iterate(search)
    assert chair.master.costs[mp.CURRENT] == problem.cost(np.array(roster(chair)))
    assert search.cost == problem.cost(search.tours)
    assert np.take_along_axis(problem.allowed, search.tours[:, :, None], 2).all()

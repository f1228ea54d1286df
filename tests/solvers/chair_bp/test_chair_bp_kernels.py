"""Each kernel of chair-bp beside a slow, obvious version."""

from contextlib import suppress

import numpy as np
import pytest
from brute_force import all_tours
from kernel_parts import from_python
from random_instances import random_instance, random_tours

from nrp_io.problem import HARD, Counter, Problem
from nrp_io.translate import translate
from nrp_solvers.chair_bp.heuristics.annealing import reoptimise
from nrp_solvers.chair_bp.params import PricingParams, RelaxationParams
from nrp_solvers.chair_bp.relaxation.fractional_roster import cells_of, new_fractional_roster
from nrp_solvers.chair_bp.relaxation.frank_wolfe import row_dual, sweep_settings, visit
from nrp_solvers.chair_bp.relaxation.lagrangian import Supplies, dearest_needs, lagrangian
from nrp_solvers.chair_bp.relaxation.side_rows import new_side_rows
from nrp_solvers.kernels.annealing import anneal, new_moves
from nrp_solvers.kernels.lines import block_cost, new_walk, pack_lines, trace
from nrp_solvers.kernels.rng import random_state
from nrp_solvers.kernels.rows import pack_rows
from nrp_solvers.kernels.scored_roster import BEST, CURRENT, score_roster
from nrp_solvers.pricing import graph_builder
from nrp_solvers.pricing.arc_fixing import ArcFixer, cell_prices, on_grid
from nrp_solvers.pricing.pricer import best_tour, new_pricer, without_beam

SEEDS = range(25)
PRICING = PricingParams()
COUNTERS_OUTSIDE = PricingParams(graph_budget=3)
MAX_WIDTH = PRICING.max_width


def setting(seed, cost_cap=HARD, num_days=5, params=PRICING):
    problem = translate(random_instance(seed, num_days=num_days, hard=0))
    pricing = graph_builder.GraphBuilder(problem, params, lambda: False).build(cost_cap)
    return problem, pricing, np.random.default_rng(seed)


def values(problem, employee, prices):
    days = np.arange(problem.num_days)
    prices = prices.reshape(problem.num_days, -1)
    tours = all_tours(problem, employee)
    return [problem.tour_cost(employee, tour) + prices[days, tour].sum() for tour in tours]


def supplies(problem, levels):
    """By row, for levels by employee, day and value."""
    cover = [sum(levels[row.employees, d, v].sum() for d, v in row.cells) for row in problem.cover]
    pairs = [sum(levels[e, d, list(v)].sum() for e, d, v in c.cells) for c in problem.conflicts]
    return np.array(cover + pairs)


@pytest.mark.parametrize(("budget", "width"), [(10**6, 1), (20, MAX_WIDTH), (20, 1)])
@pytest.mark.slow
def test_best_tour(budget, width):
    params = PricingParams(graph_budget=budget, automata_budget=budget)
    for seed in SEEDS:
        problem, pricing, generator = setting(seed, params=params)
        pricer = new_pricer(pricing, PRICING)
        pricer.width[0] = width
        for _ in range(3):
            pricer.prices[:] = generator.normal(0, 20, pricer.prices.shape)
            cost, value, bound = best_tour(pricer, 0)
            least = min(values(problem, 0, pricer.prices))
            assert cost == problem.tour_cost(0, pricer.walk.tour)
            assert bound - 1e-6 <= least <= value + 1e-6
            if (budget, width) != (20, 1):
                assert (bound, value) == pytest.approx((least, least))


def test_rosters_below_the_bound_ceiling_lose_no_tour():
    for seed in SEEDS:
        problem, pricing, _ = setting(seed, cost_cap=3, num_days=4)
        costs = [values(problem, e, np.zeros(12)) for e in range(3)]
        others = sum(min(each) for each in costs[1:]) + sum(r.table.min() for r in problem.cover)
        pricer = new_pricer(pricing, PRICING)
        for tour, cost in zip(all_tours(problem, 0), costs[0], strict=True):
            pricer.allowed[0] = cells_of(tour[None], 3)[0] > 0
            found = best_tour(pricer, 0)[0]
            assert found == cost or (found < 0 and cost + others >= pricing.bound_ceiling)


def test_lagrangian():
    for seed in SEEDS[:10]:
        problem, pricing, generator = setting(seed, num_days=4)
        rows = pack_rows(problem)
        duals = generator.normal(0, 10, len(rows.most))
        tables = [
            rows.tables[s : s + m + 1] for s, m in zip(rows.table_starts, rows.most, strict=True)
        ]
        slow = sum((t - y * np.arange(len(t))).min() for t, y in zip(tables, duals, strict=True))
        alone = np.eye(36).reshape(3, 12, 3, 4, 3)
        for employee in range(3):
            prices = np.array([supplies(problem, cell) @ duals for cell in alone[employee]])
            slow += min(values(problem, employee, prices))
        pricer = new_pricer(pricing, PRICING)
        assert finish(lagrangian(pricer, rows, duals)).bound == pytest.approx(slow)


def finish(steps):
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    return end.value.value


def fixer(pricing, prices, params, multiply=True):
    return ArcFixer(pricing, new_pricer(pricing, params), prices, params, multiply)


@pytest.mark.slow
@pytest.mark.parametrize("fixed_budget", [10**5, 12])
@pytest.mark.parametrize("most", [3.0, 1e4])
def test_exact_pricing_never_passes_the_least_value_and_with_room_reaches_it(fixed_budget, most):
    params = PricingParams(
        graph_budget=3, automata_budget=20, fixed_budget=fixed_budget, first_width=1, max_width=1
    )
    num_raised = 0
    for seed in SEEDS:
        problem, pricing, generator = setting(seed, params=params)
        prices = on_grid(generator.normal(0, 10, problem.cell_costs.shape))
        pricer, exact = without_beam(new_pricer(pricing, params)), fixer(pricing, prices, params)
        for employee, own in enumerate(prices):
            pricer.prices[:] = own.ravel()
            relaxed, least = best_tour(pricer, employee)[2], min(values(problem, employee, own))
            raised = finish(exact.least(employee, relaxed, 1.0, most))
            assert relaxed <= raised <= least + 1e-6
            if fixed_budget > 12:
                assert raised == pytest.approx(min(least, relaxed + most))
            num_raised += raised > relaxed + 1e-6
    assert num_raised


@pytest.mark.parametrize("budget", [10**6, 20])
@pytest.mark.parametrize(("fixed_budget", "multiply"), [(10**5, True), (50, True), (10**5, False)])
def test_fixing_keeps_each_tour_within_its_limit_at_its_true_cost(budget, fixed_budget, multiply):
    params = PricingParams(graph_budget=budget, automata_budget=budget, fixed_budget=fixed_budget)
    num_kept = num_lost = 0
    for seed in SEEDS[:8]:
        problem, pricing, generator = setting(seed, num_days=4, params=params)
        rows = pack_rows(problem)
        duals = on_grid(generator.normal(0, 10, len(rows.most)))
        prices = cell_prices(rows, duals)
        priced = [values(problem, e, each) for e, each in enumerate(prices)]
        limits = np.array([np.quantile(each, 0.2) for each in priced])
        fixed = finish(fixer(pricing, prices, params, multiply).fix(limits))
        if fixed is None:
            continue
        pricer = new_pricer(fixed, params)
        for tour, value in zip(all_tours(problem, 0), priced[0], strict=True):
            pricer.allowed[0] = cells_of(tour[None], 3)[0] > 0
            found = best_tour(pricer, 0)[0]
            assert found == problem.tour_cost(0, tour) or (found < 0 and value > limits[0])
            num_kept, num_lost = num_kept + (found >= 0), num_lost + (found < 0)
    assert num_kept and num_lost


@pytest.mark.parametrize("budget", [10**6, 20])
def test_fixing_says_that_no_tour_is_left_only_if_none_is(budget):
    params, num_refused = PricingParams(graph_budget=budget, automata_budget=budget), 0
    for seed in SEEDS[:8]:
        problem, pricing, generator = setting(seed, num_days=4, params=params)
        prices = on_grid(generator.normal(0, 10, problem.cell_costs.shape))
        least = np.array([min(values(problem, e, each)) for e, each in enumerate(prices)])
        fixed = finish(fixer(pricing, prices, params).fix(least))
        # The fixed graphs can be fixed again.
        assert finish(fixer(fixed, prices, params).fix(least))
        with suppress(graph_builder.NoTourError):
            list(fixer(fixed, prices, params).fix(least - 0.5))
            continue
        num_refused += 1
    assert num_refused == 8


def test_the_bound_within_ranges_of_supply_and_shortfall_is_below_every_roster_within_them():
    num_rosters = 0
    for seed in SEEDS:
        problem, pricing, generator = setting(seed, num_days=4)
        rows = pack_rows(problem)
        needs = dearest_needs(rows)
        tours = np.array([generator.choice(all_tours(problem, e)) for e in range(3)])
        supply = supplies(problem, np.eye(3)[tours]).astype(np.int32)
        point = np.append(supply, (needs - supply).clip(0).sum()).astype(np.int32)
        whole = Supplies.any(rows, needs)
        ranges = Supplies(np.maximum(point - 1, 0), np.minimum(point + seed % 2, whole.most), needs)
        pricer, duals = new_pricer(pricing, PRICING), generator.normal(0, 10, len(point))
        assert finish(lagrangian(pricer, rows, duals, ranges)).bound <= problem.cost(tours)
        # With nothing left to choose, every dual cancels.
        pricer.allowed[:] = cells_of(tours, 3) > 0
        found = finish(lagrangian(pricer, rows, duals, Supplies(point, point, needs)))
        assert found.bound == pytest.approx(problem.cost(tours))
        num_rosters += point[-1] > 0
    assert num_rosters


def test_a_rollout_keeps_a_hard_counter_at_the_least_cost():
    """Of 80 days, exactly 30 are to be worked, and a narrow beam would take the first that pay."""
    counter = Counter(np.array([[0, 1]] * 80, np.int32), HARD * abs(np.arange(81) - 30))
    shape = 1, 80, 2
    problem = Problem((), (), ((),), ((counter,),), np.zeros(shape, int), np.ones(shape, bool))
    params = PricingParams(graph_budget=3, first_width=1)
    pricer = new_pricer(graph_builder.GraphBuilder(problem, params, lambda: False).build(9), params)
    gains = np.where(np.random.default_rng(0).permutation(80) < 30, 50.0, 1.0)
    pricer.prices[1::2] = -gains
    assert best_tour(pricer, 0)[:2] == (0, -30 * 50)


def test_row_dual():
    for seed in SEEDS:
        problem, _, generator = setting(seed)
        rows, table = pack_rows(problem), problem.cover[0].table
        points = np.linspace(0, len(table) - 1, 3000 * (len(table) - 1) + 1)
        supply, multiplier, rho = points[-1] * generator.random(), generator.normal(0, 20), 7.0
        gaps = supply - points
        costs = (
            np.interp(points, np.arange(len(table)), table) + multiplier * gaps + rho * gaps**2 / 2
        )
        slow = multiplier + rho * gaps[costs.argmin()]
        assert from_python(row_dual)(rows, 0, supply, multiplier, rho) == pytest.approx(
            slow, abs=0.01
        )


def start(seed):
    problem, pricing, generator = setting(seed, params=COUNTERS_OUTSIDE if seed % 2 else PRICING)
    rules, rows = pack_lines(problem), pack_rows(problem)
    roster = score_roster(rules, rows, problem.empty_tours())
    return problem, pricing, rules, rows, roster, random_state(generator)


def assert_true_costs(problem, roster):
    assert roster.totals[CURRENT] == problem.cost(roster.tours)
    assert roster.totals[BEST] == problem.cost(roster.best_tours) <= roster.totals[CURRENT]
    assert np.take_along_axis(problem.allowed, roster.tours[..., None], axis=2).all()


def test_a_fractional_roster_keeps_its_levels_and_supplies():
    for seed in SEEDS:
        problem, pricing, _, rows, roster, random = start(seed)
        fractional, pricer = (
            new_fractional_roster(rows, roster, 32, random),
            new_pricer(pricing, PRICING),
        )
        counters = pricing.side_problem.counters
        side = new_side_rows(counters, fractional.tours, fractional.shares, pricer.multipliers)
        pricer = without_beam(pricer) if side.multipliers.size else pricer
        for integrality in (-3.0, 0.0, 2.0):
            settings = sweep_settings(RelaxationParams(pricing_share=1), 5.0, integrality)
            assert visit(rows, fractional, side, pricer, settings, 200, 10**12) == 200
        levels = np.einsum("es,esdv->edv", fractional.shares, np.eye(3)[fractional.tours])
        for employee, line in enumerate(counters):
            totals = [(counter.amounts * levels[employee]).sum() for counter in line]
            assert side.levels[employee, : len(line)] == pytest.approx(totals)
        assert fractional.shares.min() >= 0
        assert fractional.shares.sum(axis=1) == pytest.approx(1)
        assert fractional.levels == pytest.approx(levels.reshape(3, -1))
        assert fractional.supplies == pytest.approx(supplies(problem, levels))
        assert_true_costs(problem, roster)


def test_annealing_keeps_the_true_cost():
    for seed in SEEDS:
        problem, _, rules, rows, roster, random = start(seed)
        anneal(
            rules,
            rows,
            roster,
            new_moves(rules, roster.tours, np.array([1, 0, -1]), 0.5, random),
            20.0,
            2000,
        )
        assert_true_costs(problem, roster)
        assert roster.totals[BEST] < problem.cost(problem.empty_tours())


def test_swaps_of_pairs_keep_the_true_cost():
    for seed in SEEDS[:8]:
        problem, generator = translate(random_instance(seed, 6, 9)), np.random.default_rng(seed)
        rules, rows, partners = pack_lines(problem), pack_rows(problem), np.arange(6) ^ 1
        roster = score_roster(rules, rows, problem.empty_tours())
        moves = new_moves(rules, roster.tours, partners, 1.0, random_state(generator))
        anneal(rules, rows, roster, moves, 50.0, 500)
        assert_true_costs(problem, roster)


def test_reoptimising_never_worsens():
    for seed in SEEDS:
        problem, pricing, _, rows, roster, _ = start(seed)
        for employee in range(3):
            reoptimise(rows, roster, new_pricer(pricing, PRICING), employee)
            assert roster.totals[CURRENT] == roster.totals[BEST]
        assert_true_costs(problem, roster)


def test_block_cost():
    for seed in SEEDS:
        problem, _, generator = setting(seed, num_days=9)
        rules, (old, new, _) = pack_lines(problem), random_tours(problem, generator)
        walk = new_walk(rules)
        walk.tour[:] = old
        before = trace(rules, 0, walk)
        begin, end = sorted(generator.choice(10, 2, replace=False).tolist())
        slow = problem.tour_cost(0, np.r_[old[:begin], new[begin:end], old[end:]]) - before
        assert from_python(block_cost)(rules, 0, walk, new, begin, end, np.inf) == slow
        assert (
            slow - 5 <= from_python(block_cost)(rules, 0, walk, new, begin, end, slow - 5.0) <= slow
        )

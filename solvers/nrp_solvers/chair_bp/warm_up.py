"""Compiling chair-bp's kernels, in two halves of about equal time for two processes."""

from dataclasses import replace

import numpy as np

from nrp_io.problem import Problem
from nrp_solvers.chair_bp.heuristics.annealing import cool
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.chair_bp.relaxation.fractional_roster import new_fractional_roster
from nrp_solvers.chair_bp.relaxation.frank_wolfe import sweep_settings, visit
from nrp_solvers.chair_bp.relaxation.lagrangian import lagrangian
from nrp_solvers.chair_bp.relaxation.master import Master
from nrp_solvers.chair_bp.relaxation.side_rows import new_side_rows
from nrp_solvers.chair_bp.shared import Shared
from nrp_solvers.cost_scale import CostScale
from nrp_solvers.kernels.jit import compiling_aside
from nrp_solvers.kernels.rng import random_state
from nrp_solvers.kernels.rows import price_cells, remove_tour
from nrp_solvers.kernels.sample import sample_problem
from nrp_solvers.kernels.scored_roster import replace_tour
from nrp_solvers.pricing.arc_fixing import ArcFixer, cell_prices
from nrp_solvers.pricing.graph_builder import GraphBuilder
from nrp_solvers.pricing.pricer import new_pricer, unlinked_pricer
from nrp_solvers.search import Search


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    with compiling_aside(warm_up_search):
        shared = _sample(sample_problem())
        params, rows, duals = shared.params, shared.rows, np.zeros(len(shared.rows.most))
        pricer = new_pricer(shared.graphs.whole, params.pricing)
        list(lagrangian(pricer, rows, duals))
        prices = cell_prices(rows, duals)
        list(ArcFixer(shared.graphs.whole, pricer, prices, params.pricing).fix(np.full(2, 99.0)))
    warm_up_search()


def warm_up_search() -> None:
    """Do so for the kernels that work on rosters and masters, without those of pricing."""
    # With no rules there are no graphs to build, whose kernels the other process compiles.
    shared = _sample(replace(sample_problem(), automata=((), ()), counters=((), ())))
    params, rows, generator = shared.params, shared.rows, shared.search.generator(0)
    roster = shared.scored(sample_problem().empty_tours())
    list(cool(shared, roster, 1.0, 1e3, generator))
    remove_tour(rows, roster.supply, 0, roster.tours[0])
    price_cells(rows, roster.supply, 0, np.zeros(shared.rules.allowed.shape[1:]))
    replace_tour(rows, roster, 0, roster.tours[0], roster.costs[0])
    fractional = new_fractional_roster(rows, roster, 2, random_state(generator))
    side = new_side_rows((), fractional.tours, fractional.shares, np.zeros((2, 0)))
    pricer = unlinked_pricer(shared.graphs.whole, params.pricing)
    visit(rows, fractional, side, pricer, sweep_settings(params.relaxation, 1.0, 0.0), 0, 0)
    Master(rows, np.zeros_like(rows.most), 2, generator).pivot(1, 1.0)


def _sample(problem: Problem) -> Shared:
    params, search = ChairBpParams(), Search(np.inf)
    search.is_logged = False
    graphs = GraphBuilder(problem, params.pricing, lambda: False).build(
        params.pricing.first_cost_cap
    )
    shared = Shared(problem, CostScale(problem), params, search)
    shared.graphs.add_first(graphs)
    return shared

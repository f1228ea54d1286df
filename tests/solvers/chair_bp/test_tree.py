"""The tree alone against brute force, on problems whose relaxation is fractional."""

from bisect import bisect
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from brute_force import least_cost
from proof_alone import proof_alone

from nrp_io.problem import HARD, Automaton, Counter, CoverRow, Problem
from nrp_solvers.chair_bp import control
from nrp_solvers.chair_bp.branching.decisions import Domain
from nrp_solvers.chair_bp.params import BranchingParams, ChairBpParams, PricingParams
from nrp_solvers.search import Search

pytestmark = pytest.mark.needs_jit

STAFF, DAYS = 3, 6
CONTRACTS = BranchingParams(least_contract=2)


@cache
def frustrated(seed):
    """Return a Problem and its optimum. Random automata and rows over several days conflict."""
    generator = np.random.default_rng(seed)
    layers = np.array([0, *range(1, 3 * DAYS - 1, 3)], np.int32)
    heads = np.repeat(layers[1:], np.diff(layers))[:, None]

    def automaton():
        successor = (heads + generator.integers(0, 3, (len(heads), 2))).clip(max=layers[-1])
        return Automaton(layers, successor.astype(np.int32), generator.integers(0, 6, (16, 2)))

    def row():
        days = generator.choice(DAYS, generator.integers(1, 4), replace=False).tolist()
        members = generator.permutation(STAFF) < generator.integers(2, 4)
        supply = np.arange(members.sum() * len(days) + 1)
        gap = supply - generator.integers(1, len(supply) - 1)
        over = HARD if generator.random() < 0.15 else 9
        return CoverRow(tuple((day, 1) for day in days), members, np.maximum(-20 * gap, over * gap))

    table = np.array([HARD, 5, 0, 3, 0, 9, HARD])
    counter = Counter(np.array([[0, 1]] * DAYS, np.int32), table)
    problem = Problem(
        cover=tuple(row() for _ in range(10)),
        conflicts=(),
        automata=tuple((automaton(),) for _ in range(STAFF)),
        counters=((counter,), (counter,), ()),
        cell_costs=generator.integers(0, 3, (STAFF, DAYS, 2)),
        allowed=np.ones((STAFF, DAYS, 2), np.bool_),
    )
    return problem, least_cost(problem)


@pytest.mark.parametrize(
    ("threads", "pricing", "branching"),
    [
        (1, PricingParams(), CONTRACTS),
        (3, PricingParams(), CONTRACTS),
        (1, PricingParams(), replace(CONTRACTS, solved_depth=0, box=1e-3, spare_columns=0)),
        (1, PricingParams(), replace(CONTRACTS, max_warm_starts=0, first_margin=0.1)),
        (1, PricingParams(graph_budget=24, fixed_budget=60, max_width=2), CONTRACTS),
    ],
)
@pytest.mark.slow
def test_every_kind_of_decision_keeps_the_optimum(monkeypatch, threads, pricing, branching):
    """With no heuristic the tree must find the optimum itself, so a false bound would show."""
    kinds, after = set(), Domain.after

    def counting(domain, decisions):
        shortfall = len(domain.supplies.needs)
        ends = 10, shortfall, shortfall + 1
        kinds.update(bisect(ends, decision.variable) for decision in decisions)
        return after(domain, decisions)

    proof_alone(monkeypatch, relaxes=False)
    monkeypatch.setattr(Domain, "after", counting)
    for seed in range(20 if threads == 1 else 8):
        problem, least = frustrated(seed)
        search = Search(np.inf, seed, threads, max_iterations=None if threads > 1 else 500_000)
        control.solve(problem, search, ChairBpParams(pricing=pricing, branching=branching))
        assert problem.cost(search.tours) == search.cost
        assert min(search.cost, HARD) == search.bound == min(least, HARD), seed
    # Cover rows, days off within the contract, the total shortfall, and cells.
    assert kinds == {0, 1, 2, 3} if threads == 1 else kinds

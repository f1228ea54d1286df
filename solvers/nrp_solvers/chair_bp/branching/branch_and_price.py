"""The search for a proof: relax, fix arcs by their reduced costs, branch, and widen."""

import collections
from collections.abc import Generator
from contextlib import suppress
from functools import cached_property

import numpy as np

from nrp_io.problem import HARD, OFF, CoverRow, Indices, Problem
from nrp_solvers.chair_bp.branching.root import Fixing, Root
from nrp_solvers.chair_bp.branching.tree import Tree
from nrp_solvers.chair_bp.params import BranchingParams
from nrp_solvers.chair_bp.relaxation.lagrangian import dearest_needs
from nrp_solvers.chair_bp.relaxation.master import Master
from nrp_solvers.chair_bp.shared import Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.rows import Rows, pack_rows
from nrp_solvers.pricing.graph_builder import NoTourError

LEAST_PROMISE = 0.07
"""The share of its weight that the proof keeps however large the gap is."""
BOUND_PROMISE = 0.25
"""That share for the root bound of a problem that is too large for a tree."""
ROOT_GAIN = 0.2
"""The proof keeps its full weight until a tree starts, while each round closes this much gap."""
RESTART_SHARE = 0.7
"""A tree may start again once the gap is down to this share of its graphs' margin."""


class BranchAndPrice:
    """Raises the run's bound, and hands the heuristics smaller graphs as the gap closes."""

    def __init__(self, shared: Shared) -> None:
        self._shared, self._params = shared, shared.params.branching
        self._root = Root(shared)
        self._most_margin = self._params.first_margin * shared.small_cost
        self._tree: Tree | None = None
        self._has_begun, self._is_at_root = False, True

    def weight(self) -> float:
        """Return the proof's claim on time, which falls as a proof gets less likely."""
        shared, search, params = self._shared, self._shared.search, self._shared.params
        if not shared.graphs.are_built:
            return params.proof_weight
        if not search.bound and self._root.has_fixed:
            # A root bound of 0 usually means an optimum of 0, which needs no proof.
            return params.proof_weight * LEAST_PROMISE
        if self._is_at_root and self._root.fits_simplex:
            return params.proof_weight
        if self._is_at_root and search.cost < HARD:
            return params.proof_weight * BOUND_PROMISE
        gap = (search.cost - search.bound) / shared.small_cost
        return params.proof_weight * max((params.near / (params.near + gap)) ** 2, LEAST_PROMISE)

    def new_worker(self) -> Steps | None:
        """Return the first worker, which leads the proof, or else one that takes open nodes."""
        if not self._has_begun:
            self._has_begun = True
            return self._lead()
        if (tree := self._tree) and tree.needs_help:
            return tree.steps(self._new_master(), leads=False)
        return None

    def _lead(self) -> Steps:
        """Work until the bound meets the incumbent, or can rise no further."""
        search, graphs, root = self._shared.search, self._shared.graphs, self._root
        yield from root.build()
        duals = yield from root.relax()
        fixing = yield from self._fix(duals)
        while root.fits_simplex and not search.proved:
            pricing, before = fixing.pricing if fixing else graphs.whole, search.bound
            if fixing and graphs.whole.num_side_rules:
                duals = yield from root.relax_in(pricing, duals, fixing.value, dualise=True)
            if search.bound < min(search.cost, pricing.bound_ceiling):
                self._is_at_root = False
                tree = self._tree = Tree(self._shared, pricing, *self._rows, duals)
                yield from self._search(tree, fixing)
                duals = tree.root_duals
                if not tree.is_given_up:
                    yield from self._widen(fixing)
            else:
                yield from self._widen(fixing)
                # Duals that suit only the fixed graphs can be far off for the whole ones.
                duals = yield from root.relax_in(graphs.whole, duals, -np.inf, dualise=False)
            fixing = yield from self._fix(duals)
            self._is_at_root &= search.bound - before > ROOT_GAIN * (search.cost - before)

    def _fix(self, duals: Reals) -> Generator[float, None, Fixing | None]:
        """Fix the arcs of the whole graphs, within a margin that leaves every employee a tour."""
        search, whole = self._shared.search, self._shared.graphs.whole
        while search.bound < min(search.cost, whole.bound_ceiling):
            with suppress(NoTourError):
                exact = self._root.fits_simplex
                return (yield from self._root.fix(duals, self._most_margin, exact=exact))
            self._most_margin *= self._params.margin_growth
        return None

    def _search(self, tree: Tree, fixing: Fixing | None) -> Steps:
        """Search a tree, unless a better roster makes it worth starting again in smaller graphs.

        That is so before its root is solved, or while side constraints are outside its graphs.
        """
        search, unit, cost = self._shared.search, self._shared.scale.unit, self._shared.search.cost
        for work in tree.steps(self._first_master(fixing), leads=True):
            yield work
            if fixing and search.cost < cost:
                gap = max(tree.cutoff() - unit - fixing.value, 0) + 0.1 * unit
                is_cheap = tree.root_value is None or fixing.pricing.num_side_rules > 0
                if is_cheap and gap < RESTART_SHARE * fixing.margin:
                    tree.is_given_up = True
                    return

    def _widen(self, fixing: Fixing | None) -> Steps:
        """Let the next tree have more tours: by a wider margin, or else by a higher cost cap."""
        whole, growth = self._shared.graphs.whole, self._params.margin_growth
        if self._shared.search.proved:
            return
        if fixing is None or self._shared.search.bound >= whole.bound_ceiling:
            yield from self._root.widen(self._shared.search.cost)
            self._shared.graphs.widen()
        elif whole.num_side_rules:
            self._most_margin *= growth**0.5
        else:
            # Once a margin keeps much of the graphs, each wider one would repeat the search.
            is_small = growth * fixing.pricing.mean_arcs < whole.mean_arcs
            self._most_margin *= growth if is_small else np.inf

    @cached_property
    def _rows(self) -> tuple[Rows, Indices]:
        """The tree's rows, and their needs."""
        problem = self._shared.problem
        rows = pack_rows(problem, days_off_by_contract(problem, self._params))
        return rows, dearest_needs(rows) * self._params.shortfall

    def _new_master(self) -> Master:
        shared = self._shared
        return Master(*self._rows, shared.problem.num_employees, shared.search.generator(0))

    def _first_master(self, fixing: Fixing | None) -> Master:
        """Return a master with the tours of the root's fractional roster."""
        master, fractional = self._new_master(), self._root.relaxation.fractional
        used = fractional.shares > 0
        master.add(np.nonzero(used)[0], fractional.tours[used], fractional.costs[used])
        if fixing is not None:
            master.keep_within(fixing.prices, fixing.limits)
        return master


def days_off_by_contract(problem: Problem, params: BranchingParams) -> list[CoverRow]:
    """Return rows without cost that count each day's absentees among staff with equal counters.

    Such staff can mostly stand in for each other, so a decision on one of them gains nothing.
    """
    sizes = collections.Counter(problem.counters)
    groups = [
        np.array([each == counters for each in problem.counters])
        for counters, size in sizes.most_common(params.contract_rows // problem.num_days)
        if size >= params.least_contract
    ]
    return [
        CoverRow(((day, OFF),), group, np.zeros(group.sum() + 1, np.int64))
        for group in groups
        for day in range(problem.num_days)
    ]

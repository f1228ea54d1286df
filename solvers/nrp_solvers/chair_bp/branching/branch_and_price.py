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
from nrp_solvers.chair_bp.shared import STEP_WORK, Shared, Steps
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.rows import Rows, pack_rows
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError


class BranchAndPrice:
    """Raises the run's bound, and hands the heuristics smaller graphs as the gap closes."""

    def __init__(
        self,
        problem: Problem,
        shared: Shared,
        builder: GraphBuilder,
        generator: np.random.Generator,
    ) -> None:
        self._problem, self._shared, self._params = problem, shared, shared.params.branching
        self._root = Root(shared, builder, generator)
        self._fits_simplex = len(shared.rows.most) + len(shared.rules.base) <= self._params.max_rows
        self._most_margin = self._params.first_margin * shared.small_cost
        self._work = 0.0
        self._last_gain = shared.search.cost, self._work
        self._helpers: set[int] = set()
        self._tree: Tree | None = None

    def share(self, thread: int) -> float:
        """Return the share of a thread that the proof deserves."""
        search, params = self._shared.search, self._params
        if search.cost < self._last_gain[0]:
            self._last_gain = search.cost, self._work
        share, is_early = params.far_share, self._work < params.root_work * (1 if self._tree else 2)
        if self._shared.is_long and self._tree is None:
            share = params.long_share if search.cost < HARD else params.far_share
        elif is_early and (search.bound or self._shared.duals is None):
            # A root bound of 0 usually means an optimum of 0, which needs no proof.
            share = params.root_share
        elif self._tree and search.cost - search.bound <= params.near * self._shared.scale.unit:
            (least, most), waited = params.near_share, self._work - self._last_gain[1]
            share = least + (most - least) * min(waited / params.patient_work, 1)
        # The first thread is filled first, as one master serves better than several.
        first = min(share * search.threads, params.most_share)
        if thread == 0:
            return first
        rest = min((share * search.threads - first) / (search.threads - 1), params.most_share)
        # A helper may hold a node, which the proof cannot end without.
        return max(rest, params.far_share) if thread in self._helpers else rest

    def steps(self, thread: int) -> Steps:
        """Take a thread's part in the proof. The first leads it, and the others take nodes."""
        for work in self._help(thread) if thread else self._lead():
            self._work += work
            yield work

    def _lead(self) -> Steps:
        """Work until the bound meets the incumbent, or can rise no further."""
        shared, root = self._shared, self._root
        yield from root.relax()
        duals = root.relaxation.fractional.multipliers.copy()
        fixing = yield from self._fix(duals)
        while self._fits_simplex and not shared.search.proved:
            master = yield from self._first_master(fixing)
            pricing = fixing.pricing if fixing else root.pricing
            tree = self._tree = Tree(shared, pricing, *self._rows, duals)
            fixing = yield from self._search(tree, master, fixing)
            if shared.search.proved:
                return
            if tree.is_given_up:
                fixing = yield from self._fix(duals)
                continue
            if fixing is not None and tree.cutoff() < root.pricing.bound_ceiling:
                # Once a margin keeps much of the graphs, each wider one would repeat the search.
                growth = self._params.margin_growth
                is_small = growth * fixing.pricing.mean_arcs < root.pricing.mean_arcs
                self._most_margin *= growth if is_small else np.inf
            else:
                yield from root.widen(shared.search.cost)
                shared.pricing = root.pricing
            duals = tree.root_duals
            fixing = yield from self._fix(duals)

    def _search(
        self, tree: Tree, master: Master, fixing: Fixing | None
    ) -> Generator[float, None, Fixing | None]:
        """Search a tree, fixing arcs again whenever the gap has shrunk; return the last fixing.

        The tree is given up if a better roster comes before its root is solved, or leaves room for
        side constraints that are still outside the graphs.
        """
        search, unit, first = self._shared.search, self._shared.scale.unit, fixing
        cost, margin = search.cost, fixing.margin if fixing else np.inf

        def has_shrunk(value: float, margin: float) -> bool:
            gap = max(tree.cutoff() - unit - value, 0)
            return gap + 0.1 * unit < self._params.refix_share * margin

        for work in tree.steps(master):
            yield work
            is_early = first and (tree.root_value is None or first.pricing.num_side_rules)
            if first and is_early and search.cost < cost and has_shrunk(first.value, first.margin):
                tree.is_given_up = True
                break
            if tree.root_value is not None and has_shrunk(tree.root_value, margin):
                margin = tree.cutoff() - unit - tree.root_value
                source = fixing.pricing if fixing else None
                with suppress(NoTourError):
                    new = yield from self._root.fix(tree.root_duals, self._most_margin, source)
                    if new is not None:
                        fixing = new
                        tree.keep_to(new)
        return fixing

    def _help(self, thread: int) -> Steps:
        """Take nodes from each tree, once its root is solved."""
        helped = None
        while True:
            if (tree := self._tree) and tree is not helped and tree.root_value is not None:
                helped = tree
                self._helpers.add(thread)
                yield from tree.steps(self._new_master())
                self._helpers.remove(thread)
            yield STEP_WORK

    def _fix(self, duals: Reals) -> Generator[float, None, Fixing | None]:
        """Fix the widest graphs' arcs, within a margin that leaves every employee a tour."""
        search, root = self._shared.search, self._root
        while search.bound < min(search.cost, root.pricing.bound_ceiling):
            with suppress(NoTourError):
                return (yield from root.fix(duals, self._most_margin, exact=self._fits_simplex))
            self._most_margin *= self._params.margin_growth
        return None

    @cached_property
    def _rows(self) -> tuple[Rows, Indices]:
        """The tree's rows, and their needs."""
        rows = pack_rows(self._problem, days_off_by_contract(self._problem, self._params))
        return rows, dearest_needs(rows)

    def _new_master(self) -> Master:
        return Master(*self._rows, self._problem.num_employees, self._shared.search.generator(0))

    def _first_master(self, fixing: Fixing | None) -> Generator[float, None, Master]:
        """Return a master with the tours of the root's fractional roster."""
        master, relaxation = self._new_master(), self._root.relaxation
        if relaxation.has_side_rows:  # so that its tours may break hard counters
            relaxation.is_narrow = True
            yield from relaxation.sweep(self._params.narrow_sweeps, relaxation.rho(), dualise=False)
        fractional = relaxation.fractional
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

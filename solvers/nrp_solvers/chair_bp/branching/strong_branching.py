"""The choice of what to branch on: by pseudo-costs, then by probes, then by solving children."""

from collections.abc import Generator
from itertools import count

import numpy as np

from nrp_io.problem import Integers
from nrp_solvers.chair_bp.branching.column_generation import ColumnGeneration, Node
from nrp_solvers.chair_bp.branching.decisions import Decision, Domain, PseudoCosts, score
from nrp_solvers.chair_bp.params import BranchingParams
from nrp_solvers.chair_bp.relaxation.master import WarmStart
from nrp_solvers.kernels.jit import Reals

NUM_CANDIDATES, PROBE_DEPTH = 12, 15
"""So many variables of the best pseudo-costs are compared at a node, but below this depth two."""
NUM_SOLVED = 4
"""The number of candidates whose children are solved."""


class Brancher:
    """Makes the children of a tree's nodes, for all its threads. The more promising comes first."""

    def __init__(self, whole: Domain, params: BranchingParams) -> None:
        self._whole, self._params, self._serials = whole, params, count(-1, -1)
        self._pseudo_costs = PseudoCosts(len(whole.supplies.most), whole.allowed.shape)

    def children(self, node: Node, variable: int, floor: int, gains: Reals) -> list[Node]:
        """Return the two sides of a decision, which are expected to gain so much down and up."""
        return sorted(
            node._replace(
                estimate=node.estimate + gains[int(up)],
                serial=next(self._serials),
                decisions=(*node.decisions, Decision(variable, floor, up)),
            )
            for up in (False, True)
        )

    def choose(
        self, columns: ColumnGeneration, node: Node, variables: Integers, levels: Reals
    ) -> Generator[float, None, list[Node]]:
        """Branch on one of the fractional variables of a node whose LP the master has just solved.

        The node's estimate is that LP's value, and its start that LP's basis.
        """
        ranked = yield from self._rank(columns, node, variables, levels)
        if node.start and ranked[1:] and len(node.decisions) < self._params.solved_depth:
            return (yield from self._best_solved(columns, ranked, node.start, node.estimate))
        better, worse = ranked[0]
        return [better._replace(start=None), worse]

    def _rank(
        self, columns: ColumnGeneration, node: Node, variables: Integers, levels: Reals
    ) -> Generator[float, None, list[list[Node]]]:
        """Return the children of the best variables. Those that are little tried are probed."""
        params, pseudo_costs = self._params, self._pseudo_costs
        gains = pseudo_costs.gains(variables, levels[variables])
        # Variables of equal level usually split the same tours, so only one of them is kept.
        order = np.argsort(-score(gains), kind="stable")
        order = order[np.sort(np.unique(levels[variables[order]].round(7), return_index=True)[1])]
        order = order[: NUM_CANDIDATES if len(node.decisions) <= PROBE_DEPTH else 2]
        shortfall = np.flatnonzero(variables == len(self._whole.supplies.needs))
        order = np.concatenate([shortfall, order[~np.isin(order, shortfall)]])
        domain = self._whole.after(node.decisions)
        for index, variable in zip(order.tolist(), variables[order].tolist(), strict=True):
            if pseudo_costs.num_trials(variable) < params.reliability:
                for up in (False, True):
                    decision = Decision(variable, int(levels[variable]), up)
                    value = yield from columns.probe(domain.after([decision]))
                    gains[int(up), index] = value - node.estimate
                    pseudo_costs.record(decision, levels[variable], gains[int(up), index])
        order = order[np.argsort(-score(gains[:, order]), kind="stable")][:NUM_SOLVED]
        return [
            self.children(node, variable, int(levels[variable]), gains[:, index])
            for index, variable in zip(order.tolist(), variables[order].tolist(), strict=True)
        ]

    def _best_solved(
        self, columns: ColumnGeneration, ranked: list[list[Node]], start: WarmStart, value: float
    ) -> Generator[float, None, list[Node]]:
        """Solve pairs of children, since new tours undo much of what a probe seems to gain."""
        master, best, most = columns.master, ranked[0], -np.inf
        for children in ranked:
            solved, gains = [], np.full(2, columns.cutoff() - value)
            for index, child in enumerate(children):
                master.resume(start)
                bounded, solution = yield from columns.bound(
                    child, self._whole.after(child.decisions)
                )
                if bounded.bound < columns.cutoff():
                    gains[index] = solution.value - value if solution else 0
                if score(gains) <= most:
                    break
                own = master.warm_start()
                solved.append(bounded._replace(estimate=value + gains[index], start=own))
            else:
                best, most = sorted(solved), float(score(gains))
                if best[1].bound >= columns.cutoff():
                    break
        return best

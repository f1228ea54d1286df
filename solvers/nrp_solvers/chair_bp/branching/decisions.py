"""Branching decisions, and the choice among them by pseudo-costs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nrp_io.problem import Flags, Integers
from nrp_solvers.chair_bp.relaxation.lagrangian import Supplies
from nrp_solvers.kernels.jit import Reals

TOLERANCE = 1e-5


class Decision(NamedTuple):
    """A variable is at most `floor`, or if `up`, more than that.

    The variables are each row's supply, the total shortfall, then each (employee, day, value) cell.
    """

    variable: int
    floor: int
    up: bool


class Domain(NamedTuple):
    """What decisions leave: the `allowed` cells, and the `supplies`."""

    allowed: Flags
    supplies: Supplies

    def after(self, decisions: Iterable[Decision]) -> "Domain":
        """Return the domain that more decisions leave."""
        allowed, supplies = self.allowed.copy(), self.supplies
        least, most = supplies.least.copy(), supplies.most.copy()
        cells = allowed.reshape(-1, allowed.shape[2])
        for variable, floor, up in decisions:
            if variable >= len(most):
                cell, value = divmod(variable - len(most), cells.shape[1])
                was_allowed = cells[cell, value]
                if up:
                    cells[cell] = False
                cells[cell, value] = up and was_allowed
            elif up:
                least[variable] = floor + 1
            else:
                most[variable] = floor
        return Domain(allowed, Supplies(least, most, supplies.needs))


class PseudoCosts:
    """The mean gain of the bound for each unit by which a variable was pushed down or up.

    A variable that has not been tried borrows from its group: its row, or the same day and value
    of the other employees.
    """

    def __init__(self, num_rows: int, shape: tuple[int, ...]) -> None:
        line = np.arange(num_rows, num_rows + shape[1] * shape[2])
        self._group = np.concatenate([np.arange(num_rows), np.tile(line, shape[0])])
        self._own = np.zeros((2, 2, len(self._group)))
        self._of_group = np.zeros((2, 2, num_rows + len(line)))

    def record(self, decision: Decision, level: float, gain: float) -> None:
        """Note what a decision gained, from a variable's fractional level."""
        side = int(decision.up)
        seen = max(gain, 0) / abs(decision.floor + side - level), 1
        self._own[:, side, decision.variable] += seen
        self._of_group[:, side, self._group[decision.variable]] += seen

    def num_trials(self, variable: int) -> int:
        """Return how often the variable has been pushed each way."""
        return int(self._own[1, :, variable].min())

    def gains(self, variables: Integers, levels: Reals) -> Reals:
        """Return the expected gains, by side and variable."""
        total, count = self._of_group.sum(axis=2, keepdims=True)
        mean = (total + 1e-3) / (count + 1e-3)
        for table, index in ((self._of_group, self._group[variables]), (self._own, variables)):
            total, count = table[:, :, index]
            mean = (total + mean) / (count + 1)
        fractions = levels - np.floor(levels)
        gains: Reals = mean * [fractions, 1 - fractions]
        return gains


def score(gains: Reals) -> Reals:
    """Rate a branching by the product of its two gains."""
    product: Reals = np.maximum(gains, 1e-4).prod(axis=0)
    return product

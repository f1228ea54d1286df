"""The restricted master as a linear program: a column for each tour, and duals for pricing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nrp_io.problem import HARD, Costs, Flags, Indices, Integers, Tours
from nrp_solvers.chair_bp.relaxation.lagrangian import Supplies
from nrp_solvers.chair_bp.relaxation.simplex import (
    CUT_OFF,
    MAX_AGE,
    PRIMAL_TOLERANCE,
    UNFINISHED,
    Columns,
    new_basis,
    new_columns,
    simplex,
)
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.kernels.rows import Rows

PERTURBATION = 2e-6
"""The most that is added to a column's cost over its range, to break the ties between pivots."""
WARM_COLUMNS = 150
"""The number of nonbasic tours that are kept with a basis."""


class Solution(NamedTuple):
    """Where the simplex method stopped: at the optimum, or at a limit that the optimum is above.

    Attributes
    ----------
    duals
        By row: the price of one more shift. Last, that of the total shortfall.
    is_boxed
        The box holds the duals back.
    is_roster
        It is an optimum within the box, so the levels are a fractional roster.
    """

    value: float
    duals: Reals
    is_boxed: bool
    is_roster: bool


class WarmStart(NamedTuple):
    """Some of a master's tours; and for all its variables, whether basic and the level."""

    owners: Integers
    tours: Tours
    costs: Costs
    is_basic: Flags
    levels: np.ndarray


class Master:
    """A row for each of `rows`, one for their total shortfall, and one for each employee.

    A row's supply is a sum of variables, one for each soft slope of its table. Two more let the row
    be missed, at costs that keep its dual in a box.
    """

    def __init__(
        self, rows: Rows, needs: Indices, num_employees: int, generator: np.random.Generator
    ) -> None:
        self.rows, self._generator = rows, generator
        self._widest = np.append(rows.most, needs.sum())
        self._shape = num_employees, rows.num_days, rows.num_values
        self._pieces, self._offset = _pieces(rows, self._widest, num_employees)
        row_of, slopes, firsts, lasts, _ = self._pieces
        num_rows, size = len(self._widest), len(self._widest) + num_employees
        entries = [[row] for row in (*range(size), *row_of[size:], *2 * list(range(num_rows)))]
        for piece in np.flatnonzero((slopes < 0) & (lasts == np.append(needs, 0)[row_of])):
            entries[piece].append(num_rows - 1)
        self._box = slice(len(slopes), len(entries))
        self._costs = np.pad(slopes.astype(np.float64), (0, 2 * num_rows))
        noise = self._noise(len(slopes)) / np.maximum(lasts - firsts, 1)
        self._columns = new_columns(
            np.cumsum([0, *map(len, entries)]),
            np.array([row for each in entries for row in each], np.uint32),
            np.repeat([-1.0, 1.0], [len(entries) - num_rows, num_rows]),
            self._costs + np.pad(noise, (0, 2 * num_rows)),
            np.zeros(len(entries)),
            np.concatenate([np.zeros(len(slopes)), np.tile(self._widest + 2.0, 2)]),
            np.zeros(len(entries)),
            np.concatenate([np.arange(size), np.full(len(entries) - size, NONE)]),
        )
        self._basis, self._trial = new_basis(size), new_basis(size)
        self._owners, self._cells = np.empty(0, np.int64), np.empty((0, rows.num_days), np.int64)
        self._known: set[bytes] = set()

    @property
    def _tours(self) -> slice:
        return slice(self._box.stop, None)

    def _noise(self, size: int) -> Reals:
        return self._generator.uniform(PERTURBATION / 4, PERTURBATION, size)

    def add(self, owners: Integers, tours: Tours, costs: Costs) -> int:
        """Add those of the tours that are new and keep the hard rules; return how many."""
        rows, old = self.rows, self._columns
        cells = (owners[:, None] * rows.num_days + np.arange(rows.num_days)) * rows.num_values
        cells += tours
        new = []
        for index, (key, cost) in enumerate(zip(map(bytes, cells), costs.tolist(), strict=True)):
            if 0 <= cost < HARD and key not in self._known:
                self._known.add(key)
                new.append(index)
        if not new:
            return 0
        owners, cells, costs = owners[new], cells[new], costs[new]
        begins = rows.cell_starts[cells]
        counts = rows.cell_starts[cells + 1] - begins
        ends = counts.sum(axis=1).cumsum()
        entries = rows.cell_rows[_ranges(begins.ravel(), counts.ravel())]
        entries = np.insert(entries, ends, len(self._widest) + owners).astype(np.uint32)
        zeros, ones = np.zeros(len(new)), np.ones(len(new))
        parts = (
            (old.starts, old.starts[-1] + ends + np.arange(1, len(new) + 1)),
            (old.entries, entries),
            (old.signs, ones),
            (old.costs, costs + self._noise(len(new))),
            (old.lower, zeros),
            (old.upper, ones),
            (old.levels, zeros),
            (old.positions, np.full(len(new), NONE)),
        )
        self._columns = new_columns(*(np.concatenate(part) for part in parts))
        self._costs = np.concatenate([self._costs, costs])
        self._owners = np.concatenate([self._owners, owners])
        self._cells = np.concatenate([self._cells, cells])
        return len(new)

    def restrict(self, allowed: Flags, supplies: Supplies) -> None:
        """Keep to the cells `allowed[employee, day, value]`, and to a range of each supply."""
        self._restrict(self._columns, allowed, supplies)

    def _restrict(self, columns: Columns, allowed: Flags, supplies: Supplies) -> None:
        row_of, _, firsts, lasts, origins = self._pieces
        least = supplies.least - (supplies.least == 0)
        most = supplies.most + (supplies.most == self._widest)
        for bounds, limits in ((columns.lower, least), (columns.upper, most)):
            bounds[: len(row_of)] = np.minimum(np.maximum(limits[row_of], firsts), lasts) - origins
        columns.upper[self._tours] = allowed.take(self._cells).all(axis=1)

    def box_in(self, centre: Reals, radius: float) -> None:
        """Keep each dual within a radius of its centre."""
        basis, costs = self._basis, self._columns.costs
        self._costs[self._box] = np.concatenate([radius + centre, radius - centre])
        costs[self._box] = self._costs[self._box] + self._noise(2 * len(centre))
        np.einsum("rp,p->r", basis.inverse, costs[basis.members], out=basis.duals)

    def pivot(self, most: int, limit: float) -> tuple[Solution | None, float]:
        """Take some pivots; return the solution, unless there is more to do, and the work done."""
        basis, columns, before = self._basis, self._columns, self._basis.work[0]
        # Dual pivots are the quicker way from the basis of the slacks.
        status = simplex(basis, columns, most, limit - self._offset, before == 0)
        work = float(basis.work[0] - before)
        if status == UNFINISHED:
            return None, work
        value = limit if status == CUT_OFF else self._value(columns)
        is_boxed = bool(columns.levels[self._box].max() > 10 * PRIMAL_TOLERANCE)
        duals = -basis.last_duals[: len(self._widest)]
        return Solution(value, duals, is_boxed, status != CUT_OFF and not is_boxed), work

    def probe(
        self, allowed: Flags, supplies: Supplies, most: int, limit: float
    ) -> tuple[float, float]:
        """Return the objective after a few pivots under tighter limits, and the work done."""
        old, trial = self._columns, self._trial
        for name in ("members", "weights", "inverse", "duals", "age"):
            np.copyto(getattr(trial, name), getattr(self._basis, name))
        changing = "lower", "upper", "levels", "positions"
        columns = replace(old, **{name: getattr(old, name).copy() for name in changing})
        self._restrict(columns, allowed, supplies)
        columns.upper[self._box] = 0
        trial.work[0] = 0.4 * trial.inverse.size
        status = simplex(trial, columns, most, limit - self._offset, True)
        return limit if status == CUT_OFF else self._value(columns), float(trial.work[0])

    def _value(self, columns: Columns) -> float:
        return self._offset + float(self._costs @ columns.levels)

    def levels(self) -> tuple[Reals, Reals]:
        """Return the supplies, with the total shortfall last, and each cell's level."""
        row_of, levels = self._pieces[0], self._columns.levels
        supplies = np.bincount(row_of, levels[: len(row_of)]).astype(np.float64)
        supplies[0] -= self._shape[0]
        used = np.flatnonzero(levels[self._tours] > 0)
        shares = levels[self._tours][used].repeat(self.rows.num_days)
        cells = np.bincount(self._cells[used].ravel(), shares, np.prod(self._shape))
        return supplies, cells.reshape(self._shape).astype(np.float64)

    def warm_start(self) -> WarmStart:
        """Return the basis, with the tours that are nearest to entering it."""
        columns, kept = self._columns, np.ones(len(self._costs), np.bool_)
        kept[self._box.stop + self._idle()[WARM_COLUMNS:]] = False
        own, num_values = kept[self._tours], self.rows.num_values
        tours = (self._cells[own] % num_values).astype(np.min_scalar_type(num_values))
        costs, is_basic = self._costs[self._tours][own], columns.positions[kept] != NONE
        levels = columns.levels[kept].astype(np.float32)
        return WarmStart(self._owners[own], tours, costs.astype(np.int64), is_basic, levels)

    def resume(self, start: WarmStart) -> None:
        """Take the tours and the basis that a master of the same rows had."""
        self._drop(np.arange(len(self._owners)))
        self.add(start.owners, start.tours, start.costs)
        self._columns.positions[:] = np.where(start.is_basic, 0, NONE)
        self._columns.levels[:] = start.levels
        self._basis.members[:], self._basis.age[0] = 0, MAX_AGE
        self._basis.work[0] += len(start.levels)

    def expire(self, num_spare: int) -> None:
        """Drop the unused tours of highest reduced cost, once they are a fifth too many."""
        if len(idle := self._idle()) > 1.2 * num_spare:
            self._drop(idle[num_spare:])

    def keep_within(self, prices: Reals, limits: Reals) -> None:
        """Drop unused tours whose cost plus `prices[employee, day, value]` is above their limit."""
        idle = self._idle()
        values = self._costs[self._tours][idle] + prices.take(self._cells[idle]).sum(axis=1)
        self._drop(idle[values > limits[self._owners[idle]]])

    def _idle(self) -> Integers:
        """Return the nonbasic tours without a share, in the order of their reduced costs."""
        columns, tours = self._columns, self._tours
        idle = np.flatnonzero((columns.positions[tours] == NONE) & (columns.levels[tours] == 0))
        sums = np.add.reduceat(self._basis.duals[columns.entries], columns.starts[:-1])
        return idle[abs(columns.costs - sums)[tours][idle].argsort(kind="stable")]

    def _drop(self, tours: Integers) -> None:
        old, kept = self._columns, np.ones(len(self._costs), np.bool_)
        kept[self._box.stop + tours] = False
        sizes = np.diff(old.starts)
        fields = old.signs, old.costs, old.lower, old.upper, old.levels, old.positions
        self._columns = new_columns(
            np.concatenate([[0], sizes[kept].cumsum()]),
            old.entries[kept.repeat(sizes)],
            *(field[kept] for field in fields),
        )
        self._basis.members[:] = kept.cumsum()[self._basis.members] - 1
        self._known.difference_update(map(bytes, self._cells[tours]))
        self._costs, own = self._costs[kept], kept[self._tours]
        self._owners, self._cells = self._owners[own], self._cells[own]


def _pieces(rows: Rows, widest: Integers, num_employees: int) -> tuple[Integers, int]:
    """Return the linear pieces of the rows' tables, and the sum of their least costs.

    A piece is (row, slope, first supply, last supply, origin), and its variable is the supply,
    held within the piece, less the origin. The LP's slacks come first: the cheapest range of each
    row, then the total shortfall, then for each employee a slack that is fixed at 1. That one
    belongs to no row, so it is given row 0, and `Master.levels` takes it off again.
    """
    slacks, others, offset = [], [], 0
    for row, (start, most) in enumerate(zip(rows.table_starts, rows.most.tolist(), strict=True)):
        table = rows.tables[start : start + most + 1].tolist()
        least, first = min(table), 0
        offset += least
        slacks.append([row, 0, table.index(least), most - table[::-1].index(least), 0])
        for last in range(1, most + 1):
            slope = table[last] - table[last - 1]
            if last == most or table[last + 1] - table[last] != slope:
                if 0 < abs(slope) <= HARD // 2:
                    others.append([row, slope, first, last, first if slope > 0 else last])
                first = last
    slacks.append([len(slacks), 0, 0, int(widest[-1]), 0])
    # The ends of a row's range hold anyway. As bounds they would only attract duals.
    for slack, most in zip(slacks, widest.tolist(), strict=True):
        slack[2:4] = slack[2] - (slack[2] == 0), slack[3] + (slack[3] == most)
    return np.array([*slacks, *[[0, 0, 1, 1, 0]] * num_employees, *others], np.int64).T, offset


def _ranges(begins: Indices, counts: Indices) -> Integers:
    """Return the ranges of these beginnings and lengths, one after another."""
    ends = counts.cumsum()
    indices: Integers = (begins + counts - ends).repeat(counts) + np.arange(ends[-1])
    return indices

"""The rows that tie tours together (V and H1), and the prices that they put on cells."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from nrp_io.problem import Conflict, Costs, CoverRow, Indices, Problem, Tours
from nrp_solvers.kernels.jit import Reals, kernel, kernel_inline, kernel_part
from nrp_solvers.kernels.struct import Struct


class Rows(Struct):
    """Cover rows, then conflicts: each counts cells and has a convex table of costs.

    Attributes
    ----------
    cell_starts, cell_rows
        Cell number ``(employee * num_days + day) * num_values + value`` counts in the rows
        ``cell_rows[cell_starts[cell]:cell_starts[cell + 1]]``.
    table_starts, tables
        A supply of x costs ``tables[table_starts[row] + x]``. Each table repeats its first and
        last entries beyond its ends.
    most
        By row: the largest supply.
    """

    cell_starts: Indices
    cell_rows: Indices
    table_starts: Indices
    tables: Costs
    most: Indices
    num_days: int
    num_values: int


class Supply(Struct):
    """How many cells each row counts now, and the working weights of a search.

    Attributes
    ----------
    under, over
        By row: the price of one more shift is held in the band from -`under` to `over`.
    """

    counts: Indices
    under: Reals
    over: Reals


def pack_rows(problem: Problem, more: Sequence[CoverRow] = ()) -> Rows:
    """Pack a Problem's V and H1 rules, and any `more` rows after them."""
    num_days, num_values = problem.num_days, problem.num_values
    line_size = num_days * num_values
    members, tables = [], []
    in_order: list[CoverRow | Conflict] = [*problem.cover, *problem.conflicts, *more]
    for row in in_order:
        if isinstance(row, CoverRow):
            cells = [day * num_values + value for day, value in row.cells]
            members.append(np.add.outer(np.flatnonzero(row.employees) * line_size, cells).ravel())
            tables.append(row.table)
        else:
            cells = [e * line_size + d * num_values + v for e, d, vs in row.cells for v in vs]
            members.append(np.array(cells, np.int64))
            tables.append(np.array([0] * len(row.cells) + [row.cost], np.int64))

    cell = np.concatenate([np.empty(0, np.int64), *members]).astype(np.int64)
    row_of = np.repeat(np.arange(len(members), dtype=np.int32), [len(m) for m in members])
    per_cell = np.bincount(cell + 1, minlength=problem.num_employees * line_size + 1)
    # Equal tables are stored once, so that they stay in the processor's cache.
    keys = [table.tobytes() for table in tables]
    distinct = dict(zip(keys, tables, strict=True))
    padded = [part for table in distinct.values() for part in (table[:1], table, table[-1:])]
    starts = accumulate((len(table) + 2 for table in distinct.values()), initial=1)
    start_of = dict(zip(distinct, starts, strict=False))
    return Rows(
        cell_starts=np.cumsum(per_cell, dtype=np.int32),
        cell_rows=row_of[np.argsort(cell, kind="stable")],
        table_starts=np.array([start_of[key] for key in keys], np.int32),
        tables=np.concatenate([np.empty(0, np.int64), *padded]),
        most=np.array([len(table) - 1 for table in tables], np.int32),
        num_days=num_days,
        num_values=num_values,
    )


def new_supply(rows: Rows, weight: float = np.inf) -> Supply:
    """Return the supply of a roster with no tours; by default, at the true weights."""
    size = len(rows.most)
    return Supply(np.zeros(size, np.int32), np.full(size, weight), np.full(size, weight))


@kernel_inline
def row_price(rows: Rows, supply: Supply, row: int) -> float:
    """Return what one more shift adds to a row's cost, at the working weights."""
    entry = rows.table_starts[row] + supply.counts[row]
    slope = float(rows.tables[entry + 1] - rows.tables[entry])
    return float(min(max(slope, -supply.under[row]), supply.over[row]))


@kernel
def price_cells(rows: Rows, supply: Supply, employee: int, prices: Reals) -> None:
    """Fill `prices[day, value]` with what each of the employee's cells would add to the rows."""
    cell = employee * rows.num_days * rows.num_values
    for day in range(rows.num_days):
        for value in range(rows.num_values):
            price = 0.0
            for entry in range(rows.cell_starts[cell], rows.cell_starts[cell + 1]):
                price += row_price(rows, supply, rows.cell_rows[entry])
            prices[day, value] = price
            cell += 1


@kernel
def add_tour(rows: Rows, supply: Supply, employee: int, tour: Tours) -> tuple[int, float]:
    """Count a tour in; return what it adds to the true cost and at the working weights."""
    change, working = 0, 0.0
    for day in range(rows.num_days):
        cell = (employee * rows.num_days + day) * rows.num_values + tour[day]
        for entry in range(rows.cell_starts[cell], rows.cell_starts[cell + 1]):
            row = rows.cell_rows[entry]
            before = rows.table_starts[row] + supply.counts[row]
            change += rows.tables[before + 1] - rows.tables[before]
            working += row_price(rows, supply, row)
            supply.counts[row] += 1
    return change, working


@kernel
def remove_tour(rows: Rows, supply: Supply, employee: int, tour: Tours) -> tuple[int, float]:
    """Count a tour out; return what `add_tour` would return for putting it back."""
    change, working = 0, 0.0
    for day in range(rows.num_days):
        cell = (employee * rows.num_days + day) * rows.num_values + tour[day]
        for entry in range(rows.cell_starts[cell], rows.cell_starts[cell + 1]):
            row = rows.cell_rows[entry]
            supply.counts[row] -= 1
            before = rows.table_starts[row] + supply.counts[row]
            change += rows.tables[before + 1] - rows.tables[before]
            working += row_price(rows, supply, row)
    return change, working


@kernel_inline
def recount_cell(rows: Rows, counts: Indices, employee: int, day: int, old: int, new: int) -> int:
    """Have the rows count a new value of one cell for its old one; return the change of cost."""
    change = 0
    for value, step in ((np.int64(old), -1), (np.int64(new), 1)):
        cell = (employee * rows.num_days + day) * rows.num_values + value
        for entry in range(rows.cell_starts[cell], rows.cell_starts[cell + 1]):
            row = rows.cell_rows[entry]
            before = rows.table_starts[row] + counts[row]
            change += rows.tables[before + step] - rows.tables[before]
            counts[row] += step
    return change


@kernel_part
def recount(
    rows: Rows, counts: Indices, employee: int, old: Tours, new: Tours, begin: int, end: int
) -> int:
    """Do so for the days from `begin` to `end` - 1 of two tours."""
    change = 0
    for day in range(begin, end):
        if old[day] != new[day]:
            change += recount_cell(rows, counts, employee, day, old[day], new[day])
    return change


@kernel
def adjust_weights(
    rows: Rows, supply: Supply, growth: float, decay: float, floor: float, drift: float
) -> None:
    """Widen the band of each violated row and shift it against the violation; narrow the rest.

    A row that is often short thus comes to reward a shift even when it is just covered.
    """
    for row in range(len(supply.counts)):
        entry = rows.table_starts[row] + supply.counts[row]
        centre = (supply.over[row] - supply.under[row]) / 2
        width = (supply.over[row] + supply.under[row]) / 2
        gap = 0.0
        if supply.counts[row] < rows.most[row]:
            gap = min(rows.tables[entry + 1] - rows.tables[entry] - centre, 0.0)
        if supply.counts[row] > 0:
            gap += max(rows.tables[entry] - rows.tables[entry - 1] - centre, 0.0)
        if abs(gap) > width:
            centre += drift * width if gap > 0 else -drift * width
            width *= growth
        else:
            centre += drift * gap
            width = max(width * decay, floor)
        supply.under[row], supply.over[row] = width - centre, width + centre

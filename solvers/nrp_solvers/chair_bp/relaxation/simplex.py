"""The simplex method for small, dense masters: minimise c x, with A x = 0 and x in a box.

Dual pivots mend the levels after new bounds, and primal pivots then let new columns in. As every
variable is bounded, no first phase is needed. The inverse of the basis is kept whole, since the
factors of such a basis would be as dense.
"""

import numpy as np

from nrp_io.problem import Integers
from nrp_solvers.kernels.jit import Reals, kernel_inline, kernel_part, kernel_vectorised
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.kernels.struct import Struct
from nrp_solvers.pricing.tour_graphs import Unsigned

OPTIMAL, CUT_OFF, UNFINISHED = range(3)
PRIMAL_TOLERANCE, DUAL_TOLERANCE, LEAST_GAIN, LEAST_PIVOT, ZERO = 1e-6, 1e-9, 1e-5, 1e-7, 1e-12
MAX_AGE = 3000
"""The pivots after which the basis is inverted afresh, to shed rounding errors."""


class Columns(Struct):
    """Column j has `signs[j]` in the rows ``entries[starts[j]:starts[j + 1]]``; repeats add up.

    The first columns are the rows' slacks, with -1 in their own row.

    Attributes
    ----------
    levels, positions
        The value of each variable, and its place in the basis or `NONE`.
    reduced, weights, slopes, ratios, reaches, free, candidates
        Room for reduced costs; Devex weights; the pivot row; the steps at which a reduced cost
        reaches 0 and passes the tolerance; the variables that are not fixed, and those that could
        enter.
    """

    starts: Integers
    entries: Unsigned
    signs: Reals
    costs: Reals
    lower: Reals
    upper: Reals
    levels: Reals
    positions: Integers
    reduced: Reals
    weights: Reals
    slopes: Reals
    ratios: Reals
    reaches: Reals
    free: Integers
    candidates: Integers


class Basis(Struct):
    """A basis and what follows from it.

    Attributes
    ----------
    members, weights
        By position: the variable, and the squared length of its row of the inverse.
    inverse
        By row of A, and position.
    duals, last_duals
        Those of the basis, and those at which the method stopped.
    row, image, products
        Room for a row of the inverse, and for the inverse times a column and times that row.
    age, work
        One number each: the pivots since the last inversion, and all the work so far.
    """

    members: Integers
    weights: Reals
    inverse: Reals
    duals: Reals
    last_duals: Reals
    row: Reals
    image: Reals
    products: Reals
    age: Integers
    work: Reals


def new_columns(*fields: np.ndarray) -> Columns:
    """Return columns from their fields up to `positions`, with room to work in."""
    size = len(fields[-1])
    return Columns(*fields, *np.empty((5, size)), *np.empty((2, size), np.int64))


def new_basis(size: int) -> Basis:
    """Return the basis of the slacks, due to be inverted."""
    weights, duals, last_duals, row, image, products = np.zeros((6, size))
    inverse, age = np.zeros((size, size)), np.full(1, MAX_AGE)
    return Basis(
        np.arange(size), weights, inverse, duals, last_duals, row, image, products, age, np.zeros(1)
    )


@kernel_inline
def _dot(columns: Columns, column: int, vector: Reals) -> float:
    entry, end, entries = columns.starts[column], columns.starts[column + 1], columns.entries
    total = 0.0
    while entry + 4 <= end:  # so that fewer additions wait for each other
        first = vector[entries[entry]] + vector[entries[entry + 1]]
        total += first + (vector[entries[entry + 2]] + vector[entries[entry + 3]])
        entry += 4
    while entry < end:
        total, entry = total + vector[entries[entry]], entry + 1
    return float(total * columns.signs[column])


@kernel_inline
def _scatter(columns: Columns, column: int, factor: float, vector: Reals) -> None:
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        vector[columns.entries[entry]] += factor * columns.signs[column]


@kernel_part
def _transform(basis: Basis) -> None:
    """Put the inverse times `products` in `image`, and leave `products` empty."""
    image, size = basis.image, len(basis.image)
    for position in range(size):
        image[position] = 0.0
    for row in range(size):
        factor, basis.products[row] = basis.products[row], 0.0
        if factor != 0.0:
            basis.work[0] += 0.15 * size
            for position in range(size):
                image[position] += factor * basis.inverse[row, position]


@kernel_part
def _read_row(basis: Basis, position: int) -> None:
    for row in range(len(basis.row)):
        entry = basis.inverse[row, position]
        basis.row[row] = entry if abs(entry) > ZERO else 0.0


@kernel_part
def _exchange(basis: Basis, columns: Columns, leaving: int, entering: int) -> None:
    """Pivot, once `row` is that of the position and `image` that of the entering column."""
    image, products, size = basis.image, basis.products, len(basis.image)
    pivot, weight = image[leaving], 0.0
    step = (columns.costs[entering] - _dot(columns, entering, basis.duals)) / pivot
    for row in range(size):
        factor = basis.row[row]
        if factor != 0.0:
            basis.duals[row] += step * factor
            weight, ratio, line = weight + factor * factor, factor / pivot, basis.inverse[row]
            for position in range(size):
                products[position] += factor * line[position]
                line[position] -= ratio * image[position]
            line[leaving] = ratio
            basis.work[0] += 0.25 * size
    for position in range(size):
        ratio = image[position] / pivot
        change = ratio * (ratio * weight - 2 * products[position])
        basis.weights[position], products[position] = max(basis.weights[position] + change, 1e-4), 0
    basis.weights[leaving] = weight / (pivot * pivot)
    columns.positions[basis.members[leaving]] = NONE
    basis.members[leaving], columns.positions[entering] = entering, leaving
    basis.age[0] += 1


@kernel_part
def _invert(basis: Basis, columns: Columns) -> None:
    """Pivot the basic columns into the basis of the slacks. Any that depend on others stay out."""
    size = len(basis.image)
    for row in range(size):
        for position in range(size):
            basis.inverse[row, position] = -1.0 * (row == position)
        basis.members[row], basis.weights[row], basis.duals[row] = row, 1.0, -columns.costs[row]
    for column in range(size, len(columns.costs)):
        if columns.positions[column] != NONE:
            _scatter(columns, column, 1.0, basis.products)
            _transform(basis)
            best, largest, columns.positions[column] = NONE, 1e-5, NONE
            for row in range(size):
                may_leave = columns.positions[basis.members[row]] == NONE
                if may_leave and abs(basis.image[row]) > largest:
                    best, largest = row, abs(basis.image[row])
            if best != NONE:
                _read_row(basis, best)
                _exchange(basis, columns, best, column)
    for position in range(size):
        columns.positions[basis.members[position]] = position
    basis.age[0] = 0


@kernel_part
def _shift_basic_levels(basis: Basis, columns: Columns, factor: float) -> None:
    for position in range(len(basis.image)):
        columns.levels[basis.members[position]] -= factor * basis.image[position]


@kernel_inline
def _gain(columns: Columns, column: int) -> float:
    """Return how fast the objective falls as a nonbasic variable leaves its bound."""
    reduced = columns.reduced[column]
    return float(reduced if columns.levels[column] > columns.lower[column] else -reduced)


@kernel_part
def _start(basis: Basis, columns: Columns, flip: bool) -> int:
    """Work out the levels and reduced costs, and return how many variables are not fixed.

    With `flip`, each nonbasic variable goes to its cheaper bound, and else to the nearer.
    """
    num_free = 0
    for column in range(len(columns.costs)):
        level, reduced = columns.lower[column], 0.0
        if columns.upper[column] > level:
            columns.free[num_free], num_free = column, num_free + 1
            reduced = columns.costs[column] - _dot(columns, column, basis.duals)
            is_up = 2 * columns.levels[column] > level + columns.upper[column]
            if reduced < 0 if flip and abs(reduced) > DUAL_TOLERANCE else is_up:
                level = columns.upper[column]
        if columns.positions[column] != NONE:
            level = reduced = 0.0
        columns.levels[column], columns.reduced[column], columns.weights[column] = level, reduced, 1
        if level != 0.0:
            _scatter(columns, column, level, basis.products)
    _transform(basis)
    _shift_basic_levels(basis, columns, 1.0)
    return num_free


@kernel_part
def _pivot_row(basis: Basis, columns: Columns, num_free: int, leaving: int, sign: float) -> int:
    """Work out a row, and list the dual feasible variables whose reduced cost it moves to 0."""
    _read_row(basis, leaving)
    count = 0
    for index in range(num_free):
        column = columns.free[index]
        slope = sign * _dot(columns, column, basis.row) if columns.positions[column] == NONE else 0
        columns.slopes[column], columns.candidates[count] = slope, column
        towards = -slope if columns.levels[column] > columns.lower[column] else slope
        count += (towards > LEAST_PIVOT) & (_gain(columns, column) < LEAST_GAIN)
    basis.work[0] += 0.7 * len(columns.entries) + 15 * len(basis.row)
    return count


@kernel_part
def _most_infeasible(basis: Basis, columns: Columns) -> tuple[int, float]:
    """Return the position of the steepest dual edge, and how far its level is beyond a bound."""
    leaving, excess, merit = NONE, 0.0, 0.0
    for position in range(len(basis.members)):
        column = basis.members[position]
        level = columns.levels[column]
        over = level - min(max(level, columns.lower[column]), columns.upper[column])
        if abs(over) > PRIMAL_TOLERANCE and over * over > merit * basis.weights[position]:
            leaving, excess, merit = position, over, over * over / basis.weights[position]
    return leaving, excess


@kernel_part
def _most_gainful(columns: Columns, num_free: int) -> int:
    entering, merit = NONE, 0.0
    for index in range(num_free):
        column = columns.free[index]
        gain = _gain(columns, column)
        if gain > LEAST_GAIN and gain * gain > merit * columns.weights[column]:
            entering, merit = column, gain * gain / columns.weights[column]
    return entering


@kernel_part
def _primal_ratio_test(basis: Basis, columns: Columns, sign: float, reach: float) -> int:
    """Return the position that stops a variable within `reach`; of near ties, the largest pivot."""
    image, spare = basis.image, basis.row
    for position in range(len(image)):
        column, fall = basis.members[position], sign * image[position]
        spare[position] = np.inf
        if abs(fall) > LEAST_PIVOT:
            room = columns.levels[column] - (columns.lower if fall > 0 else columns.upper)[column]
            spare[position] = room / fall
            reach = min(reach, spare[position] + PRIMAL_TOLERANCE / (4 * abs(fall)))
    leaving, largest = NONE, 0.0
    for position in range(len(image)):
        if spare[position] <= reach and abs(image[position]) > largest:
            leaving, largest = position, abs(image[position])
    return leaving


@kernel_part
def _dual_ratio_test(
    basis: Basis, columns: Columns, count: int, excess: float, room: float
) -> tuple[int, float]:
    """Return the entering variable and the dual step; `NONE` once the objective gains `room`.

    The step goes on past variables that can change bounds instead, while the objective still
    rises. Of those that it meets at about the same point, the largest pivot enters.
    """
    candidates, slopes, ratios, step = columns.candidates, columns.slopes, columns.ratios, 0.0
    for index in range(count):
        column = candidates[index]
        inverse = 1 / slopes[column]
        ratios[column] = columns.reduced[column] * inverse
        columns.reaches[column] = ratios[column] + DUAL_TOLERANCE * abs(inverse)
    while True:
        reach = np.inf
        for index in range(count):
            if columns.reaches[candidates[index]] < reach:
                reach = columns.reaches[candidates[index]]
        reach = max(reach, step)
        if excess * (reach - step) >= room:
            return NONE, step + room / excess
        room, step = room - excess * (reach - step), reach
        best, largest, passed = NONE, 0.0, count
        for index in range(passed - 1, -1, -1):
            column = candidates[index]
            if ratios[column] <= reach:
                count -= 1
                candidates[index], candidates[count] = candidates[count], column
                excess -= abs(slopes[column]) * (columns.upper[column] - columns.lower[column])
                if abs(slopes[column]) > largest:
                    best, largest = column, abs(slopes[column])
        if excess < PRIMAL_TOLERANCE / 2:
            return best, ratios[best]
        for index in range(count, passed):
            column = candidates[index]
            level = columns.lower[column] + columns.upper[column] - columns.levels[column]
            _scatter(columns, column, level - columns.levels[column], basis.products)
            columns.levels[column] = level


@kernel_vectorised
def simplex(basis: Basis, columns: Columns, num_pivots: int, limit: float, flip: bool) -> int:
    """Pivot until the levels are `OPTIMAL`, the optimum is known to pass a limit, or pivots end.

    At the limit, `last_duals` prove that no solution costs less, even if there is none at all.
    With `flip`, variables start at their cheaper bounds, so that only dual pivots are taken.
    """
    if basis.age[0] >= MAX_AGE:
        _invert(basis, columns)
    num_free, levels = _start(basis, columns, flip), columns.levels
    status, step = UNFINISHED, 0.0
    for _ in range(num_pivots):
        leaving, excess = _most_infeasible(basis, columns)
        entering, is_primal, sign = _most_gainful(columns, num_free), leaving == NONE, 1.0
        if is_primal and entering == NONE:
            status = OPTIMAL
            break
        if not is_primal:
            # While some variable would gain, the objective is no bound.
            room, is_bound, sign = limit, entering == NONE, 1.0 if excess > 0 else -1.0
            for column in range(len(levels)):
                room -= columns.costs[column] * levels[column]
            count = _pivot_row(basis, columns, num_free, leaving, sign)
            room = max(room, 0.0) if is_bound else np.inf
            entering, step = _dual_ratio_test(basis, columns, count, abs(excess), room)
            _transform(basis)
            _shift_basic_levels(basis, columns, 1.0)
            if entering == NONE and is_bound:
                status, step = CUT_OFF, sign * step
                break
            step = 0.0
            if entering == NONE:
                _start(basis, columns, entering == NONE)
                continue
        _scatter(columns, entering, 1.0, basis.products)
        _transform(basis)
        if is_primal:
            width = columns.upper[entering] - columns.lower[entering]
            way = -1.0 if levels[entering] > columns.lower[entering] else 1.0
            leaving = _primal_ratio_test(basis, columns, way, width)
            if leaving == NONE:
                _shift_basic_levels(basis, columns, way * width)
                levels[entering] = (columns.upper if way > 0 else columns.lower)[entering]
                continue
            excess = -way * basis.image[leaving]
            _pivot_row(basis, columns, num_free, leaving, sign)
        old, pivot = basis.members[leaving], basis.image[leaving]
        if abs(pivot - sign * columns.slopes[entering]) > 1e-6 * abs(pivot):
            basis.age[0] = MAX_AGE
            break
        ratio = columns.reduced[entering] / columns.slopes[entering]
        weight = columns.weights[entering] / (pivot * pivot) if is_primal else 0.0
        for index in range(num_free):
            column = columns.free[index]
            slope = columns.slopes[column]
            columns.reduced[column] -= ratio * slope
            columns.weights[column] = max(columns.weights[column], slope * slope * weight)
        columns.reduced[old], columns.weights[old] = -sign * ratio, max(weight, 1.0)
        bound = (columns.upper if excess > 0 else columns.lower)[old]
        change = (levels[old] - bound) / pivot
        _shift_basic_levels(basis, columns, change)
        levels[entering], levels[old] = levels[entering] + change, bound
        _exchange(basis, columns, leaving, entering)
    for row in range(len(basis.row)):
        basis.last_duals[row] = basis.duals[row] + (step * basis.row[row] if step else 0.0)
    return status

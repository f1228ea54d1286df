"""The simplex method beside HiGHS, as columns come and bounds change."""

import numpy as np
import pytest
from scipy.optimize import linprog

from nrp_solvers.chair_bp.relaxation.simplex import (
    CUT_OFF,
    MAX_AGE,
    OPTIMAL,
    new_basis,
    new_columns,
    simplex,
)


def random_program(generator, num_rows, num_columns):
    """Whole numbers and repeated entries, so that ties and degenerate pivots abound."""
    entries = [[row] for row in range(num_rows)]
    entries += [generator.integers(0, num_rows, 4).tolist() for _ in range(num_rows, num_columns)]
    signs = np.where(np.arange(num_columns) < num_rows, -1.0, 1.0)
    matrix = np.array([np.bincount(each, minlength=num_rows) for each in entries]).T * signs
    columns = new_columns(
        np.cumsum([0, *map(len, entries)]),
        np.concatenate(entries).astype(np.uint32),
        signs,
        generator.integers(-3, 6, num_columns).astype(float),
        *np.zeros((3, num_columns)),
        np.where(signs < 0, np.arange(num_columns), -1),
    )
    return matrix, columns


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize(
    ("num_rows", "num_columns", "num_seeds"),
    [(7, 24, 25), pytest.param(300, 1200, 2, marks=[pytest.mark.needs_jit, pytest.mark.slow])],
)
def test_each_answer_is_an_optimum_or_a_proof_of_the_limit(flip, num_rows, num_columns, num_seeds):
    statuses = set()
    for seed in range(num_seeds):
        generator = np.random.default_rng(seed)
        matrix, columns = random_program(generator, num_rows, num_columns)
        basis = new_basis(num_rows)
        for step in range(6):
            columns.lower[:num_rows] = generator.integers(0, 4, num_rows)
            columns.upper[:num_rows] = columns.lower[:num_rows] + generator.integers(0, 3, num_rows)
            columns.upper[num_rows:] = generator.random(num_columns - num_rows) < 0.8
            if num_rows > 10:  # or one of so many rows could nearly never be met
                columns.upper[:num_rows] += 3
            if step == 3:
                basis.age[0] = MAX_AGE
            limit = float(generator.integers(5, 40) if num_rows < 10 else (1e6, -1e6)[step == 4])
            bounds = np.column_stack([columns.lower, columns.upper])
            slow = linprog(columns.costs, A_eq=matrix, b_eq=np.zeros(num_rows), bounds=bounds)
            status = simplex(basis, columns, 100_000, limit, flip)
            statuses.add((status, slow.success))
            reduced = columns.costs - basis.last_duals @ matrix
            proved = (reduced[:, None] * bounds).min(axis=1).sum()
            if status == OPTIMAL:
                assert matrix @ columns.levels == pytest.approx(0, abs=1e-6)
                assert columns.levels == pytest.approx(columns.levels.clip(*bounds.T), abs=1e-6)
                assert (columns.costs @ columns.levels, proved) == pytest.approx((slow.fun,) * 2)
            else:
                assert proved >= limit - max(1e-6, 1e-9 * limit)
    assert statuses >= {(OPTIMAL, True), (CUT_OFF, True)}
    assert num_rows > 10 or (CUT_OFF, False) in statuses

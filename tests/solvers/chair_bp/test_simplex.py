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

NUM_ROWS, NUM_COLUMNS = 7, 24


def random_program(generator):
    """Whole numbers and repeated entries, so that ties and degenerate pivots abound."""
    entries = [[row] for row in range(NUM_ROWS)]
    entries += [generator.integers(0, NUM_ROWS, 4).tolist() for _ in range(NUM_ROWS, NUM_COLUMNS)]
    signs = np.where(np.arange(NUM_COLUMNS) < NUM_ROWS, -1.0, 1.0)
    matrix = np.array([np.bincount(each, minlength=NUM_ROWS) for each in entries]).T * signs
    columns = new_columns(
        np.cumsum([0, *map(len, entries)]),
        np.concatenate(entries).astype(np.uint32),
        signs,
        generator.integers(-3, 6, NUM_COLUMNS).astype(float),
        *np.zeros((3, NUM_COLUMNS)),
        np.where(signs < 0, np.arange(NUM_COLUMNS), -1),
    )
    return matrix, columns


@pytest.mark.parametrize("flip", [False, True])
def test_each_answer_is_an_optimum_or_a_proof_of_the_limit(flip):
    statuses = set()
    for seed in range(25):
        generator = np.random.default_rng(seed)
        (matrix, columns), basis = random_program(generator), new_basis(NUM_ROWS)
        for step in range(6):
            columns.lower[:NUM_ROWS] = generator.integers(0, 4, NUM_ROWS)
            columns.upper[:NUM_ROWS] = columns.lower[:NUM_ROWS] + generator.integers(0, 3, NUM_ROWS)
            columns.upper[NUM_ROWS:] = generator.random(NUM_COLUMNS - NUM_ROWS) < 0.8
            if step == 3:
                basis.age[0] = MAX_AGE
            limit = float(generator.integers(5, 40))
            bounds = np.column_stack([columns.lower, columns.upper])
            slow = linprog(columns.costs, A_eq=matrix, b_eq=np.zeros(NUM_ROWS), bounds=bounds)
            status = simplex(basis, columns, 1000, limit, flip)
            statuses.add((status, slow.success))
            reduced = columns.costs - basis.last_duals @ matrix
            proved = (reduced[:, None] * bounds).min(axis=1).sum()
            if status == OPTIMAL:
                assert matrix @ columns.levels == pytest.approx(0, abs=1e-6)
                assert columns.levels == pytest.approx(columns.levels.clip(*bounds.T), abs=1e-6)
                assert (columns.costs @ columns.levels, proved) == pytest.approx((slow.fun,) * 2)
            else:
                assert proved >= limit - 1e-6
    assert statuses == {(OPTIMAL, True), (CUT_OFF, True), (CUT_OFF, False)}

"""Column generation. Try: nrp solve LLR --solver examples/column_generation.py:solve"""

import time

import highspy
import numpy as np

import nrp_toolkit as nrp


def solve(instance, *, time_limit, seed, threads):
    """Solve the linear master, fix its likeliest tour, and repeat. It ignores pair rules."""
    deadline = time.monotonic() + 0.9 * time_limit
    ev, problem = nrp.Evaluator(instance), nrp.translate(instance)
    staff, days, num_rows = problem.num_employees, np.arange(problem.num_days), len(problem.cover)
    counts = np.zeros((num_rows, *problem.allowed.shape[1:]))  # by row, day and value
    members = np.array([row.employees for row in problem.cover]).reshape(num_rows, staff)
    lp, tours, free = highspy.Highs(), {}, set(range(staff))
    lp.silent()
    sides = np.r_[np.zeros(num_rows), np.ones(staff)]  # cover rows, then one tour for each employee
    lp.addRows(len(sides), sides, sides, 0, [], [], [])
    for r, row in enumerate(problem.cover):
        counts[r][tuple(np.transpose(row.cells))] = 1
        hard, soft = np.divmod(row.table, nrp.HARD)
        for slope in np.diff(soft / problem.scale + hard * float(ev.hard_weight)):
            lp.addCol(slope, 0, 1, 1, [r], [-1])  # the table is convex, so these fill in order

    def add_tour(e, duals):
        prices = -np.tensordot(duals[:num_rows] * members[:, e], counts, 1)
        tour, cost = ev.best_tour(e, prices, heuristic=True)
        if cost < duals[num_rows + e] - 1e-4:  # its reduced cost is negative
            column = np.r_[counts[:, days, tour].sum(axis=1) * members[:, e], np.arange(staff) == e]
            rows = np.flatnonzero(column)
            tours[lp.getNumCol()] = e, tour
            lp.addCol(cost - prices[days, tour].sum(), 0, np.inf, len(rows), rows, column[rows])

    for e in free:
        add_tour(e, np.r_[np.zeros(num_rows), np.full(staff, np.inf)])
    while free:
        lp.run()
        solution, size = lp.getSolution(), len(tours)
        for e in free if time.monotonic() < deadline else ():
            add_tour(e, np.array(solution.row_dual))
        if len(tours) == size:
            shares = solution.col_value
            column = max((c for c in tours if tours[c][0] in free), key=lambda c: shares[c])
            lp.changeColBounds(column, 1, 1)
            ev.set_tour(*tours[column])
            free.remove(tours[column][0])
    return ev.roster()

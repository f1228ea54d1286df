"""The master problem (thesis 4.4, 5.3.4): choosing one tour of the pool for each employee."""

import numpy as np

from nrp_io.problem import Costs, Integers, Tours
from nrp_solvers.chair.pool import EXCLUDED, VACANT, Pool
from nrp_solvers.chair.subproblem import TOLERANCE
from nrp_solvers.kernels.jit import Reals, kernel, kernel_part
from nrp_solvers.kernels.rows import Rows, Supply, add_tour, new_supply, price_cells, remove_tour
from nrp_solvers.kernels.struct import Struct

CURRENT, BEST = 0, 1


class Master(Struct):
    """The roster being worked on, and the best that it has been.

    Attributes
    ----------
    chosen
        By employee: the slot of its tour in the pool.
    costs
        The true costs of the `CURRENT` and the `BEST` roster.
    prices
        Room for one employee's cell prices.
    """

    chosen: Integers
    supply: Supply
    costs: Costs
    best_tours: Tours
    prices: Reals


def new_master(rows: Rows, pool: Pool, weight: float) -> Master:
    """Return a master with every tour excluded, and all working weights at `weight`."""
    supply = new_supply(rows, weight)
    tours = pool.tours[:, EXCLUDED].copy()
    cost = int(rows.tables[rows.table_starts].sum() + pool.costs[:, EXCLUDED].sum())
    cost += sum(add_tour(rows, supply, employee, tour)[0] for employee, tour in enumerate(tours))
    chosen = np.full(len(tours), EXCLUDED, np.int64)
    prices = np.zeros((rows.num_days, rows.num_values))
    return Master(chosen, supply, np.array([cost, cost], np.int64), tours, prices)


@kernel
def assign(rows: Rows, pool: Pool, master: Master, employee: int, slot: int) -> float:
    """Give an employee another tour, and return the change at the working weights."""
    old = master.chosen[employee]
    freed, freed_working = remove_tour(rows, master.supply, employee, pool.tours[employee, old])
    added, added_working = add_tour(rows, master.supply, employee, pool.tours[employee, slot])
    own = pool.costs[employee, slot] - pool.costs[employee, old]
    master.chosen[employee] = slot
    master.costs[CURRENT] += added - freed + own
    if master.costs[CURRENT] < master.costs[BEST]:
        master.costs[BEST] = master.costs[CURRENT]
        for each in range(len(master.chosen)):
            for day in range(rows.num_days):
                master.best_tours[each, day] = pool.tours[each, master.chosen[each], day]
    return float(added_working - freed_working + own)


@kernel_part
def price_without(rows: Rows, pool: Pool, master: Master, employee: int) -> None:
    """Price the employee's cells as if its tour were withdrawn from the roster (4.6.2)."""
    tour = pool.tours[employee, master.chosen[employee]]
    remove_tour(rows, master.supply, employee, tour)
    price_cells(rows, master.supply, employee, master.prices)
    add_tour(rows, master.supply, employee, tour)


@kernel_part
def improve(rows: Rows, pool: Pool, master: Master, employee: int, swap: bool) -> bool:
    """Make the employee's best move of one neighbourhood if it improves the roster.

    The swap search exchanges one tour for another; the other includes or excludes a tour.
    """
    old = master.chosen[employee]
    if swap and old == EXCLUDED:
        return False
    price_without(rows, pool, master, employee)
    best, choice = -TOLERANCE, old
    for slot in range(pool.costs.shape[1]):
        if pool.last_used[employee, slot] == VACANT or swap == (min(old, slot) == EXCLUDED):
            continue
        change = float(pool.costs[employee, slot] - pool.costs[employee, old])
        for day in range(rows.num_days):
            change += master.prices[day, pool.tours[employee, slot, day]]
            change -= master.prices[day, pool.tours[employee, old, day]]
        if change < best:
            best, choice = change, slot
    if choice == old:
        return False
    # Cell prices are too hopeful when two cells of a tour count in one row.
    if assign(rows, pool, master, employee, choice) < -TOLERANCE:
        return True
    assign(rows, pool, master, employee, old)
    return False


@kernel
def improve_all(rows: Rows, pool: Pool, master: Master, order: Integers) -> int:
    """Make one pass of both searches (figure 4.2), and return the number of moves."""
    num_moves = 0
    for search in range(2):
        for employee in order:
            num_moves += improve(rows, pool, master, employee, search == 1)
    return num_moves


def shuffle(rows: Rows, pool: Pool, master: Master, employees: Integers) -> None:
    """Exclude these employees' tours, for the master to rebuild from the pool (4.6.3)."""
    for employee in employees.tolist():
        old = master.chosen[employee]
        assign(rows, pool, master, employee, EXCLUDED)
        if old != EXCLUDED:
            pool.last_used[employee, old] = VACANT

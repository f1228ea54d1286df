"""A fractional roster, in which each employee works a mixture of tours."""

import numpy as np

from nrp_io.problem import Costs, Integers, Tours
from nrp_solvers.kernels.jit import Reals
from nrp_solvers.kernels.lines import NONE
from nrp_solvers.kernels.rng import RandomState
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.kernels.scored_roster import ScoredRoster
from nrp_solvers.kernels.struct import Struct


class FractionalRoster(Struct):
    """A fractional roster and its duals.

    Attributes
    ----------
    tours, costs, shares
        By employee and slot: a tour, its H2 + H3 (`NONE` for an empty slot), and its share.
    values
        By slot: cost plus price, for the employee being visited.
    levels, bias
        By employee and cell: the share that works it, and what the concave term adds to that.
    supplies, multipliers, duals
        By row: the fractional supply, the multiplier, and the price of one more shift.
    gains
        By row: the factor on the multiplier's last step, with that step's sign.
    roster
        The roster of each employee's leading tour.
    order, visits
        The employees in the order of this sweep, and one number: the visits so far.
    """

    tours: Tours
    costs: Costs
    shares: Reals
    values: Reals
    levels: Reals
    bias: Reals
    supplies: Reals
    multipliers: Reals
    duals: Reals
    gains: Reals
    roster: ScoredRoster
    order: Integers
    visits: Integers
    random: RandomState


def new_fractional_roster(
    rows: Rows, roster: ScoredRoster, num_slots: int, random: RandomState
) -> FractionalRoster:
    """Return the fractional roster in which everybody works one tour alone."""
    num_employees, num_days = roster.tours.shape
    slots = num_employees, num_slots
    levels = cells_of(roster.tours, rows.num_values)
    fractional = FractionalRoster(
        tours=np.zeros((*slots, num_days), np.int32),
        costs=np.full(slots, NONE, np.int64),
        shares=np.zeros(slots),
        values=np.zeros(num_slots),
        levels=levels,
        bias=np.zeros_like(levels),
        supplies=roster.supply.counts.astype(np.float64),
        multipliers=np.zeros(len(rows.most)),
        duals=np.zeros(len(rows.most)),
        gains=np.ones(len(rows.most)),
        roster=roster,
        order=np.arange(num_employees),
        visits=np.zeros(1, np.int64),
        random=random,
    )
    fractional.tours[:, 0], fractional.costs[:, 0], fractional.shares[:, 0] = (
        roster.tours,
        roster.costs,
        1,
    )
    return fractional


def cells_of(tours: Tours, num_values: int) -> Reals:
    """Return, by tour and cell, 1 where the tour works the cell."""
    return np.eye(num_values)[tours].reshape(len(tours), -1)

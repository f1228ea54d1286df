"""The exact subproblem: an employee's cheapest tour under any prices of cells."""

from dataclasses import replace

import numpy as np

from nrp_io.problem import HARD, Counter, Flags, Integers, Tours
from nrp_solvers.kernels.jit import Reals, address_of, call_at, kernel, kernel_part
from nrp_solvers.kernels.lines import NONE, LineRules, Walk, new_walk, trace
from nrp_solvers.kernels.rows import Rows
from nrp_solvers.kernels.struct import Struct
from nrp_solvers.pricing.beam import (
    TOLERANCE,
    Beam,
    new_beam,
    prepare_counter,
    search_beam,
)
from nrp_solvers.pricing.params import PricingParams
from nrp_solvers.pricing.rollout import Rollout, cheapest_step, new_rollout, roll_out
from nrp_solvers.pricing.tour_graphs import PricingProblem, TourGraphs

DAYS_A_ROUND = 60
"""Each so many days earn the side counters' multipliers one more step in a call."""
TUNING_ROUNDS = 12
"""The steps that they take when a bound is wanted."""
NEAR_MISS = 0.01
"""The steps of a call end once every count misses by less than this share of its range."""
FIRST_STEP, WARM_STEP = 0.2, 0.02
"""A first step, as a share of the spread of prices for each unit counted, or of a good value."""
STEP_GROWTH, STEP_CUT = 1.3, 0.5
"""The factors on a step that goes the same way as the last, and on one that turns back."""


class Pricer(Struct):
    """One thread's means to price tours.

    Attributes
    ----------
    allowed
        By employee and cell: whether a tour may use it now.
    prices
        By cell: the caller's input.
    counted
        By value: room for what the multipliers add to one day's prices.
    walk
        Its tour is the output.
    multipliers, steps
        By employee and side counter: a Lagrangian multiplier on the count, and its last step.
    best_multipliers
        Room for those of one employee that gave the best bound.
    rollout_width
        Up to this width of the beam, a rollout that keeps the hard rules spares the beam search.
    width
        One number: that of the beam. With 0, a tour is valued at its Lagrangian bound.
    work
        One number: the arcs scanned so far, as a clock that repeats from run to run.
    is_tuning
        One flag: `best_tour` first seeks the multipliers that give the best bound.
    address
        One number: where `best_tour` is.
    """

    graphs: TourGraphs
    side: LineRules
    allowed: Flags
    prices: Reals
    walk: Walk
    counted: Reals
    rollout: Rollout
    beam: Beam
    multipliers: Reals
    steps: Reals
    best_multipliers: Reals
    rollout_width: int
    width: Integers
    work: Integers
    is_tuning: Flags
    address: Integers


SideMultipliers = dict[tuple[int, Counter], float]
"""By employee and counter."""


def new_pricer(
    pricing: PricingProblem, params: PricingParams, known: SideMultipliers | None = None
) -> Pricer:
    """Return a pricer that may use every usable cell. `known` multipliers may be of any graphs."""
    pricer = unlinked_pricer(pricing, params)
    pricer.address[0] = address_of(best_tour, pricer, 0)
    if pricing.multipliers is not None:
        start_from(pricer, pricing.multipliers)
    if known:
        for employee, counters in enumerate(pricing.side_problem.counters):
            own = pricer.multipliers[employee]
            for index, counter in enumerate(counters):
                own[index] = known.get((employee, counter), own[index])
        start_from(pricer, pricer.multipliers)
    return pricer


def start_from(pricer: Pricer, multipliers: Reals) -> None:
    """Give the pricer good multipliers, and steps so short that it does not lose them."""
    pricer.multipliers[:] = multipliers
    pricer.steps[:] = WARM_STEP * (abs(multipliers) + 1)


def unlinked_pricer(pricing: PricingProblem, params: PricingParams) -> Pricer:
    """Return a pricer without `best_tour`. It serves only to compile the kernels that call that."""
    side = pricing.side
    allowed = side.allowed.reshape(len(side.allowed), -1).copy()
    return Pricer(
        graphs=pricing.graphs,
        side=side,
        allowed=allowed,
        prices=np.zeros(allowed.shape[1]),
        walk=new_walk(side),
        counted=np.zeros(side.allowed.shape[2]),
        rollout=new_rollout(pricing.graphs, side),
        beam=new_beam(side, power_of_two(params.max_width)),
        multipliers=np.zeros(side.counters.shape),
        steps=np.zeros(side.counters.shape),
        best_multipliers=np.zeros(side.counters.shape[1]),
        rollout_width=params.first_width * params.rolls_out,
        width=np.array([power_of_two(min(params.first_width, params.max_width))], np.int64),
        work=np.zeros(1, np.int64),
        is_tuning=np.zeros(1, np.bool_),
        address=np.zeros(1, np.int64),
    )


def without_beam(pricer: Pricer) -> Pricer:
    """Return the same pricer, but one that stops at the shortest path under its multipliers."""
    return replace(pricer, width=np.zeros(1, np.int64))


def power_of_two(width: int) -> int:
    """Round a width up to one that the beam's hash table can take."""
    return 1 << (width - 1).bit_length()


def widen_beam(pricer: Pricer) -> bool:
    """Make the beam four times as wide, as far as it has room; tell whether it had any."""
    old = int(pricer.width[0])
    pricer.width[0] = min(4 * old, len(pricer.beam.scores) // 2)
    return bool(pricer.width[0] > old)


@kernel_part
def spread_duals(rows: Rows, duals: Reals, employee: int, prices: Reals) -> None:
    """Price each of the employee's cells at the sum of the duals of the rows that count it."""
    starts = rows.cell_starts[employee * len(prices) :]
    for cell in range(len(prices)):
        price = 0.0
        for entry in range(starts[cell], starts[cell + 1]):
            price += duals[rows.cell_rows[entry]]
        prices[cell] = price


@kernel_part
def _shortest_path(graphs: TourGraphs, rollout: Rollout, employee: int, tour: Tours) -> int:
    """Fill `to_go` in one backward pass, follow it into `tour`, and return the number of arcs.

    The rollout's `least` receives the lowest charge among each representative's equivalents.
    """
    charges, least, to_go = rollout.charges, rollout.least, rollout.to_go
    offset, sink = graphs.offsets[employee], graphs.sinks[employee]
    tails, heads, cells, costs = graphs.tails, graphs.heads, graphs.cells, graphs.costs
    num_values = graphs.equivalents.shape[1]
    for first in range(0, len(charges), num_values):
        for value in range(num_values):
            cell = first + graphs.representatives[employee, value]
            least[first + value] = charges[first + value]
            least[cell] = min(least[cell], charges[first + value])
    for node in range(sink):
        to_go[node] = np.inf
    to_go[sink] = 0.0
    begin, end = graphs.first_arcs[offset], graphs.first_arcs[offset + sink]
    for arc in range(end - 1, begin - 1, -1):
        onward = costs[arc] + least[cells[arc]] + to_go[heads[arc]]
        to_go[tails[arc]] = min(to_go[tails[arc]], onward)

    node = 0
    for day in range(len(tour)):
        tour[day], node = cheapest_step(graphs, rollout, employee, day, node)
    return int(end - begin)


@kernel_part
def _tour_cost(pricer: Pricer, employee: int) -> int:
    """Return H2 + H3 for the walk's tour, which is a path of the employee's graph."""
    graphs, tour = pricer.graphs, pricer.walk.tour
    node, num_values = graphs.offsets[employee], len(pricer.prices) // len(tour)
    cost = graphs.base[employee]
    for day in range(len(tour)):
        arc = graphs.first_arcs[node]
        while graphs.cells[arc] != day * num_values + graphs.representatives[employee, tour[day]]:
            arc += 1
        cost += graphs.costs[arc]
        node = graphs.offsets[employee] + graphs.heads[arc]
    return int(cost) + trace(pricer.side, employee, pricer.walk)


@kernel_part
def price_of(tour: Tours, prices: Reals) -> float:
    price, num_values = 0.0, len(prices) // len(tour)
    for day in range(len(tour)):
        price += prices[day * num_values + tour[day]]
    return price


@kernel_part
def _step_multiplier(pricer: Pricer, employee: int, index: int) -> float:
    """Move a multiplier against the walk's count, in steps that grow until they overshoot.

    Returns how far the count is from one that suits the multiplier, as a share of its range.
    """
    beam, total = pricer.beam, pricer.walk.totals[index]
    if beam.reduced[index, total] <= beam.rising[index, 0] + TOLERANCE:
        return 0.0
    too_many = beam.falling[index, total] <= beam.rising[index, 0]
    wanted = total
    while beam.reduced[index, wanted] > beam.rising[index, 0]:
        wanted += -1 if too_many else 1
    last, multiplier = pricer.steps[employee, index], pricer.multipliers[employee, index]
    step = abs(last) * (STEP_GROWTH if too_many == (last > 0) else STEP_CUT)
    if last == 0:
        # The first step is a fair share of what a day's choice is worth, per unit counted.
        low = high = 0.0
        for price in pricer.prices:
            low, high = min(low, price), max(high, price)
        step = (
            FIRST_STEP * min(high - low, 1e3) * len(pricer.walk.tour) / max(beam.rest[index, 0], 1)
        )
    step = min(max(step, 1e-3 + 0.003 * abs(multiplier)), 1e4)
    step = step if too_many else -step
    pricer.steps[employee, index] = step
    # The best multiplier is often exactly 0, so never step across it.
    pricer.multipliers[employee, index] = (
        0.0 if multiplier * (multiplier + step) < 0 else multiplier + step
    )
    return float(abs(total - wanted) / beam.rest[index, 0])


@kernel_part
def _charge_cells(pricer: Pricer, employee: int) -> float:
    """Add H3 and the multipliers to the prices; return the least that the counters can add."""
    side, beam, counted, least = pricer.side, pricer.beam, pricer.counted, 0.0
    counters, multipliers = side.counters[employee], pricer.multipliers[employee]
    for index in range(len(counters)):
        if counters[index] != NONE:
            prepare_counter(side, beam, index, counters[index], multipliers[index])
            least += beam.rising[index, 0]
        else:  # so that a rollout finds nothing to count
            beam.rest[index, 0] = beam.reduced[index, 0] = beam.rising[index, 0] = 0
    for day in range(side.allowed.shape[1]):
        is_new = day == 0  # most days count as the one before
        for counter in counters:
            if counter != NONE and not is_new:
                is_new = side.amount_rows[counter, day] != side.amount_rows[counter, day - 1]
        for value in range(len(counted) if is_new else 0):
            counted[value] = 0.0
        for index in range(len(counters) if is_new else 0):
            if counters[index] != NONE and multipliers[index] != 0:
                row = side.amount_rows[counters[index], day]
                for value in range(len(counted)):
                    counted[value] += multipliers[index] * side.amounts[row, value]
        for value in range(len(counted)):
            cell = day * len(counted) + value
            charge = pricer.prices[cell] + side.cell_costs[employee, day, value] + counted[value]
            pricer.rollout.charges[cell] = charge if pricer.allowed[employee, cell] else np.inf
    return least


@kernel_part
def relax_side_constraints(pricer: Pricer, employee: int) -> float:
    """Find the shortest path under the multipliers; return what a bound must add to its length."""
    side, charges = pricer.side, pricer.rollout.charges
    least = pricer.graphs.base[employee] + side.base[employee] + _charge_cells(pricer, employee)
    tour = pricer.walk.tour
    arcs = _shortest_path(pricer.graphs, pricer.rollout, employee, tour)
    pricer.work[0] += 3 * arcs // 2 + 4 * len(charges) + 10 * len(tour) * side.counters.shape[1]
    return float(least)


@kernel_part
def _tune_multipliers(pricer: Pricer, employee: int) -> None:
    """Take some subgradient steps, and keep the multipliers that gave the best bound."""
    counters, best = pricer.side.counters, -np.inf
    for _ in range(TUNING_ROUNDS if counters.shape[1] else 0):
        bound = relax_side_constraints(pricer, employee) + pricer.rollout.to_go[0]
        if bound == np.inf:
            return
        trace(pricer.side, employee, pricer.walk)
        for index in range(counters.shape[1]):
            if bound > best:
                pricer.best_multipliers[index] = pricer.multipliers[employee, index]
            if counters[employee, index] != NONE:
                _step_multiplier(pricer, employee, index)
        best = max(best, bound)
    for index in range(counters.shape[1]):
        pricer.multipliers[employee, index] = pricer.best_multipliers[index]


@kernel
def best_tour(pricer: Pricer, employee: int) -> tuple[int, float, float]:
    """Put the cheapest tour that is found in the walk.

    Returns
    -------
    cost
        The tour's H2 + H3, or `NONE` if the allowed cells leave no path.
    value
        Its cost plus its price.
    bound
        No allowed tour in the graph has a lower value. Without side constraints, or with a
        beam that is wide enough, the tour attains it.
    """
    graphs, side, beam, tour = pricer.graphs, pricer.side, pricer.beam, pricer.walk.tour
    charges, to_go = pricer.rollout.charges, pricer.rollout.to_go
    base = graphs.base[employee] + side.base[employee]
    cost, value, relaxed = NONE, np.inf, -np.inf
    if pricer.is_tuning[0]:
        _tune_multipliers(pricer, employee)
    for _ in range(1 + len(tour) // DAYS_A_ROUND):
        relaxed = relax_side_constraints(pricer, employee)
        if to_go[0] == np.inf:
            return NONE, np.inf, np.inf
        cost = _tour_cost(pricer, employee)
        value, relaxed = cost + price_of(tour, pricer.prices), relaxed + to_go[0]
        if pricer.width[0] == 0:
            return cost, relaxed, relaxed
        if value <= relaxed + TOLERANCE:
            return cost, value, min(value, relaxed)
        miss = 0.0
        for index in range(side.counters.shape[1]):
            if side.counters[employee, index] != NONE and not pricer.is_tuning[0]:
                miss = max(miss, _step_multiplier(pricer, employee, index))
        if miss < NEAR_MISS:
            break

    width = pricer.width[0]
    if side.roots.shape[1] == 0 and pricer.rollout_width:
        walks = roll_out(graphs, side, beam, pricer.rollout, employee, value - relaxed, tour)
        pricer.work[0] += walks * len(tour) * (60 + 20 * side.counters.shape[1])
        cost = _tour_cost(pricer, employee)
        value = cost + price_of(tour, pricer.prices)
        will_do = cost < HARD and width <= pricer.rollout_width
        if will_do or value <= relaxed + TOLERANCE:
            return cost, value, min(value, relaxed)
    pricer.work[0] += width * len(tour) * (200 + 25 * beam.labels.shape[2])
    bound = search_beam(graphs, side, beam, employee, charges, to_go, width, value - base, tour)
    cost = _tour_cost(pricer, employee)
    return cost, cost + price_of(tour, pricer.prices), max(base + bound, relaxed)


@kernel_part
def call_best_tour(pricer: Pricer, employee: int) -> tuple[int, float, float]:
    """Call `best_tour` from a kernel."""
    like = NONE, 0.0, 0.0
    return call_at(best_tour, pricer.address[0], like, pricer, employee)  # type: ignore[no-any-return]

"""Counters for rules about totals (H2), and automata for totals that no table can hold."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import floor, gcd

import numpy as np

from nrp_io.problem import OFF, Automaton, Costs, Counter
from nrp_io.rules import Days, Number, PatternCount, Ratio, Rounding, Workload
from nrp_io.translate.encoding import (
    Encoding,
    UntranslatableError,
    common_denominator,
    deviation,
    grown,
)
from nrp_io.translate.unroll import MAX_ARCS, unroll

MAX_TABLE = 50_000


def workload(encoding: Encoding, rule: Workload) -> list[Counter | Automaton]:
    """Return a counter for each window in which the limit can be broken."""
    worth = dict(rule.values)
    amounts = [sum(worth.get(shift, 0) for shift in cell) for cell in encoding.worked]
    credit = rule.credit if rule.credit_days else 0
    denominator = common_denominator([*amounts, credit])
    numerator = gcd(*(int(amount * denominator) for amount in [*amounts, credit])) or 1
    unit: Number = numerator if denominator == 1 else Fraction(numerator, denominator)
    steps = [amount // unit for amount in amounts]
    largest = max(*amounts[: len(encoding.shifts)], credit) or 1
    charge = cache(lambda count: workload_cost(encoding, rule, rule.offset + count * unit, largest))

    def part(window: Days) -> Counter | Automaton:
        grid = np.zeros((encoding.num_days, encoding.num_values), np.int64)
        grid[list(window)] = steps
        grid[[day for day in rule.credit_days if day in window], OFF] = credit // unit
        most = int(grid.max(axis=1).sum())
        if most <= MAX_TABLE:
            return Counter(grid.astype(np.int32), _table(charge, most))
        days = [tuple(row) for row in grid.tolist()]
        return unroll(0, days, lambda count, day: [(count + n, 0) for n in day], charge)

    most = max(*steps, credit // unit)
    # A limit's cost is monotone, so a window that is free when empty and when full is always free.
    return [part(window) for window in rule.windows if charge(0) or charge(most * len(window))]


def workload_cost(encoding: Encoding, rule: Workload, total: Number, largest: Number) -> int:
    """Return the cost of a window's total, where one shift adds at most `largest`."""
    excess = deviation(rule.limit, floor(total) if rule.rounding is Rounding.TOTAL else total)
    if rule.decimals is not None and excess.denominator > 1:
        excess = Fraction(floor(excess * 10**rule.decimals + Fraction(1, 2)), 10**rule.decimals)
    if excess <= rule.threshold:
        return 0
    if rule.rounding is Rounding.DEVIATION:
        excess = floor(excess)
    if rule.hard:
        # Counted in shifts, so that minutes of workload do not drown the other hard rules.
        return encoding.charge(rule, -(-excess // largest))
    penalty = rule.weight * grown(rule.limit, excess)
    return encoding.cost(floor(penalty) if rule.rounding is Rounding.PENALTY else penalty)


def counted_days(encoding: Encoding, rule: PatternCount) -> Counter:
    """Return the counter of a rule whose patterns are all one day long."""
    amounts = np.zeros((encoding.num_days, encoding.num_values), np.int32)
    for pattern in rule.patterns:
        (test,) = pattern.tests
        passes = np.array([encoding.passes(test, day) for day in pattern.starts], np.int32)
        amounts[list(pattern.starts)] += pattern.amount * passes.reshape(-1, encoding.num_values)
    most = int(amounts.max(axis=1).sum())
    table = _table(lambda count: encoding.charge_limit(rule, rule.limit, rule.offset + count), most)
    return Counter(amounts, table)


def ratio(encoding: Encoding, rule: Ratio) -> Automaton:
    """Return an automaton that counts the rule's shifts and all shifts."""
    sizes = np.array([len(cell) for cell in encoding.worked])
    radix = int(sizes.max()) * encoding.num_days + 1
    steps = radix * np.array(encoding.count(rule.shifts)) + sizes
    states, successors, layers = np.zeros(1, np.int64), [], [0]
    for _ in range(encoding.num_days):
        layers.append(layers[-1] + len(states))
        if layers[-1] * len(steps) > MAX_ARCS:
            raise UntranslatableError(f"its automaton has more than {MAX_ARCS:,} arcs")
        reached = np.add.outer(states, steps)
        states = np.unique(reached)
        successors.append(layers[-1] + states.searchsorted(reached))
    successors[-1][:] = layers[-1]
    percentages, places = np.unique(
        100 * (reached // radix) // (reached % radix).clip(1), return_inverse=True
    )
    charges = [encoding.charge_limit(rule, rule.limit, each) for each in percentages.tolist()]
    cost = np.zeros((layers[-1], len(steps)), np.int64)
    cost[layers[-2] :] = np.array(charges, np.int64)[places].reshape(reached.shape)
    return Automaton(np.array(layers, np.int32), np.concatenate(successors).astype(np.int32), cost)


def _table(charge: Callable[[int], int], most: int) -> Costs:
    return np.array([charge(count) for count in range(most + 1)], np.int64)

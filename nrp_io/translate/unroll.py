"""Unrolling a rule's state machine over the horizon."""

from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from nrp_io.errors import AbandonedError
from nrp_io.problem import Automaton, Costs, Indices
from nrp_io.translate.ceiling import MAX_TOUR_COST
from nrp_io.translate.encoding import UntranslatableError

State = TypeVar("State", bound=Hashable)
Context = TypeVar("Context", bound=Hashable)

MAX_ARCS = 8_000_000
should_stop: ContextVar[Callable[[], bool]] = ContextVar("should_stop", default=lambda: False)
"""Asked before each new layer, since one automaton can take seconds."""


def unroll(
    start: State,
    days: Iterable[Context],
    step: Callable[[State, Context], list[tuple[State, int]]],
    finish: Callable[[State], int] = lambda _: 0,
    entry_cost: int = 0,
    max_arcs: int = MAX_ARCS,
) -> Automaton:
    """Return the automaton of the states that can be reached from `start`.

    `days` gives all that `step` needs to know of each day, and `step` returns the next state and
    the cost for each value. Most days repeat an earlier one, and are then not worked out again.
    """
    known: dict[tuple[tuple[State, ...], Context], tuple[tuple[State, ...], Indices, Costs]] = {}
    moves: dict[tuple[State, Context], list[tuple[State, int]]] = {}
    states: tuple[State, ...] = (start,)
    successors, costs = [], []
    num_arcs = 0
    for context in days:
        layer = known.get((states, context))
        if layer is None:
            if should_stop.get()():
                raise AbandonedError
            rows = []
            for state in states:
                row = moves.get((state, context))
                if row is None:
                    row = moves[state, context] = step(state, context)
                rows.append(row)
            index: dict[State, int] = {}
            targets = [[index.setdefault(after, len(index)) for after, _ in row] for row in rows]
            prices = [[cost for _, cost in row] for row in rows]
            if max(map(max, prices)) >= MAX_TOUR_COST:
                raise UntranslatableError("one day can break it by more than solvers can count")
            layer = known[states, context] = (
                tuple(index),
                np.array(targets, np.int32),
                np.array(prices, np.int64),
            )
        states = layer[0]
        successors.append(layer[1])
        costs.append(layer[2])
        num_arcs += layer[1].size
        if num_arcs > max_arcs:
            raise UntranslatableError(f"its automaton has more than {max_arcs:,} arcs")

    costs[-1] = costs[-1] + np.array([finish(state) for state in states], np.int64)[successors[-1]]
    successors[-1] = np.zeros_like(successors[-1])
    sizes = [len(layer) for layer in successors]
    layers = np.cumsum([0, *sizes], dtype=np.int32)
    cost = np.concatenate(costs)
    cost[0] += entry_cost
    successor = np.concatenate(successors) + np.repeat(layers[1:], sizes)[:, None]
    return Automaton(layers, successor, cost)

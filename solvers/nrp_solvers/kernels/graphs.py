"""Layered graphs whose paths are tours: products of rule automata, kept minimal."""

from typing import NamedTuple

import numpy as np

from nrp_io.problem import Automaton, Costs, Counter, Indices, Integers
from nrp_solvers.kernels.hashing import mix
from nrp_solvers.kernels.jit import kernel, kernel_part

NO_ARC = -1
NO_CAP = 1 << 61


class Graph(NamedTuple):
    """An `Automaton` in which arcs may be missing and `base` has been taken off every path.

    Costs are pushed towards the source: from every node, the cheapest way on costs 0.
    """

    layers: Indices
    successor: Indices
    cost: Costs
    base: int

    @property
    def num_nodes(self) -> int:
        return len(self.cost)


class TooManyNodesError(Exception):
    """A product would have more nodes than were allowed for it."""


def chain(costs: Costs, allowed: np.ndarray | bool = True) -> Graph:
    """Return the graph with one node a day, for costs by day and value."""
    num_days = len(costs)
    layers = np.arange(num_days + 1, dtype=np.int32)
    successor = np.where(np.broadcast_to(allowed, costs.shape), layers[1:, None], NO_ARC)
    least = np.where(allowed, costs, NO_CAP).min(axis=1, keepdims=True)
    return Graph(layers, successor.astype(np.int32), costs - least, int(least.sum()))


def from_automaton(automaton: Automaton) -> Graph:
    """Return the minimal graph of an automaton."""
    graph = _minimise(
        automaton.layers.copy(),
        automaton.successor.copy(),
        automaton.cost.copy(),
        np.zeros(len(automaton.cost) + 1, np.int64),
        base=0,
        cap=NO_CAP,
    )
    assert graph is not None
    return graph


def from_counter(counter: Counter) -> Graph:
    """Return the minimal graph of a counter."""
    amounts = counter.amounts
    sizes = 1 + np.cumsum([0, *amounts.max(axis=1)[:-1]])
    layers = np.cumsum([0, *sizes], dtype=np.int32)
    day = np.repeat(np.arange(len(amounts)), sizes)
    totals = (np.arange(layers[-1]) - layers[day])[:, None] + amounts[day]
    successor = (layers[day + 1][:, None] + totals).astype(np.int32)
    cost = np.zeros(successor.shape, np.int64)
    last = slice(layers[-2], None)
    successor[last], cost[last] = layers[-1], counter.table[totals[last]]
    return from_automaton(Automaton(layers, successor, cost))


def product(first: Graph, second: Graph, max_nodes: int, cap: int = NO_CAP) -> Graph | None:
    """Return the minimal graph that charges both graphs' costs, or None if it has no path.

    Every path of cost at most `cap` is kept. Dearer ones may be lost, but never mispriced.

    Raises
    ------
    TooManyNodesError
        If it takes more than `max_nodes` on the way.
    """
    pairs = np.diff(first.layers).astype(np.int64) @ np.diff(second.layers)
    room = min(int(pairs), max_nodes)
    shape = room, first.cost.shape[1]
    base = first.base + second.base
    out = Graph(
        np.empty_like(first.layers), np.empty(shape, np.int32), np.empty(shape, np.int64), 0
    )
    distance, origins = np.empty(room + 1, np.int64), np.empty(room + 1, np.int64)
    if not _pair_up(first, second, cap - base, out, distance, origins, _slots(room)):
        raise TooManyNodesError
    return _minimise(out.layers, out.successor, out.cost, distance, base, cap)


def cheapest_path(graph: Graph) -> list[int]:
    """Return the values on a path that costs `base`."""
    node, values = 0, []
    for _ in range(len(graph.layers) - 1):
        heads, costs = graph.successor[node].tolist(), graph.cost[node].tolist()
        values.append(next(v for v, head in enumerate(heads) if head != NO_ARC and not costs[v]))
        node = heads[values[-1]]
    return values


def _minimise(
    layers: Indices, successor: Indices, cost: Costs, distance: Costs, base: int, cap: int
) -> Graph | None:
    size = int(layers[-1])
    graph = Graph(layers, successor, cost, 0)
    to_go, representative = np.empty(size + 1, np.int64), np.empty(size + 1, np.int32)
    _merge_equivalents(graph, cap - base, distance, to_go, representative, _slots(size))
    if representative[0] == NO_ARC:
        return None
    size = _renumber(graph, representative)
    return Graph(layers, successor[:size].copy(), cost[:size].copy(), base + int(to_go[0]))


def _slots(num_nodes: int) -> Indices:
    return np.empty(4 * num_nodes + 8, np.int32)


@kernel_part
def _clear(slots: Indices, num_keys: int) -> int:
    """Empty enough of a hash table for so many keys, and return its index mask."""
    size = 2
    while size < 2 * num_keys:
        size *= 2
    for slot in range(size):
        slots[slot] = NO_ARC
    return size - 1


@kernel
def _pair_up(
    first: Graph,
    second: Graph,
    cap: int,
    out: Graph,
    distance: Costs,
    origins: Integers,
    slots: Indices,
) -> bool:
    """Fill `out` with the pairs of nodes within `cap` of the source; False if it is too small.

    `distance` receives each node's least cost from the source, and `origins` its pair.
    """
    room, num_values = out.cost.shape
    num_days = len(out.layers) - 1
    out.layers[0] = distance[0] = origins[0] = 0
    size = 1
    for day in range(num_days):
        begin, end = out.layers[day], size
        out.layers[day + 1] = end
        mask = _clear(slots, min((end - begin) * num_values, room + 1))
        for node in range(begin, end):
            left, right = origins[node] >> 32, origins[node] & 0xFFFFFFFF
            for value in range(num_values):
                out.successor[node, value] = NO_ARC
                to_left, to_right = first.successor[left, value], second.successor[right, value]
                cost = first.cost[left, value] + second.cost[right, value]
                reach = distance[node] + cost
                if to_left == NO_ARC or to_right == NO_ARC or reach > cap:
                    continue
                pair = np.int64(to_left) << 32 | to_right
                slot = (mix(0, pair) >> 32) & mask
                while slots[slot] != NO_ARC and origins[slots[slot]] != pair:
                    slot = (slot + 1) & mask
                target = slots[slot]
                if target == NO_ARC:
                    if size >= room and day < num_days - 1:
                        return False
                    target = slots[slot] = size
                    origins[size], distance[size] = pair, reach
                    size += 1
                distance[target] = min(distance[target], reach)
                out.successor[node, value], out.cost[node, value] = target, cost
    return True


@kernel
def _merge_equivalents(
    graph: Graph, cap: int, distance: Costs, to_go: Costs, representative: Indices, slots: Indices
) -> None:
    """From the sink back: drop arcs beyond `cap`, push costs, and find nodes with equal arcs.

    `representative` receives the first node of the layer with the same arcs, or `NO_ARC` for a
    dead end, and `to_go` the least cost to the sink before pushing.
    """
    layers, successor, cost, _ = graph
    num_values = cost.shape[1]
    sink = layers[-1]
    to_go[sink], representative[sink] = 0, sink
    for day in range(len(layers) - 2, -1, -1):
        mask = _clear(slots, layers[day + 1] - layers[day])
        for node in range(layers[day], layers[day + 1]):
            least = NO_CAP
            for value in range(num_values):
                target = successor[node, value]
                successor[node, value] = NO_ARC
                if target != NO_ARC and representative[target] != NO_ARC:
                    cost[node, value] += to_go[target]
                    if distance[node] + cost[node, value] <= cap:
                        successor[node, value] = representative[target]
                        least = min(least, cost[node, value])
            to_go[node], representative[node] = least, NO_ARC
            if least == NO_CAP:
                continue
            digest = 0
            for value in range(num_values):
                missing = successor[node, value] == NO_ARC
                cost[node, value] = 0 if missing else cost[node, value] - least
                digest = mix(mix(digest, successor[node, value]), cost[node, value])
                digest ^= digest >> 29
            slot = digest & mask
            while slots[slot] != NO_ARC:
                other, same = slots[slot], True
                for value in range(num_values):
                    same &= successor[other, value] == successor[node, value]
                    same &= cost[other, value] == cost[node, value]
                if same:
                    break
                slot = (slot + 1) & mask
            if slots[slot] == NO_ARC:
                slots[slot] = node
            representative[node] = slots[slot]


@kernel
def _renumber(graph: Graph, representative: Indices) -> int:
    """Close up the nodes that represent themselves, and return how many they are."""
    layers, successor, cost, _ = graph
    sink = layers[-1]
    size = day = 0
    for node in range(sink + 1):
        if node == layers[day]:
            layers[day] = size
            day += 1
        kept = representative[node] == node
        representative[node] = size if kept else NO_ARC
        size += kept
    for node in range(sink):
        if representative[node] != NO_ARC:
            for value in range(cost.shape[1]):
                target = successor[node, value]
                successor[representative[node], value] = (
                    NO_ARC if target == NO_ARC else representative[target]
                )
                cost[representative[node], value] = cost[node, value]
    return size - 1

"""A Problem as a CP-SAT model: the linear model, with clauses in place of most flows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeVar

import numpy as np
from ortools.sat.python import cp_model

from nrp_io.errors import AbandonedError
from nrp_io.problem import HARD, Automaton, Conflict, Match, Problem, Tours
from nrp_io.translate.linear import LinearModel
from nrp_solvers.cpsat.params import CpSatParams
from nrp_solvers.cpsat.sequences import sequences

Item = TypeVar("Item")


class Model:
    """The model in `sat`, whose objective is the cost of a roster once no slack is wasted.

    Variables are referred to as in CP-SAT's protocol buffer: by index, with ``~i`` for "not i".
    Building raises `AbandonedError` as soon as `finished` returns true.
    """

    def __init__(self, problem: Problem, finished: Callable[[], bool], params: CpSatParams) -> None:
        self.sat = cp_model.CpModel()
        self._proto = self.sat.proto
        self._finished = finished
        self._literals: dict[tuple[int, int, tuple[int, ...]], int] = {}

        found: dict[Automaton, list[Match] | None] = {
            automaton: sequences(automaton, params)
            for automaton in self._watch(dict.fromkeys(chain(*problem.automata)))
        }
        flows = tuple(tuple(a for a in own if found[a] is None) for own in problem.automata)
        self.linear = LinearModel(replace(problem, automata=flows, conflicts=()), finished)
        self._add_linear(self.linear)
        for conflict in self._watch(problem.conflicts):
            self._add_clause(conflict)
        for employee, own in enumerate(problem.automata):
            for tests, cost in self._watch(chain(*(found[a] or () for a in own))):
                self._add_clause(Conflict(tuple((employee, *test) for test in tests), cost))

    def hint(self, tours: Tours) -> None:
        """Suggest a roster to begin from."""
        columns, values = self.linear.cell_values(tours)
        self._proto.solution_hint.vars.extend(columns.tolist())
        self._proto.solution_hint.values.extend(values.tolist())

    def _add_linear(self, linear: LinearModel) -> None:
        self._proto.objective.offset = linear.offset
        for uppers, costs in zip(linear.upper, linear.costs, strict=True):
            for upper, cost in self._watch(zip(uppers.tolist(), costs.tolist(), strict=True)):
                self._add_variable(upper, cost)
        starts, columns, coefficients = linear.matrix()
        limits = np.concatenate(linear.row_lower), np.concatenate(linear.row_upper)
        for begin, end, *domain in self._watch(np.c_[starts[:-1], starts[1:], *limits].tolist()):
            row = self._proto.constraints.add().linear
            row.vars.extend(columns[begin:end].tolist())
            row.coeffs.extend(coefficients[begin:end].tolist())
            row.domain.extend(domain)

    def _add_clause(self, conflict: Conflict) -> None:
        literals = [~self._literal(*cell) for cell in conflict.cells]
        if conflict.cost < HARD:
            literals.append(self._add_variable(1, conflict.cost))
        self._proto.constraints.add().bool_or.literals.extend(literals)

    def _literal(self, employee: int, day: int, values: tuple[int, ...]) -> int:
        """Return the literal that is true when the cell holds one of the values."""
        key = employee, day, values
        if key not in self._literals:
            cells = self.linear.cells[employee, day].tolist()
            inside = [cells[value] for value in values if cells[value] >= 0]
            outside = [cell for cell in cells if cell >= 0 and cell not in inside]
            if len(inside) == 1:
                literal = inside[0]
            elif len(outside) == 1:
                literal = ~outside[0]
            else:
                literal = self._add_variable(1, 0)
                self._proto.constraints.add().exactly_one.literals.extend([~literal, *inside])
                self._proto.constraints.add().exactly_one.literals.extend([literal, *outside])
            self._literals[key] = literal
        return self._literals[key]

    def _add_variable(self, upper: int, cost: int) -> int:
        index = len(self._proto.variables)
        self._proto.variables.add().domain.extend([0, upper])
        if cost:
            self._proto.objective.vars.append(index)
            self._proto.objective.coeffs.append(cost)
        return index

    def _watch(self, items: Iterable[Item]) -> Iterator[Item]:
        for item in items:
            if self._finished():
                raise AbandonedError
            yield item

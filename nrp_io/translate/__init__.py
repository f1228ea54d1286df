"""Translation of an Instance into a Problem, and of rosters to and from its values."""

from collections.abc import Callable, Sequence
from contextvars import copy_context

import numpy as np

from nrp_io.errors import AbandonedError, InputError
from nrp_io.instance import Instance
from nrp_io.problem import HARD, Conflict, Problem, Tours
from nrp_io.roster import Roster
from nrp_io.rules import Pairing
from nrp_io.translate.ceiling import Ceiling
from nrp_io.translate.doubles import Doubles
from nrp_io.translate.encoding import Cell, Encoding, refusing
from nrp_io.translate.lines import LineTranslator, allowed_values
from nrp_io.translate.rows import conflicts, cover_rows
from nrp_io.translate.unroll import should_stop


def translate(instance: Instance) -> Problem:
    """Classify an instance's rules as V, H1, H2 and H3.

    For every roster with at most one shift a day, the Problem's cost is the roster's penalty
    times `scale`, plus a multiple of `HARD` if it is infeasible.

    Raises
    ------
    UnsupportedError
        If a rule has no array form of a workable size, or a roster's soft cost could reach `HARD`.
        The message names the rule.
    """
    return with_doubles(instance, ())


def with_doubles(
    instance: Instance,
    doubles: Sequence[Cell],
    below: int = HARD,
    finished: Callable[[], bool] = lambda: False,
) -> Problem:
    """Translate with a further value for each of `doubles`, after those of ``instance.values``.

    A double is allowed where it is pre-assigned, and to those for whom its same-day cost is
    `below` a given cost. `AbandonedError` is raised as soon as `finished` returns true.
    """
    encoding = Encoding(instance, doubles)
    same_day = Doubles(instance).costs if doubles else []
    shape = len(instance.employees), encoding.num_days, encoding.num_values
    cell_costs = np.zeros(shape, np.int64)
    allowed = np.ones(shape, np.bool_)
    position = {employee.id: index for index, employee in enumerate(instance.employees)}
    ceiling = Ceiling(encoding.scale)
    translator = LineTranslator(encoding, instance, ceiling)
    context, lines = copy_context(), []
    context.run(should_stop.set, finished)
    pairs: list[Conflict] = []
    for index, employee in enumerate(instance.employees):
        if finished():
            raise AbandonedError
        with ceiling.one_tour():
            lines.append(context.run(translator.translate, employee, cell_costs[index]))
        allowed[index] = allowed_values(encoding, instance, employee)
        for value, cell in enumerate(doubles, len(encoding.shifts)):
            if same_day[index](cell) >= below:
                for day in range(encoding.num_days):
                    preassigned = {id for when, id in employee.preassigned if when == day}
                    allowed[index, day, value] = preassigned == set(cell)
        for rule in employee.rules:
            if isinstance(rule, Pairing):
                partner = None if rule.partner is None else position[rule.partner]
                with refusing(rule, instance):
                    pairs += conflicts(encoding, rule, index, partner)
                    # Each shift breaks the rule at most once.
                    most = encoding.num_days * max(1, *map(len, encoding.worked))
                    ceiling.add(rule, encoding.charge(rule) * most)
    return Problem(
        cover=cover_rows(encoding, instance, ceiling),
        conflicts=tuple(pairs),
        automata=tuple(automata for automata, _ in lines),
        counters=tuple(counters for _, counters in lines),
        cell_costs=cell_costs,
        allowed=allowed,
        scale=encoding.scale,
    )


def to_roster(instance: Instance, tours: Tours) -> Roster:
    """Return the roster that a Problem's values stand for."""
    return Roster.from_array(instance, tours)


def roster_with_doubles(instance: Instance, tours: Tours, doubles: Sequence[Cell]) -> Roster:
    """Return the roster that the values of a Problem from `with_doubles` stand for."""
    cells = [*instance.values, *doubles]
    rows = zip(instance.employees, tours.tolist(), strict=True)
    return Roster(instance, {each.id: tuple(cells[value] for value in row) for each, row in rows})


def tours_with_doubles(instance: Instance, roster: Roster, doubles: Sequence[Cell]) -> Tours:
    """Return the values of a roster that has no doubles but these."""
    value = {frozenset(cell): index for index, cell in enumerate([*instance.values, *doubles])}
    lines = [roster.lines[each.id] for each in instance.employees]
    return np.array([[value[frozenset(cell)] for cell in line] for line in lines], np.int32)


def to_tours(instance: Instance, roster: Roster, problem: Problem) -> Tours:
    """Return a roster as a Problem's values.

    Raises
    ------
    InputError
        If the roster does not fit the instance, has two shifts on one day, or uses a value that
        the Problem does not allow.
    """
    tours = Roster(instance, roster.lines).to_array()
    allowed = np.take_along_axis(problem.allowed, tours[:, :, None], axis=2)
    if not allowed.all():
        index, day, _ = np.argwhere(~allowed)[0].tolist()
        cell, employee = instance.values[tours[index, day]], instance.employees[index]
        cause = "the day is pre-assigned or frozen, or the shift is not for a solver to allocate"
        if cell and (skill := instance.assignments[cell[0]].skill) not in {None, *employee.skills}:
            cause = f"{employee.id} lacks the skill {skill}"
        raise InputError(
            f"{employee.id} may not have {cell[0] if cell else 'a day off'} on "
            f"{instance.date(day)}: {cause}"
        )
    return tours

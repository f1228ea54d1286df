"""Telling "proved impossible" from "none found", and naming who or what makes it impossible."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from nrp_io.errors import AbandonedError, InputError
from nrp_io.instance import READER, Instance
from nrp_io.problem import HARD
from nrp_io.roster import Roster
from nrp_io.rules import Cover, Request, Sense
from nrp_io.translate import roster_with_doubles, to_tours, with_doubles
from nrp_io.translate.doubles import Doubles, preassigned_doubles
from nrp_io.translate.encoding import Cell, Encoding
from nrp_solvers.infeasibility import Causes, UnmetRow, find_causes, find_cover_causes
from nrp_toolkit.solving.adapter import Proof, Translation
from nrp_toolkit.solving.interrupts import catching
from nrp_toolkit.solving.nurse.conditions import conditions

SECONDS = 1.0
LEAST_SECONDS, MOST_SECONDS = 0.2, 5.0
MOST_DOUBLES = 64
"""With more doubles than this, a proof only compares each minimum with the size of the staff."""


def explain(roster: Roster, known: Translation | None, seconds: float) -> Proof | None:
    """Look briefly for the causes after a search that found only this infeasible roster.

    Unlike `prove`, this assumes one shift a day, and says so in the conditions. It looks for up
    to `seconds`, which is the time that the run has left.
    """
    instance = roster.instance
    used = known or _translated(instance, ())
    if used is None or used.doubles:
        return None
    try:
        tours = to_tours(instance, roster, used.problem)
    except InputError:
        tours = used.problem.empty_tours()
    found = find_causes(used.problem, tours, _timer(min(max(seconds, LEAST_SECONDS), MOST_SECONDS)))
    if not any(found):
        return None
    assumed = conditions(Doubles(instance), used.problem, HARD, one_shift=True)
    return Proof(roster, _sentences(instance, used, found), assumed)


def prove(
    instance: Instance,
    start: Roster | None,
    seconds: float,
    known: Translation | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> Proof | None:
    """Return a proof of infeasibility that holds for rosters with doubles too, if one is found.

    The hard cover is always set against the cells that each employee may work. Employees' other
    hard rules are followed for up to so many seconds. `known` spares translating the instance.
    """
    if seconds and give_up():
        return None
    has_cover = any(rule.hard for rule in instance.cover)
    has_rules = any(rule.hard for employee in instance.employees for rule in employee.rules)
    doubles = known.doubles if known else preassigned_doubles(instance)
    used, found = known, Causes([], [], [])
    if has_cover and (used := known or _translated(_hard_cells(instance), doubles)):
        found = find_cover_causes(used.problem)
    if any(found):  # the search will be spared, so there is time to name the other causes
        seconds = max(seconds, SECONDS / 4)
    if seconds and has_rules:
        late = _timer(seconds)
        if whole := known or _translated(instance, doubles, late):
            used, tours = whole, whole.problem.empty_tours()
            further = find_causes(whole.problem, tours, lambda: late() or give_up())
            found = further if any(further) else find_cover_causes(whole.problem)
    if used is None or not any(found):
        return None

    other = Doubles(instance)
    if other.least >= HARD:
        sentences = _sentences(instance, used, found)
    else:
        sentences = _causes_with_doubles(instance, other, used, found)
    if not sentences:
        return None
    roster = start or roster_with_doubles(instance, used.problem.empty_tours(), used.doubles)
    return Proof(roster, sentences, conditions(other, used.problem, HARD, one_shift=False))


def _causes_with_doubles(
    instance: Instance, doubles: Doubles, used: Translation, found: Causes
) -> tuple[str, ...]:
    """Return the causes that remain if any double that keeps the same-day rules may be worked."""
    cells, floor = doubles.below(HARD, MOST_DOUBLES)
    cells, late = list(dict.fromkeys([*used.doubles, *cells])), _timer(SECONDS)
    if floor >= HARD and (whole := _translated(instance, cells, late)):
        problem = whole.problem
        return _sentences(instance, whole, find_causes(problem, problem.empty_tours(), late))
    if instance.assignment_skills or used.doubles:  # one employee might fill a cell twice
        return ()
    heads, rules_of = [], _hard_rules(instance, used)
    for index, _, _ in found.rows:
        row = used.problem.cover[index]
        most = int(row.employees.sum()) * len(row.cells)
        minima = (r for r in rules_of(index) if r.limit.sense is Sense.MIN and not r.waived_below)
        if any(most < rule.limit.bound for rule in minima):
            heads.append(UnmetRow(index, 0, most))
    return _sentences(instance, used, Causes([], heads, []))


def _timer(seconds: float) -> Callable[[], bool]:
    """Return a test of whether the time is up, or a signal has come."""
    deadline = time.perf_counter() + seconds
    with catching() as interrupts:  # inside the driver's own block, this only fetches its handler
        return lambda: interrupts.received or time.perf_counter() > deadline


def _hard_cells(instance: Instance) -> Instance:
    """Return the instance with only its hard cover and hard requests, which translate quickly."""
    employees = tuple(
        replace(each, rules=tuple(r for r in each.rules if r.hard and isinstance(r, Request)))
        for each in instance.employees
    )
    cover = tuple(rule for rule in instance.cover if rule.hard)
    return replace(instance, employees=employees, cover=cover, _origin=READER)


def _translated(
    instance: Instance, doubles: Sequence[Cell], late: Callable[[], bool] = lambda: False
) -> Translation | None:
    try:
        return Translation(with_doubles(instance, doubles, HARD, late), doubles)
    except (InputError, AbandonedError):  # a plug-in may solve what we cannot translate
        return None


def _hard_rules(instance: Instance, used: Translation) -> Callable[[int], list[Cover]]:
    """Return a look-up of the hard rules that a row stands for."""
    encoding, ids = Encoding(instance, used.doubles), [each.id for each in instance.employees]
    by_row: dict[object, list[Cover]] = {}
    for rule in instance.cover:
        if rule.hard:
            staff = tuple(rule.employees is None or id in rule.employees for id in ids)
            by_row.setdefault((encoding.cells(rule), staff), []).append(rule)
    cover = used.problem.cover
    return lambda row: by_row[cover[row].cells, tuple(cover[row].employees.tolist())]


def _sentences(instance: Instance, used: Translation, found: Causes) -> tuple[str, ...]:
    rules_of = _hard_rules(instance, used)
    sentences = [
        f"The hard rules of employee {instance.employees[index].id} admit no tour."
        for index in found.employees
    ]
    for row, least, most in found.rows:
        rules = rules_of(row)
        limits = dict.fromkeys(
            f"at {'least' if rule.limit.sense is Sense.MIN else 'most'} {float(rule.limit.bound):g}"
            for rule in rules
        )
        supply = f"{most} can work it" + (f", of whom {least} must" if least else "")
        sentences.append(
            f"On {instance.date(rules[0].day)}, the hard cover of {_subject(rules[0])} "
            f"cannot be met: it takes {' and '.join(limits)}, and at most {supply}."
        )
    for rows, needed, available in found.days:
        rules = [rules_of(row)[0] for row in rows]
        *first, last = map(_subject, rules)
        sentences.append(
            f"On {instance.date(rules[0].day)}, the hard cover of {', '.join(first)} and {last} "
            f"cannot be met: together they take at least {needed} people, and at most "
            f"{available} can work them."
        )
    return tuple(sentences)


def _subject(rule: Cover) -> str:
    return rule.subject or "the ward"

"""Each employee's own rules: automata and counters (H2), and costs of cells (H3)."""

from collections.abc import Sequence

import numpy as np

from nrp_io.errors import UnsupportedError
from nrp_io.instance import Employee, Instance
from nrp_io.problem import HARD, Automaton, Costs, Counter, Flags, dearest
from nrp_io.rules import (
    EmployeeRule,
    Pairing,
    PatternChoice,
    PatternCount,
    Ratio,
    Request,
    RequiredSkill,
    Run,
    RunLengths,
    Succession,
    Workload,
)
from nrp_io.translate import counts, patterns, runs
from nrp_io.translate.ceiling import Ceiling
from nrp_io.translate.encoding import Encoding, refusing

Part = Automaton | Counter


class LineTranslator:
    """Translates employees one by one, giving equal rules the very same arrays."""

    def __init__(self, encoding: Encoding, instance: Instance, ceiling: Ceiling) -> None:
        self._encoding = encoding
        self._instance = instance
        self._ceiling = ceiling
        self._parts: dict[EmployeeRule, tuple[Sequence[Part], int]] = {}
        self._forbidden: dict[tuple[PatternCount, ...], list[Automaton]] = {}
        self._amounts: dict[bytes, int] = {}
        self._amounts_of: dict[Counter, int] = {}
        self._sums: dict[tuple[Counter, ...], Counter] = {}

    def translate(
        self, employee: Employee, cell_costs: Costs
    ) -> tuple[tuple[Automaton, ...], tuple[Counter, ...]]:
        """Return the employee's H2 rules, and add the H3 ones to `cell_costs[day, value]`."""
        parts: list[Part] = []
        forbidden = []
        for rule in employee.rules:
            with refusing(rule, self._instance):
                if isinstance(rule, Request):
                    self._add_request(rule, cell_costs)
                elif isinstance(rule, RequiredSkill):
                    cost = self._encoding.charge(rule)
                    self._ceiling.add(rule, cost * self._encoding.num_days)
                    cell_costs += cost * np.array(self._encoding.lacks(employee))
                elif isinstance(rule, PatternCount) and _forbids_sequences(rule):
                    self._encoding.charge(rule)  # so that a weight out of range names this rule
                    if not rule.hard:
                        most = sum(p.amount * len(p.starts) for p in rule.patterns)
                        self._ceiling.add(rule, self._encoding.charge(rule) * most)
                    forbidden.append(rule)
                elif not isinstance(rule, Pairing):
                    parts += self._translate_once(rule)

        automata = self._joint_automata(tuple(forbidden))
        automata += [part for part in parts if isinstance(part, Automaton)]
        counters = []
        for counter in self._add_up([part for part in parts if isinstance(part, Counter)]):
            table = counter.table
            slope = table[1] if len(table) > 1 else 0
            if np.array_equal(table, slope * np.arange(len(table))):
                cell_costs += slope * counter.amounts.astype(np.int64)
            else:
                counters.append(counter)
        return tuple(automata), tuple(counters)

    def _add_request(self, rule: Request, cell_costs: Costs) -> None:
        most = self._encoding.charge(rule)
        cost: int | Costs = most
        if rule.per_shift:
            units = self._encoding.count(rule.unwanted.any_of or frozenset())
            cost, most = most * np.array(units, np.int64), most * max(units)
        self._ceiling.add(rule, most * len(rule.days))
        for day in rule.days:
            cell_costs[day] += cost * np.array(self._encoding.passes(rule.unwanted, day))

    def _joint_automata(self, rules: tuple[PatternCount, ...]) -> list[Automaton]:
        if rules and rules not in self._forbidden:
            longest = max(rules, key=lambda rule: max(len(p.tests) for p in rule.patterns))
            with refusing(longest, self._instance):
                self._forbidden[rules] = patterns.forbidden_patterns(self._encoding, rules)
        automata = list(self._forbidden.get(rules, ()))
        # Few of the hard patterns can match at once, which only their automata tell.
        if hard := next((rule for rule in rules if rule.hard), None):
            with refusing(hard, self._instance):
                self._ceiling.add(hard, sum(dearest(each) // HARD * HARD for each in automata))
        return automata

    def _translate_once(self, rule: EmployeeRule) -> Sequence[Part]:
        known = self._parts.get(rule)
        if known is None:
            parts = _translate(self._encoding, rule)
            costly = [part for part in parts if isinstance(part, Counter) or part.cost.any()]
            known = self._parts[rule] = costly, sum(map(dearest, parts))
        parts, most = known
        self._ceiling.add(rule, most)
        return parts

    def _add_up(self, counters: list[Counter]) -> list[Counter]:
        """Join counters of the same thing, such as a minimum and a maximum."""
        groups: dict[int, list[Counter]] = {}
        for counter in counters:
            if counter not in self._amounts_of:
                kind = self._amounts.setdefault(counter.amounts.tobytes(), len(self._amounts))
                self._amounts_of[counter] = kind
            groups.setdefault(self._amounts_of[counter], []).append(counter)
        keys = [tuple(group) for group in groups.values()]
        for key in keys:
            if key not in self._sums:
                self._sums[key] = Counter(key[0].amounts, np.sum([c.table for c in key], axis=0))
        return [self._sums[key] for key in keys]


def allowed_values(encoding: Encoding, instance: Instance, employee: Employee) -> Flags:
    """Return which values a solver may give each of the employee's days."""
    allowed = np.empty((encoding.num_days, encoding.num_values), np.bool_)
    withheld = {shift.id for shift in instance.shifts if not shift.auto_allocate}
    allowed[:] = [withheld.isdisjoint(cell) for cell in encoding.worked]
    allowed[:, encoding.lacks(employee)] = False
    fixed: dict[int, set[str]] = {day: set() for day in employee.frozen_days}
    for day, id in employee.preassigned:
        fixed.setdefault(day, set()).add(id)
    cells = (
        [set(cell) for cell in (*instance.values, *encoding.worked[len(encoding.shifts) :])]
        if fixed
        else []
    )
    for day, ids in sorted(fixed.items()):
        if ids not in cells:
            raise UnsupportedError(
                f"cannot solve with the PreAssignments of {employee.id}: {instance.date(day)} "
                "has two shifts, and arrays hold at most one a day",
                instance.path,
            )
        if day in employee.frozen_days:
            allowed[day] = [cell == ids for cell in cells]
        else:
            allowed[day] = [ids <= cell and withheld.isdisjoint(cell - ids) for cell in cells]
    return allowed


def _forbids_sequences(rule: PatternCount) -> bool:
    return patterns.charges_each_match(rule) and any(p.tests[1:] for p in rule.patterns)


def _translate(encoding: Encoding, rule: EmployeeRule) -> Sequence[Part]:
    match rule:
        case Workload():
            return counts.workload(encoding, rule)
        case PatternCount() if all(len(pattern.tests) == 1 for pattern in rule.patterns):
            return [counts.counted_days(encoding, rule)]
        case PatternCount():
            return [patterns.counted_patterns(encoding, rule)]
        case PatternChoice():
            return [patterns.pattern_choice(encoding, rule)]
        case Succession():
            return [patterns.succession(encoding, rule)]
        case Run():
            return [runs.run_limit(encoding, rule)]
        case RunLengths():
            return [runs.run_lengths(encoding, rule)]
        case Ratio():
            return [counts.ratio(encoding, rule)]
    raise TypeError(f"{type(rule).__name__} is not a rule on one tour")

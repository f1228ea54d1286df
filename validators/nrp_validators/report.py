"""The Report: what a roster costs, and why."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TypeVar

from nrp_io.rules import Number, Rule, RuleClass
from nrp_validators.words import counted, figure

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Violation:
    """One place where a roster breaks one rule.

    Attributes
    ----------
    rule
        The rule's name in the instance's format.
    employee
        The ID of the employee who is charged, or None for cover.
    days
        The days concerned, ascending and counted from 0. Empty if only history is at fault.
    amount
        How far the rule is broken, in its own unit: shifts, days, hours, minutes of rest.
    penalty
        What it costs; 0 for a hard rule.
    message
        A sentence that says what is wrong.
    source
        The instance's rule, which knows its weight and its line in the file.
    """

    rule: str
    rule_class: RuleClass
    employee: str | None
    days: tuple[int, ...]
    amount: Number
    penalty: Number
    hard: bool
    message: str
    source: Rule = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, repr=False)
class Report:
    """Every violation of a roster: cover first, then employee by employee."""

    violations: tuple[Violation, ...]

    @property
    def penalty(self) -> Number:
        """The total of the soft rules. It says nothing of hard ones: see `feasible`."""
        return exact(sum(violation.penalty for violation in self.violations))

    @property
    def hard_violations(self) -> tuple[Violation, ...]:
        """The violations that make the roster infeasible."""
        return tuple(violation for violation in self.violations if violation.hard)

    @property
    def feasible(self) -> bool:
        """Whether the roster keeps every hard rule."""
        return not self.hard_violations

    def confirms(self, claimed: Number | float) -> bool:
        """Tell whether a claim is the penalty, exactly."""
        return claimed == self.penalty

    def by_class(self) -> dict[RuleClass, Number]:
        """Return the penalty of each of the four classes, zeros included."""
        totals = self._totals(lambda violation: violation.rule_class)
        return {rule_class: totals.get(rule_class, 0) for rule_class in RuleClass}

    def by_rule(self) -> dict[str, Number]:
        """Return the penalty of each broken rule, dearest first."""
        return self._totals(lambda violation: violation.rule)

    def by_employee(self) -> dict[str | None, Number]:
        """Return the penalty of each employee with a violation, dearest first; None is cover."""
        return self._totals(lambda violation: violation.employee)

    def by_day(self) -> dict[int, Number]:
        """Return the penalty by the day on which each violation starts, in calendar order.

        A violation counts once, so the values add up to `penalty`. One that lies wholly in the
        history goes to day 0.
        """
        totals = self._totals(lambda violation: violation.days[0] if violation.days else 0)
        return dict(sorted(totals.items()))

    def _totals(self, key: Callable[[Violation], Key]) -> dict[Key, Number]:
        totals: dict[Key, Number] = {}
        for violation in self.violations:
            totals[key(violation)] = exact(totals.get(key(violation), 0) + violation.penalty)
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def __str__(self) -> str:
        return verdict(self.penalty, len(self.violations), len(self.hard_violations))

    def __repr__(self) -> str:
        return f"<Report: {self}>"


def verdict(penalty: Number | float, num_violations: int, num_hard: int) -> str:
    """Sum a report up in a line."""
    summary = f"penalty {figure(penalty)} from {counted(num_violations - num_hard, 'violations')}"
    return f"infeasible: {counted(num_hard, 'hard violations')}; {summary}" if num_hard else summary


def exact(value: Number) -> Number:
    """Return a whole fraction as an int, so that it prints and serialises as one."""
    return value.numerator if value.denominator == 1 else value

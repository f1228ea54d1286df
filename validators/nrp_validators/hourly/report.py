"""The TourReport: what a schedule costs, and why."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from nrp_io.rules import Number, RuleClass
from nrp_validators.report import Key, verdict


@dataclass(frozen=True, slots=True)
class TourViolation:
    """One place where a schedule breaks one rule.

    Attributes
    ----------
    rule
        The rule's key in the instance's file.
    tour
        The tour's place in the schedule, from 1. None for a period or for the number of tours.
    days
        The days concerned, from 0, in the order of the cycle. Empty for a count.
    amount
        How far the rule is broken, in its own unit: staff, tours, days, periods or shifts.
    penalty
        What it costs; 0 for a hard rule.
    """

    rule: str
    rule_class: RuleClass
    tour: int | None
    days: tuple[int, ...]
    amount: float
    penalty: float
    message: str
    hard: bool = False

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, repr=False)
class TourReport:
    """Every violation of a schedule, and the staff in service in each period of the horizon."""

    violations: tuple[TourViolation, ...]
    supply: tuple[float, ...] = field(compare=False)

    @property
    def penalty(self) -> float:
        """The total of the soft rules. It says nothing of hard ones: see `feasible`."""
        return math.fsum(violation.penalty for violation in self.violations)

    @property
    def hard_violations(self) -> tuple[TourViolation, ...]:
        """The violations that make the schedule infeasible."""
        return tuple(violation for violation in self.violations if violation.hard)

    @property
    def feasible(self) -> bool:
        """Whether every tour has its number of shifts, and none overlaps the next."""
        return not self.hard_violations

    def confirms(self, claimed: Number | float) -> bool:
        """Tell whether a claim is the penalty, to the two decimals that the thesis gives."""
        return math.isclose(claimed, self.penalty, rel_tol=1e-9, abs_tol=0.005 + 1e-9)

    def by_class(self) -> dict[RuleClass, float]:
        """Return the penalty of each of the four classes, zeros included."""
        return dict.fromkeys(RuleClass, 0.0) | self._totals(lambda found: found.rule_class)

    def by_rule(self) -> dict[str, float]:
        """Return the penalty of each broken rule, dearest first."""
        return self._totals(lambda found: found.rule)

    def by_tour(self) -> dict[int | None, float]:
        """Return the penalty of each tour with a violation, dearest first; None is V and H1."""
        return self._totals(lambda found: found.tour)

    def by_day(self) -> dict[int, float]:
        """Return the penalty by the day on which each violation starts. Counts go to day 0."""
        return dict(sorted(self._totals(lambda found: (*found.days, 0)[0]).items()))

    def _totals(self, key: Callable[[TourViolation], Key]) -> dict[Key, float]:
        totals: dict[Key, float] = defaultdict(float)
        for violation in self.violations:
            totals[key(violation)] += violation.penalty
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def __str__(self) -> str:
        return verdict(self.penalty, len(self.violations), len(self.hard_violations))

    def __repr__(self) -> str:
        return f"<TourReport: {self}>"

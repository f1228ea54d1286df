"""What the reports on a roster and on a schedule of tours have in common."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

from nrp_io.display import html_table
from nrp_io.rules import Number, RuleClass
from nrp_validators.words import counted, figure

_VIOLATIONS_SHOWN = 20


class AnyViolation(Protocol):
    """What a `Violation` and a `TourViolation` both tell."""

    @property
    def rule(self) -> str: ...
    @property
    def rule_class(self) -> RuleClass: ...
    @property
    def owner(self) -> Any: ...
    @property
    def days(self) -> tuple[int, ...]: ...
    @property
    def amount(self) -> Number | float: ...
    @property
    def penalty(self) -> Number | float: ...
    @property
    def hard(self) -> bool: ...
    @property
    def message(self) -> str: ...


_Violation = TypeVar("_Violation", bound=AnyViolation)
_Penalty = TypeVar("_Penalty", bound=Number | float)
_Owner = TypeVar("_Owner", bound=Hashable)
_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True, repr=False)
class BaseReport(ABC, Generic[_Violation, _Penalty, _Owner]):
    """Violations, and their penalty in total and by class, rule, owner and day."""

    OWNER: ClassVar[str]
    """The word for what a violation is charged to: ``employee`` or ``tour``."""

    violations: tuple[_Violation, ...]

    @property
    def penalty(self) -> _Penalty:
        """The total of the soft rules. It says nothing of hard ones: see `feasible`."""
        return self._sum(self.violations)

    @property
    def hard_violations(self) -> tuple[_Violation, ...]:
        """The violations that make the roster infeasible."""
        return tuple(violation for violation in self.violations if violation.hard)

    @property
    def feasible(self) -> bool:
        """Whether the roster keeps every hard rule."""
        return not self.hard_violations

    @abstractmethod
    def confirms(self, claimed: Number | float) -> bool:
        """Tell whether a claim is the penalty."""

    def soft(self) -> Self:
        """Return the report without its hard violations."""
        return replace(self, violations=tuple(v for v in self.violations if not v.hard))

    def by_class(self) -> dict[RuleClass, _Penalty]:
        """Return the penalty of each of the four classes, zeros included."""
        return dict.fromkeys(RuleClass, self._sum(())) | self._totals(lambda v: v.rule_class)

    def by_rule(self) -> dict[str, _Penalty]:
        """Return the penalty of each broken rule, dearest first."""
        return self._totals(lambda violation: violation.rule)

    def by_owner(self) -> dict[_Owner | None, _Penalty]:
        """Return the penalty of each employee or tour, dearest first; None is what they share."""
        return self._totals(lambda violation: violation.owner)

    def by_day(self) -> dict[int, _Penalty]:
        """Return the penalty by the day on which each violation starts, in calendar order.

        A violation counts once, so the values add up to `penalty`. One that has no day in the
        horizon goes to day 0.
        """
        return dict(sorted(self._totals(lambda v: v.days[0] if v.days else 0).items()))

    @staticmethod
    @abstractmethod
    def _sum(violations: Iterable[_Violation]) -> _Penalty:
        """Add up penalties as exactly as their type allows."""

    def _totals(self, key: Callable[[_Violation], _Key]) -> dict[_Key, _Penalty]:
        groups = defaultdict(list)
        for violation in self.violations:
            groups[key(violation)].append(violation)
        totals = {name: self._sum(group) for name, group in groups.items()}
        return dict(sorted(totals.items(), key=lambda item: item[1], reverse=True))

    def _repr_html_(self) -> str:
        """List the hard violations, then the dearest. A list that is cut follows the totals."""
        title, totals = str(self).capitalize(), ""
        if len(self.violations) > _VIOLATIONS_SHOWN:
            by_rule = ((rule, figure(total)) for rule, total in self.soft().by_rule().items())
            title, totals = "Violations", html_table(title, ("Rule", "Penalty"), by_rule)
        rows = (
            ("hard" if v.hard else figure(v.penalty), v.rule, v.rule_class, v.message)
            for v in sorted(self.violations, key=lambda v: (not v.hard, -v.penalty))
        )
        head = ("Penalty", "Rule", "Class", "What is wrong")
        return totals + html_table(title, head, rows, _VIOLATIONS_SHOWN)

    def __str__(self) -> str:
        num_hard = len(self.hard_violations)
        soft = counted(len(self.violations) - num_hard, "violations")
        total = f"penalty {figure(self.penalty)} from {soft}"
        return f"infeasible: {counted(num_hard, 'hard violations')}; {total}" if num_hard else total

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"


AnyReport = BaseReport[Any, Any, Any]
"""A `Report` or a `TourReport`."""

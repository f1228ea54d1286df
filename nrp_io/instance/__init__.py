"""The Instance: one immutable model of a rostering problem, the same for every format.

`parts` has its shifts and employees. `shapes` says what each field may hold, `checker` checks one
value against its shape, and `checks` checks a whole instance.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields
from pathlib import Path
from typing import Any

from nrp_io.display import MOST_ROWS, html_table
from nrp_io.instance.checks import Fields, check
from nrp_io.instance.parts import Assignment, Employee, Shift, assignment_id
from nrp_io.rules import Cover, Number, Rule, RuleClass

__all__ = ["READER", "Assignment", "Employee", "Instance", "Shift", "assignment_id"]

READER = object()
"""Passed as `_origin` to skip the checks. Readers make their own, which can name a line."""


class _Itself:
    """The default of `_origin`, which lets an edit be checked against the instance it came from.

    `Instance(...)` takes the default from the class, and gets None. `dataclasses.replace` reads
    each argument from the old instance, and gets that instance. A stored field could do the same
    only by making every instance refer to itself.
    """

    def __get__(self, instance: object, owner: type) -> object:
        return instance


@dataclass(frozen=True, repr=False)
class Instance:
    """A rostering problem. Fields that are left out of comparison only describe it.

    Edit one with `dataclasses.replace`. Lists may stand for tuples and sets, at any depth.

    Attributes
    ----------
    start
        The date of day 0.
    format
        The name of the format that it was read from, such as ``asap-2.4``.
    assignment_skills
        If there are any, every assignment names one, and a roster holds ``Early/HeadNurse`` in
        place of ``Early``.
    reading
        How the rules were interpreted, in words, if the format leaves part of the scoring open.

    Raises
    ------
    InputError
        If any part is unsound, such as a duplicate ID, a float weight or a rule that names an
        unknown shift, employee or day. The message says which part.
    """

    start: dt.date
    num_days: int
    shifts: tuple[Shift, ...]
    employees: tuple[Employee, ...]
    cover: tuple[Cover, ...]
    name: str = field(default="", compare=False)
    organisation: str = field(default="", compare=False)
    format: str = field(default="", compare=False)
    path: Path | None = field(default=None, compare=False)
    _: KW_ONLY
    assignment_skills: tuple[str, ...] = ()
    reading: str = field(default="", compare=False)
    _origin: InitVar[Any] = _Itself()

    def __post_init__(self, _origin: Any) -> None:
        if _origin is not READER:
            values = self._by_field()
            check(values, _origin and _origin._by_field())
            for name, value in values.items():
                object.__setattr__(self, name, value)

    def _by_field(self) -> Fields:
        return {each.name: getattr(self, each.name) for each in fields(Instance)}

    @property
    def assignments(self) -> dict[str, Assignment]:
        """All that a roster's cell may hold, by its spelling: each shift, in each skill if any."""
        return {
            assignment_id(shift.id, skill): Assignment(shift.id, skill)
            for shift in self.shifts
            for skill in self.assignment_skills or (None,)
        }

    @property
    def values(self) -> tuple[tuple[str, ...], ...]:
        """The roster cell that each number in an array stands for: off, then each assignment."""
        return ((), *((id,) for id in self.assignments))

    def date(self, day: int) -> dt.date:
        """Return the date of a day, counted from 0."""
        return self.start + dt.timedelta(days=day)

    def rules(self) -> Iterator[Rule]:
        """Yield the cover rules, then each employee's."""
        yield from self.cover
        for employee in self.employees:
            yield from employee.rules

    def _repr_html_(self) -> str:
        facts = [
            ("Days", f"{self.num_days}, from {self.start} to {self.date(self.num_days - 1)}"),
            ("Employees", _counted_list([employee.id for employee in self.employees])),
            ("Shift types", _counted_list([shift.id for shift in self.shifts])),
        ]
        weights: dict[tuple[str, RuleClass, bool], list[Number]] = defaultdict(list)
        for rule in self.rules():
            weights[rule.name, rule.rule_class, rule.hard].append(rule.weight)
        rules = (
            (name, rule_class, "hard" if hard else _span(each), str(len(each)))
            for (name, rule_class, hard), each in weights.items()
        )
        return html_table(f"Instance {self.name}", (), facts) + html_table(
            "Rules" if weights else "No rules", ("Rule", "Class", "Weight", "Count"), rules
        )

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name}: {len(self.employees)} employees, {self.num_days} days, "
            f"{len(self.shifts)} shift types>"
        )


def _counted_list(ids: list[str]) -> str:
    shown = ", ".join(ids[:MOST_ROWS] + ["..."] * (len(ids) > MOST_ROWS))
    return f"{len(ids)}: {shown}" if ids else "0"


def _span(weights: list[Number]) -> str:
    return " to ".join(f"{float(end):.10g}" for end in sorted({min(weights), max(weights)}))

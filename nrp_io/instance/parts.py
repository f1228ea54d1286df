"""The shift types, employees and assignments that an Instance is made of."""

from dataclasses import dataclass, field
from typing import NamedTuple

from nrp_io.rules import EmployeeRule


@dataclass(frozen=True, slots=True)
class Shift:
    """A shift type. Times are minutes after the midnight that starts its day.

    Rules already hold all that the times imply for the score. With `auto_allocate` false a
    solver uses the shift only where it is pre-assigned.
    """

    id: str
    start: int | None = None
    end: int | None = None
    auto_allocate: bool = True
    name: str = field(default="", compare=False)
    colour: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Employee:
    """One line of the roster, with every rule whose penalty goes to it.

    `preassigned` holds (day, shift) pairs. Neither they nor `frozen_days` are scored: a solver
    keeps the pre-assigned shifts, and adds nothing on a frozen day. Where assignments name a
    skill, pre-assigned ones do too, and a solver adds none outside the employee's `skills`.
    """

    id: str
    rules: tuple[EmployeeRule, ...] = field(default=(), repr=False)
    skills: frozenset[str] = frozenset()
    preassigned: frozenset[tuple[int, str]] = frozenset()
    frozen_days: frozenset[int] = frozenset()
    name: str = field(default="", compare=False)
    contract: str = field(default="", compare=False)


class Assignment(NamedTuple):
    """A shift ID, and the skill in which the shift is worked if the instance asks for one."""

    shift: str
    skill: str | None = None


def assignment_id(shift: str, skill: str | None) -> str:
    """Spell an assignment as a roster holds it: ``Early/HeadNurse``, or ``Early`` with no skill."""
    return shift if skill is None else f"{shift}/{skill}"

"""What each field of the model holds. The checks and instance JSON both go by this table.

A "word" is what instance JSON calls a table, a record or a field. Words never change, even if the
Python class or attribute is renamed.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

from nrp_io import rules
from nrp_io.instance.parts import Employee, Shift


class Atom(Enum):
    """A single value."""

    TEXT = auto()
    ID = auto()
    FLAG = auto()
    INTEGER = auto()
    COUNT = auto()  # an integer that is not negative
    NUMBER = auto()
    WEIGHT = auto()  # a number that is not negative
    DAY = auto()
    DAY_OR_CARRY = auto()  # a day, or -1 for the run that is carried into the horizon
    SHIFT = auto()
    ASSIGNMENT = auto()  # a shift, with its skill where assignments name one
    SHIFT_OR_ASSIGNMENT = auto()
    EMPLOYEE = auto()


@dataclass(frozen=True, eq=False)
class Choice:
    """A member of an enumeration."""

    kind: type[StrEnum]


@dataclass(frozen=True, eq=False)
class Maybe:
    """A value or None."""

    item: Shape


@dataclass(frozen=True, eq=False)
class FixedTuple:
    """A tuple of fixed length, with the names of its parts for messages."""

    names: str
    items: tuple[Shape, ...]


@dataclass(frozen=True, eq=False)
class Many:
    """A tuple or a frozenset. Instance JSON stores repeated ones once, under the key `table`."""

    item: Shape
    kind: type = tuple
    table: str = ""


class Field(NamedTuple):
    """A field of a record. One that must be given has `dataclasses.MISSING` as its default."""

    attribute: str
    shape: Shape
    default: Any


@dataclass(frozen=True, eq=False)
class Record:
    """An object of the model, with its fields by their words."""

    kind: type
    fields: dict[str, Field]
    table: str = ""


@dataclass(frozen=True, eq=False)
class OneOf:
    """Any of several records, by their words."""

    records: dict[str, Record]

    def word(self, value: object) -> str | None:
        """Return the word for a value's class, if it is one of these."""
        return next((w for w, each in self.records.items() if isinstance(value, each.kind)), None)


Shape = Atom | Choice | Maybe | FixedTuple | Many | Record | OneOf


def _record(kind: type, table: str = "", /, **shapes: Shape | tuple[str, Shape]) -> Record:
    """Describe a class. Write ``word=("attribute", shape)`` where the two differ."""
    defaults = {field.name: field.default for field in dataclasses.fields(kind)}
    fields = {}
    for word, given in shapes.items():
        attribute, shape = given if isinstance(given, tuple) else (word, given)
        fields[word] = Field(attribute, shape, defaults[attribute])
    return Record(kind, fields, table)


def _rule(kind: type, /, **shapes: Shape) -> Record:
    return _record(kind, name=TEXT, weight=WEIGHT, hard=FLAG, subject=TEXT, **shapes)


TEXT, FLAG, INTEGER, COUNT = Atom.TEXT, Atom.FLAG, Atom.INTEGER, Atom.COUNT
NUMBER, WEIGHT, DAY, SHIFT_ID = Atom.NUMBER, Atom.WEIGHT, Atom.DAY, Atom.SHIFT

DAYS = Many(DAY, table="days")
"""Days in ascending order, as a tuple or a range."""
STAFF = Many(Atom.EMPLOYEE, frozenset, "staff")
"""Employees, as a set of IDs or as a `Qualified`."""
SKILLS = Many(TEXT, frozenset)
DAY_SET = Many(DAY, frozenset, "day_sets")
DAY_GROUPS = Many(DAYS, table="day_groups")
SHIFT_SET = Many(SHIFT_ID, frozenset, "shift_sets")
CELL = FixedTuple("day, shift", (DAY, Atom.SHIFT_OR_ASSIGNMENT))
ASSIGNMENT_SKILLS = Many(Atom.ID)
_OR_OFF = Maybe(SHIFT_ID)

LIMIT = _record(rules.Limit, sense=Choice(rules.Sense), bound=NUMBER, growth=Choice(rules.Growth))
TEST = _record(
    rules.DayTest,
    "tests",
    any_of=Maybe(SHIFT_SET),
    none_of=SHIFT_SET,
    true_on=DAY_SET,
    false_on=DAY_SET,
)
PATTERN = _record(
    rules.Pattern, "patterns", tests=Many(TEST, table="test_lists"), starts=DAYS, amount=INTEGER
)
COVER = _rule(
    rules.Cover, day=DAY, cells=Many(CELL), employees=Maybe(STAFF), limit=LIMIT, waived_below=COUNT
)
REQUEST = _rule(rules.Request, days=DAYS, unwanted=TEST, per_shift=FLAG)
EMPLOYEE_RULE = OneOf(
    {
        "request": REQUEST,
        "pairing": _rule(
            rules.Pairing,
            partner=Maybe(Atom.EMPLOYEE),
            together=FLAG,
            links=Many(
                FixedTuple("shift, days later, shift", (SHIFT_ID, INTEGER, SHIFT_ID)),
                frozenset,
                "links",
            ),
        ),
        "workload": _rule(
            rules.Workload,
            windows=DAY_GROUPS,
            values=Many(FixedTuple("shift, value", (SHIFT_ID, NUMBER)), table="values"),
            limit=LIMIT,
            offset=NUMBER,
            credit=NUMBER,
            credit_days=DAY_SET,
            rounding=Choice(rules.Rounding),
            decimals=Maybe(COUNT),
            threshold=NUMBER,
        ),
        "pattern-count": _rule(
            rules.PatternCount,
            patterns=Many(PATTERN, table="pattern_lists"),
            limit=LIMIT,
            offset=INTEGER,
        ),
        "pattern-choice": _rule(
            rules.PatternChoice, options=Many(FixedTuple("pattern, penalty", (PATTERN, WEIGHT)))
        ),
        "run": _rule(
            rules.Run,
            test=TEST,
            units=DAY_GROUPS,
            limit=LIMIT,
            whole=FLAG,
            carry=COUNT,
            spare_first=FLAG,
            spare_last=FLAG,
            neutral=DAY_SET,
            cuts=DAY_SET,
            excused=Many(Atom.DAY_OR_CARRY, frozenset),
        ),
        "run-lengths": _rule(
            rules.RunLengths,
            shifts=SHIFT_SET,
            lengths=Many(COUNT, frozenset),
            holidays=DAY_SET,
            carry=COUNT,
            carry_holidays=COUNT,
        ),
        "succession": _rule(
            rules.Succession,
            next_day=Many(
                FixedTuple("first, second, amount", (_OR_OFF, _OR_OFF, COUNT)), table="pairs"
            ),
            same_day=Many(
                FixedTuple("first, second, amount", (SHIFT_ID, SHIFT_ID, COUNT)),
                table="same_day_pairs",
            ),
            previous=Many(_OR_OFF, frozenset),
        ),
        "ratio": _rule(rules.Ratio, shifts=SHIFT_SET, limit=LIMIT),
        "required-skill": _rule(rules.RequiredSkill),
    }
)
SHIFT = _record(
    Shift,
    id=Atom.ID,
    start=Maybe(INTEGER),
    end=Maybe(INTEGER),
    auto_allocate=FLAG,
    name=TEXT,
    colour=TEXT,
)
EMPLOYEE = _record(
    Employee,
    id=Atom.ID,
    name=TEXT,
    contract=TEXT,
    skills=SKILLS,
    preassigned=Many(FixedTuple("day, shift", (DAY, Atom.ASSIGNMENT)), frozenset),
    frozen_days=DAY_SET,
    rules=Many(EMPLOYEE_RULE),
)

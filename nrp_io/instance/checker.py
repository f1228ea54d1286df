"""Check values against their shapes, and put them in the form in which the model stores them."""

import dataclasses
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Set
from fractions import Fraction
from itertools import chain, pairwise
from numbers import Integral, Real
from operator import is_
from typing import Any

from nrp_io import rules
from nrp_io.instance import shapes
from nrp_io.instance.parts import Employee, Shift, assignment_id
from nrp_io.instance.shapes import Atom, Choice, FixedTuple, Many, Maybe, OneOf, Record, Shape

MAX_INTEGER = 10**18
MAX_DECIMALS = 100
MAX_SHIFT_SKILL_PAIRS = 10_000
_SHIFT_ATOMS = Atom.SHIFT, Atom.ASSIGNMENT, Atom.SHIFT_OR_ASSIGNMENT


class ShapeError(Exception):
    """A value is unsound. Each enclosing value prefixes its own key or index to `place`."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(cause)
        self.cause, self.place = cause, place


def expected(what: str, value: object) -> ShapeError:
    """Return the error for a value that is not `what` it should be."""
    return ShapeError(f"expected {what}, not {value!r:.60}")


class Checker:
    """Knows the days, shifts and employees that rules may name.

    Attributes
    ----------
    skills
        Each employee's skills, by ID.
    named_shifts
        The shifts that the values checked so far have named.
    removed
        Employees who have left, and are taken out of each cover rule's set of IDs.
    """

    def __init__(
        self,
        num_days: int = 0,
        shifts: Collection[str] = (),
        assignment_skills: Collection[str] = (),
    ) -> None:
        self.num_days = num_days
        plain = {shift: shift for shift in shifts}
        skilled = _skilled(shifts, assignment_skills)
        self._shifts = {
            Atom.SHIFT: plain,
            Atom.ASSIGNMENT: skilled or plain,
            Atom.SHIFT_OR_ASSIGNMENT: plain | skilled,
        }
        self.skills: Mapping[str, frozenset[str]] = {}
        self.named_shifts: set[str] = set()
        self.removed: Set[str] = frozenset()
        # Rules share most of their parts, so each object is checked once. The entry holds the
        # object too, or else Python could give its id to another.
        self._known: dict[tuple[Shape, int], tuple[object, object]] = {}
        self._qualified: dict[frozenset[str], rules.Qualified] = {}

    def clean(self, shape: Shape, value: Any) -> Any:
        """Return the value itself if it is as the model stores it, or else a copy that is."""
        if isinstance(shape, Atom):
            return self._atom(shape, value)
        if isinstance(shape, Maybe):
            return None if value is None else self.clean(shape.item, value)
        key = shape, id(value)
        if key not in self._known:
            self._known[key] = value, self._compound(shape, value)
        return self._known[key][1]

    def _compound(self, shape: Choice | FixedTuple | Many | Record | OneOf, value: Any) -> Any:
        match shape:
            case Record():
                return self._record(shape, value)
            case Many():
                return self._many(shape, value)
            case FixedTuple():
                if not isinstance(value, tuple | list) or len(value) != len(shape.items):
                    raise expected(f"({shape.names})", value)
                return _same(value, tuple(map(self.clean, shape.items, value)))
            case OneOf():
                if word := shape.word(value):
                    return self._record(shape.records[word], value)
                if isinstance(value, rules.Cover):
                    raise ShapeError("a Cover belongs in the instance's cover")
                names = ", ".join(each.kind.__name__ for each in shape.records.values())
                raise expected(f"one of {names}", value)
            case Choice():
                if not isinstance(value, str) or value not in list(shape.kind):
                    raise expected(" or ".join(repr(each.value) for each in shape.kind), value)
                return shape.kind(value)

    def _atom(self, atom: Atom, value: Any) -> Any:
        if atom in (Atom.TEXT, Atom.ID, Atom.EMPLOYEE) or atom in _SHIFT_ATOMS:
            return self._text(atom, value)
        if atom is Atom.FLAG:
            if getattr(value, "ndim", 0) or value not in (True, False):
                raise expected("true or false", value)
            return bool(value)
        if atom in (Atom.NUMBER, Atom.WEIGHT):
            value = _exact(value)
        elif type(value) is not int and not isinstance(value, Integral):
            raise expected("an integer", value)
        elif abs(value := int(value)) >= MAX_INTEGER:
            raise ShapeError("the integer is too large: the limit is 18 digits")
        if value < 0 and atom in (Atom.COUNT, Atom.WEIGHT):
            raise ShapeError(f"expected 0 or more, not {value}")
        first = -1 if atom is Atom.DAY_OR_CARRY else 0
        if atom in (Atom.DAY, Atom.DAY_OR_CARRY) and not first <= value < self.num_days:
            raise ShapeError(f"day {value} is outside the horizon: num_days is {self.num_days}")
        return value

    def _text(self, atom: Atom, value: Any) -> str:
        if not isinstance(value, str):
            raise expected("text" if atom is Atom.TEXT else "an ID as text", value)
        if atom is Atom.ID and not value.strip():
            raise ShapeError("an ID cannot be blank")
        if atom is Atom.EMPLOYEE and value not in self.skills:
            raise ShapeError(f"unknown employee {value!r:.60}")
        if atom in _SHIFT_ATOMS:
            shifts = self._shifts[atom]
            if value not in shifts:
                if value in self._shifts[Atom.ASSIGNMENT]:
                    raise ShapeError(f"{value!r:.60} names a skill; this rule takes a shift alone")
                known = ", ".join(shifts) or "none"
                raise ShapeError(f"unknown shift {value!r:.60}; the instance has {known:.200}")
            self.named_shifts.add(shifts[value])
        return str(value)

    def _many(self, shape: Many, value: Any) -> Any:
        if shape is shapes.STAFF and isinstance(value, rules.Qualified):
            return self._holders(value)
        if shape is shapes.STAFF and self.removed and isinstance(value, frozenset):
            value = value - self.removed
        if shape is shapes.DAYS and isinstance(value, range) and value.step > 0:
            for day in (*value[:1], *value[-1:]):
                self._atom(Atom.DAY, day)
            return value
        holds_pairs = isinstance(value, Mapping) and type(shape.item) is FixedTuple
        given = value.items() if holds_pairs else value
        if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
            raise expected("a list" if shape.kind is tuple else "a set or a list", value)
        items = []
        for index, item in enumerate(given):
            try:
                items.append(self.clean(shape.item, item))
            except ShapeError as error:
                if shape.kind is tuple and not isinstance(shape.item, Atom):
                    error.place = f"[{index}]{_label(item)}{error.place}"
                raise
        if shape.kind is tuple and isinstance(value, Set):
            if shape is not shapes.DAYS:
                raise ShapeError("expected a list, not a set, which has no order")
            items.sort()
        if shape is shapes.DAYS:
            _ascending(items)
        return _same(value, items, shape.kind)

    def _holders(self, given: rules.Qualified) -> rules.Qualified:
        wanted = self.clean(shapes.SKILLS, given.skills)
        if wanted not in self._qualified:
            ids = (id for id, held in self.skills.items() if not held.isdisjoint(wanted))
            found = rules.Qualified(*wanted, ids=ids)
            self._qualified[wanted] = given if given == found else found
        return self._qualified[wanted]

    def _record(self, shape: Record, value: Any) -> Any:
        if not isinstance(value, shape.kind):
            raise expected(f"a {shape.kind.__name__}".replace("a E", "an E"), value)
        changes = {}
        for attribute, inner, default in shape.fields.values():
            if (given := getattr(value, attribute)) is default:
                continue
            try:
                if (cleaned := self.clean(inner, given)) is not given:
                    changes[attribute] = cleaned
            except ShapeError as error:
                error.place = f".{attribute}{error.place}"
                raise
        result: Any = value
        result = dataclasses.replace(result, **changes) if changes else result
        self.check_whole(result)
        return result

    def check_whole(self, value: object) -> None:
        """Check that the fields of one object, each already checked, agree with each other."""
        match value:
            case rules.Pattern(tests, starts) if starts and starts[-1] + len(tests) > self.num_days:
                raise ShapeError(
                    f"a pattern of {len(tests)} days that starts on day {starts[-1]} ends outside "
                    f"the horizon: num_days is {self.num_days}"
                )
            case rules.PatternChoice():
                if any(pattern.tests and len(pattern.starts) != 1 for pattern, _ in value.options):
                    raise ShapeError("each option's pattern needs exactly one start")
            case rules.Run():
                if not all(value.units):
                    raise ShapeError("each of the units needs at least one day")
                _ascending(chain.from_iterable(value.units), ".units")
            case rules.Workload():
                check_distinct((shift for shift, _ in value.values), "shift", ".values")
                if (value.decimals or 0) > MAX_DECIMALS:
                    raise ShapeError(f"the limit is {MAX_DECIMALS}", ".decimals")
            case rules.Request(per_shift=True) if value.unwanted.any_of is None:
                raise ShapeError("per_shift counts the shifts of unwanted.any_of, which has none")


def check_distinct(ids: Iterable[str], what: str, place: str = "") -> None:
    """Refuse an ID that is listed twice."""
    for id, count in Counter(ids).items():
        if count > 1:
            raise ShapeError(f"duplicate {what} ID {id!r:.60}: it is given {count} times", place)


def _skilled(shifts: Collection[str], skills: Collection[str]) -> dict[str, str]:
    """Map each assignment that names a skill to its shift, refusing two of one spelling."""
    check_distinct(skills, "skill")
    if len(shifts) * len(skills) > MAX_SHIFT_SKILL_PAIRS:
        raise ShapeError(f"the limit is {MAX_SHIFT_SKILL_PAIRS:,} pairs of a shift and a skill")
    pairs = [(assignment_id(shift, skill), shift) for shift in shifts for skill in skills]
    if pairs:
        check_distinct([*shifts, *(id for id, _ in pairs)], "assignment")
    return dict(pairs)


def _exact(value: Any) -> rules.Number:
    if type(value) is int or isinstance(value, Fraction):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and abs(real := float(value)) < MAX_INTEGER:
        instead = int(real) if real.is_integer() else f'fractions.Fraction("{real}")'
        raise ShapeError(f"{real} is a float, and penalties are exact; write {instead}")
    raise expected("an int or a fractions.Fraction", value)


def _ascending(days: Iterable[int], place: str = "") -> None:
    for first, second in pairwise(days):
        if first >= second:
            raise ShapeError(f"days must ascend, but {second} follows {first}", place)


def _same(value: Any, items: Iterable[object], kind: type = tuple) -> Any:
    same = all(map(is_, value, items)) if isinstance(value, tuple | frozenset) else False
    return value if same and type(value) is kind else kind(items)


def _label(item: object) -> str:
    if isinstance(item, Employee | Shift):
        return f" ({item.id!r:.60})"
    return f" ({item.name!r:.60})" if isinstance(item, rules.Rule) else ""

"""Read the values of instance JSON by their shapes, following numbers into the tables."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING
from fractions import Fraction
from typing import Any

from nrp_io.formats.parsing.limits import MAX_DAYS, MAX_ITEMS
from nrp_io.formats.parsing.strict_json import Value
from nrp_io.instance import shapes
from nrp_io.instance.checker import Checker, ShapeError
from nrp_io.instance.shapes import Atom, FixedTuple, Many, Maybe, OneOf, Record, Shape
from nrp_io.rules import Qualified

MAX_VALUES = 200_000_000
"""Values in a document, were each number of a rule or in a table replaced by what it stands for."""

_FRACTION = re.compile(r"-?[0-9]{1,100}(/[1-9][0-9]{0,99})?")


def _with_tables(shape: Shape) -> Iterator[Many | Record]:
    inner: list[Shape] = []
    match shape:
        case Maybe() | Many():
            inner = [shape.item]
        case FixedTuple():
            inner = list(shape.items)
        case Record():
            inner = [field.shape for field in shape.fields.values()]
        case OneOf():
            inner = list(shape.records.values())
    if isinstance(shape, Many | Record) and shape.table:
        yield shape
    for each in inner:
        yield from _with_tables(each)


TABLES = {each.table: each for top in (shapes.EMPLOYEE, shapes.COVER) for each in _with_tables(top)}


@contextmanager
def located(value: Value) -> Iterator[None]:
    """Give a failed check this value's file, line and key."""
    try:
        yield
    except ShapeError as error:
        raise value.error(f"{error.place[1:]}: {error.cause}".removeprefix(": ")) from None


class Decoder:
    """Reads and checks values. `size` counts them, with a shared one at each use."""

    def __init__(self, checker: Checker, keys: Mapping[str, Value]) -> None:
        self.checker, self.size = checker, 0
        self._tables = {name: keys[name].items(0, MAX_ITEMS) for name in TABLES if name in keys}
        self._shared: dict[tuple[str, int], tuple[Any, int]] = {}

    def grow(self, size: int, value: Value) -> None:
        """Count values, and refuse a small file that stands for too many."""
        self.size += size
        if self.size > MAX_VALUES:
            raise value.error(f"the instance is too large: the limit is {MAX_VALUES:,} values")

    def check_tables(self) -> None:
        """Read the entries that nothing has used, so that no fault is passed over."""
        for name, entries in self._tables.items():
            for number in range(len(entries)):
                self._entry(TABLES[name], number)

    def fields(self, shape: Record, keys: Mapping[str, Value]) -> dict[str, Any]:
        """Return the attributes that an object's members give."""
        fields = ((shape.fields[word], value) for word, value in keys.items())
        return {field.attribute: self.decode(field.shape, value) for field, value in fields}

    def decode(self, shape: Shape, value: Value) -> Any:
        """Return what a value stands for."""
        if isinstance(shape, Maybe):
            return None if value.data is None else self.decode(shape.item, value)
        if isinstance(shape, Many | Record) and shape.table and type(value.data) in (int, float):
            if value.data not in range(len(self._tables.get(shape.table, ()))):
                raise value.error(f'the table "{shape.table}" has no entry {value.data}')
            found, size = self._entry(shape, int(value.data))
            self.grow(size, value)
            return found
        return self._checked(shape, value)

    def _entry(self, shape: Many | Record, number: int) -> tuple[Any, int]:
        key = shape.table, number
        if key not in self._shared:
            before = self.size
            found = self._checked(shape, self._tables[shape.table][number])
            self._shared[key], self.size = (found, self.size - before), before
        return self._shared[key]

    def _checked(self, shape: Shape, value: Value) -> Any:
        found = self._unchecked(shape, value)
        self.grow(len(found) + 1 if isinstance(found, range) else 1, value)
        with located(value):
            return self.checker.clean(shape, found)

    def _unchecked(self, shape: Shape, value: Value) -> Any:
        data = value.data
        match shape:
            case Atom.NUMBER | Atom.WEIGHT:
                return _number(value)
            case Atom.FLAG if type(data) is not bool:
                raise value.expected("true or false")
            case Atom.INTEGER | Atom.COUNT | Atom.DAY | Atom.DAY_OR_CARRY if type(data) is not int:
                return value.whole(-(2**53), 2**53)
            case FixedTuple():
                count = len(shape.items)
                return tuple(map(self.decode, shape.items, value.items(count, count)))
            case Record():
                return shape.kind(**self.fields(shape, members(shape, value)))
            case shapes.DAYS if isinstance(data, dict):
                keys = value.members(["start", "stop"], ["step"])
                step = keys["step"].whole(1, MAX_DAYS) if "step" in keys else 1
                start, stop = (keys[key].whole(0, 2 * MAX_DAYS) for key in ("start", "stop"))
                return range(start, stop, step)
            case shapes.STAFF if isinstance(data, dict):
                return Qualified(*self.decode(shapes.SKILLS, value.members(["skills"])["skills"]))
            case Many():
                items = value.items(0, MAX_ITEMS)
                return shape.kind(self.decode(shape.item, item) for item in items)
        return data


def members(shape: Record, value: Value, *extra: str, without: str = "") -> dict[str, Value]:
    """Return a record's members, which include the `extra` keys and not the one it is `without`."""
    words = [word for word in shape.fields if word != without]
    required = [word for word in words if shape.fields[word].default is MISSING]
    return value.members([*extra, *required], [word for word in words if word not in required])


def _number(value: Value) -> int | Fraction:
    data = value.data
    if type(data) is int:
        return data
    decimal = type(data) is float and abs(data) < 2**53
    if not decimal and not (isinstance(data, str) and _FRACTION.fullmatch(data)):
        raise value.expected('a number, or a fraction such as "1/3"')
    number = Fraction(str(data))
    return number.numerator if number.denominator == 1 else number

"""Write an Instance as instance JSON. See docs/reference/instance-json.md."""

import dataclasses
import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from nrp_io import rules
from nrp_io.errors import UnsupportedError
from nrp_io.formats.native import INSTANCE_VERSION, INSTANCE_WORD
from nrp_io.formats.parsing.limits import check_size
from nrp_io.formats.parsing.strict_json import MAX_CHARACTERS
from nrp_io.instance import Instance, shapes
from nrp_io.instance.shapes import Atom, Choice, FixedTuple, Many, Maybe, Record, Shape

_SHORT = 12
"""A value of fewer characters is written out each time."""


@dataclasses.dataclass(eq=False)
class _Part:
    """A value that goes into a table if it recurs. Equal values are one part."""

    table: str
    data: Any
    uses: int = 0
    written: Any = None


def render(instance: Instance) -> bytes:
    """Return the document, with one shift, employee, rule or day of cover on each line."""
    check_size(
        UnsupportedError,
        days=instance.num_days,
        employees=len(instance.employees),
        shifts=len(instance.assignments),
    )
    # Checked anew, as an old pickle never was: what is written must be read back.
    instance = dataclasses.replace(instance, _origin=None)
    writer = _Writer()
    skills = list(instance.assignment_skills)
    described = {
        "organisation": instance.organisation,
        "source_format": instance.format,
        "reading": instance.reading,
    }
    document = {
        "format": INSTANCE_WORD,
        "version": INSTANCE_VERSION,
        "name": instance.name,
        **{key: text for key, text in described.items() if text},
        "start": instance.start.isoformat(),
        "num_days": instance.num_days,
        "shifts": [writer.encode(shapes.SHIFT, shift) for shift in instance.shifts],
        **({"assignment_skills": skills} if skills else {}),
        "employees": [
            writer.fields(shapes.EMPLOYEE, employee, "rules")
            | {"rules": writer.placed(employee.rules)}
            for employee in instance.employees
        ],
        "cover": writer.placed(instance.cover),
        "rules": writer.definitions,
    }
    writer.count(document)
    document = writer.share(document) | writer.tables
    members = (f'"{key}":{_lines(value)}' for key, value in document.items())
    text = "{\n" + ",\n".join(members) + "\n}\n"
    if len(text) > MAX_CHARACTERS:
        limit = f"the limit is {MAX_CHARACTERS >> 20} MiB"
        raise UnsupportedError(f"the instance is too large for instance JSON: {limit}")
    return text.encode()


def _text(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), default=lambda part: {"": id(part)})


def _lines(data: object) -> str:
    if isinstance(data, list) and data:
        return "[\n" + ",\n".join(map(_text, data)) + "\n]"
    return _text(data)


class _Writer:
    def __init__(self) -> None:
        self.definitions: list[object] = []
        self.tables: defaultdict[str, list[object]] = defaultdict(list)
        self._numbers: dict[str, int] = {}
        self._parts: dict[tuple[str, str], _Part] = {}
        # Keyed by identity, which is safe while the instance keeps every object alive.
        self._known: dict[tuple[Shape, int], _Part] = {}

    def placed(self, listed: Iterable[rules.Rule]) -> list[Any]:
        """Return rules' numbers in order, with those of one day as [day, number, ...]."""
        places: list[Any] = []
        for rule in listed:
            day, definition = self._definition(rule)
            number = self._numbers.setdefault(_text(definition), len(self.definitions))
            if number == len(self.definitions):
                self.definitions.append(definition)
            if day is None:
                places.append(number)
            elif places and isinstance(places[-1], list) and places[-1][0] == day:
                places[-1].append(number)
            else:
                places.append([day, number])
        return places

    def _definition(self, rule: rules.Rule) -> tuple[int | None, dict[str, Any]]:
        if isinstance(rule, rules.Cover):
            cells = [[day - rule.day, shift] for day, shift in rule.cells]
            fields = self.fields(shapes.COVER, rule, "day", "cells")
            return rule.day, {"type": "cover", **fields, "cells": cells}
        if isinstance(rule, rules.Request) and type(rule.days) is tuple and len(rule.days) == 1:
            return rule.days[0], {"type": "request", **self.fields(shapes.REQUEST, rule, "days")}
        word = shapes.EMPLOYEE_RULE.word(rule)
        assert word is not None
        return None, {"type": word, **self.fields(shapes.EMPLOYEE_RULE.records[word], rule)}

    def fields(self, shape: Record, value: object, *omitted: str) -> dict[str, Any]:
        """Return the fields that are not at their default."""
        return {
            word: self.encode(inner, item)
            for word, (attribute, inner, default) in shape.fields.items()
            if word not in omitted and (item := getattr(value, attribute)) != default
        }

    def encode(self, shape: Shape, value: Any) -> Any:
        """Return JSON data, with a part in the place of each value that has a table."""
        if isinstance(shape, Maybe):
            return None if value is None else self.encode(shape.item, value)
        if not isinstance(shape, Many | Record) or not shape.table:
            return self._spell(shape, value)
        if (shape, id(value)) not in self._known:
            data = self._spell(shape, value)
            part = self._parts.setdefault((shape.table, _text(data)), _Part(shape.table, data))
            self._known[shape, id(value)] = part
        return self._known[shape, id(value)]

    def _spell(self, shape: Shape, value: Any) -> Any:
        match shape:
            case Atom.NUMBER | Atom.WEIGHT:
                # Other languages read a larger JSON number inexactly.
                return int(value) if value.denominator == 1 and abs(value) < 2**53 else str(value)
            case Choice():
                return value.value
            case FixedTuple():
                return list(map(self.encode, shape.items, value))
            case Record():
                return self.fields(shape, value)
            case Many() if isinstance(value, range):
                days = value or range(0)
                step = {"step": days.step} if days.step > 1 else {}
                return {"start": days.start, "stop": days.stop, **step}
            case Many() if isinstance(value, rules.Qualified):
                return {"skills": sorted(value.skills)}
            case Many():
                if shape.kind is frozenset:
                    value = sorted(value, key=lambda item: (item is not None, item))
                return [self.encode(shape.item, item) for item in value]
        return value

    def count(self, data: Any) -> None:
        """Count the places where each part will stand."""
        if isinstance(data, _Part):
            data.uses += 1
            if data.uses == 1:
                self.count(data.data)
        elif isinstance(data, list | dict):
            for item in data.values() if isinstance(data, dict) else data:
                self.count(item)

    def share(self, data: Any) -> Any:
        """Replace each part by its data or, if it recurs, by its number in its table."""
        if isinstance(data, list):
            return [self.share(item) for item in data]
        if isinstance(data, dict):
            return {key: self.share(item) for key, item in data.items()}
        if not isinstance(data, _Part):
            return data
        if data.written is None:
            data.written = self.share(data.data)
            if data.uses > 1 and len(_text(data.written)) >= _SHORT:
                self.tables[data.table].append(data.written)
                data.written = len(self.tables[data.table]) - 1
        return data.written

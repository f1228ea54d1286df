"""Recognise an instance by what it asks for, whatever its file is called."""

import dataclasses
import datetime as dt
import hashlib
from collections.abc import Iterable
from enum import Enum
from fractions import Fraction
from functools import cache

from nrp_io.instance import Instance

# Tuples whose order changes no score. PatternChoice.options and Pattern.tests are not among them.
_UNORDERED = frozenset(
    {
        "cells",
        "cover",
        "employees",
        "next_day",
        "patterns",
        "rules",
        "same_day",
        "shifts",
        "values",
        "windows",
    }
)


def fingerprint(instance: Instance) -> str:
    """Return the SHA-256, in hex, of the parsed content of an instance.

    Names, line numbers, colours and the order of rules, shifts and employees play no part.
    Neither does a field at its default, so the model can gain one without changing any result.
    """
    return _digest(_Encoder().encode(instance))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def _compared_fields(kind: type) -> list[tuple[str, object]] | None:
    if not dataclasses.is_dataclass(kind):
        return None
    return sorted((item.name, item.default) for item in dataclasses.fields(kind) if item.compare)


class _Encoder:
    """Writes values as canonical text, visiting each shared object once."""

    def __init__(self) -> None:
        # Keyed by identity, which is safe while the instance keeps every object alive.
        self._known: dict[int, str] = {}
        # Keyed by value, as thousands of rules may each have their own range of the whole horizon.
        self._ranges: dict[range, str] = {}

    def encode(self, value: object) -> str:
        if type(value) is int:
            return str(value)
        text = self._known.get(id(value))
        if text is None:
            text = self._spell(value)
            if len(text) > 200:
                text = _digest(text)
            self._known[id(value)] = text
        return text

    def _spell(self, value: object) -> str:
        kind: type = type(value)
        if fields := _compared_fields(kind):
            parts = []
            for name, default in fields:
                item = getattr(value, name)
                if item is not default and (default is dataclasses.MISSING or item != default):
                    unordered = name in _UNORDERED and isinstance(item, tuple)
                    text = self._unordered(item) if unordered else self.encode(item)
                    parts.append(f"{name}={text}")
            return f"{kind.__name__}({','.join(parts)})"
        if isinstance(value, tuple):
            return f"({','.join(map(self.encode, value))})"
        if isinstance(value, range):
            if value not in self._ranges:
                self._ranges[value] = f"({','.join(map(str, value))})"
            return self._ranges[value]
        if isinstance(value, frozenset):
            return self._unordered(value)
        if isinstance(value, Enum):
            return f"<{value.value}>"
        if isinstance(value, str):
            return f"{len(value)}'{value}"
        if value is None or isinstance(value, bool | Fraction | dt.date):
            return str(value)
        raise TypeError(f"an instance cannot hold a {kind.__name__}")

    def _unordered(self, items: Iterable[object]) -> str:
        return f"{{{','.join(sorted(map(self.encode, items)))}}}"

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
def _compared_fields(kind: type) -> list[tuple[str, object]]:
    return sorted((item.name, item.default) for item in dataclasses.fields(kind) if item.compare)


class _Encoder:
    """Writes values as canonical text, visiting each shared object once."""

    def __init__(self) -> None:
        # Keyed by identity, which is safe while the instance keeps every object alive.
        self._known: dict[int, str] = {}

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
        if isinstance(value, tuple | range):
            return f"({','.join(map(self.encode, value))})"
        if isinstance(value, frozenset):
            return self._unordered(value)
        if isinstance(value, Enum):
            return f"<{value.value}>"
        if isinstance(value, str):
            return f"{len(value)}'{value}"
        if value is None or isinstance(value, bool | Fraction | dt.date):
            return str(value)
        parts = []
        for name, default in _compared_fields(type(value)):  # type: ignore[arg-type]
            item = getattr(value, name)
            if item != default:
                unordered = name in _UNORDERED and isinstance(item, tuple)
                parts.append(f"{name}={self._unordered(item) if unordered else self.encode(item)}")
        return f"{type(value).__name__}({','.join(parts)})"

    def _unordered(self, items: Iterable[object]) -> str:
        return f"{{{','.join(sorted(map(self.encode, items)))}}}"

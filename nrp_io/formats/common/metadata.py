"""What a roster file may say besides its assignments, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from nrp_io.rules import Number, Rule


@dataclass(frozen=True, slots=True, kw_only=True)
class Provenance:
    """Who found a roster, when and how. All is free text, and what is empty is left out."""

    found_by: str = ""
    date: str = ""
    algorithm: str = ""
    system: str = ""
    cpu: str = ""
    cpu_time: str = ""


class Violation(Protocol):
    """One broken rule, as the validator reports it. `employee` is None for cover."""

    @property
    def source(self) -> Rule: ...
    @property
    def employee(self) -> str | None: ...
    @property
    def days(self) -> tuple[int, ...]: ...
    @property
    def penalty(self) -> Number: ...
    @property
    def message(self) -> str: ...


@dataclass(frozen=True, slots=True)
class Metadata:
    """The score and origin of a roster. A format writes what it has a place for.

    Attributes
    ----------
    violations
        None if the roster was not scored.
    instance_file
        The instance's path, as seen from the roster's folder.
    absences
        Each employee and day of an absence that the instance does not know of.
    """

    penalty: Number | float | None
    violations: Sequence[Violation] | None
    provenance: Provenance
    instance_file: str
    absences: frozenset[tuple[str, int]] = frozenset()


def figure(value: Number | float) -> str:
    """Return a number in decimals, without an exponent."""
    if isinstance(value, float):
        value = Fraction(str(value))
    if value.denominator == 1:
        return str(value)
    return f"{Decimal(value.numerator) / value.denominator:f}"


def printable(text: str) -> str:
    """Return free text on one line, without the characters that XML cannot hold."""
    return "".join(filter(str.isprintable, " ".join(text.split())))

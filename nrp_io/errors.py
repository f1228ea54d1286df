"""The errors and warnings that the toolkit raises."""

from os import PathLike
from typing import NamedTuple


class NrpError(Exception):
    """Base class of every error that the toolkit raises."""


class InputError(NrpError):
    """A file or argument cannot be used. Prints as ``file:line: cause``."""

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        return f"{place}: {self.cause}" if place else self.cause


class UnsupportedError(InputError):
    """The input is well formed, but uses a feature that cannot be handled exactly."""


class Seen(NamedTuple):
    """What a roster file shows of its instance. `name` is empty if the file states none."""

    name: str = ""
    employees: frozenset[str] = frozenset()
    shifts: frozenset[str] = frozenset()
    num_days: int = 0


class MisfitError(InputError):
    """A roster file does not fit the instance.

    `seen` helps to find the one that it is for, and `faults` is the list that ends the message.
    """

    def __init__(
        self,
        cause: str,
        file: str | PathLike[str] | None = None,
        line: int | None = None,
        seen: Seen | None = None,
        faults: str = "",
    ) -> None:
        super().__init__(cause, file, line)
        self.seen, self.faults = seen or Seen(), faults


class ScoringError(NrpError):
    """A solver and the validator disagree on a roster, which is a fault in the toolkit."""


class NrpWarning(UserWarning):
    """The result stands, but rests on an assumption that the user should know of."""


class AbandonedError(Exception):
    """The search finished while its problem or model was being built. Users never see this."""

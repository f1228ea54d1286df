"""The errors and warnings that the toolkit raises."""

from os import PathLike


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


class ScoringError(NrpError):
    """A solver and the validator disagree on a roster, which is a fault in the toolkit."""


class NrpWarning(UserWarning):
    """The result stands, but rests on an assumption that the user should know of."""

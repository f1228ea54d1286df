"""The facts that the catalogue holds on an instance. `wording` puts them into words."""

from dataclasses import dataclass, replace
from typing import Self

from nrp_io.rules import Number


@dataclass(frozen=True, slots=True, kw_only=True)
class RecordFacts:
    """What is known about one published instance.

    Attributes
    ----------
    path
        Where the file lies inside a data folder, with forward slashes. Of an instance of several
        files, this and `sha256` describe the first.
    fingerprint, sha256
        Digests of the parsed content, and of the bytes of the published file. NSPLib's
        records have no fingerprint of their own.
    lower_bound
        A proved bound, if there is one.
    proved
        Whether `best_known` is optimal.
    second_hand
        Whether `best_known` is only quoted, by a source that shows no roster.
    better_roster
        The penalty of a roster that shows `best_known` to be wrong.
    thesis_penalty, thesis_seconds
        The result of improved CHAIR in Crowe (2012), and the time that it took.
    our_penalty, our_bound
        This project's own result, where it corrects `best_known`, there is none, or it raises
        INRC-II's `lower_bound`.
    our_bound_is_conditional
        `our_bound` is proved only among rosters with one shift a day.
    mode
        For INRC-II, ``static`` or ``multi-stage``. Every value of the record is of that mode.
    age, bound_source
        When `best_known` was found, and whose claim `lower_bound` is, where that is recorded.
    round, finalists_median
        INRC-II's ``selection`` or ``final`` round, and the median of the final's results.
    heuristic_values, flagged_values
        NSPLib's results of 2005: those that may be right, and those below our bound.
    """

    # A pickle stores the fields by position, so add a new one at the end.
    edition: str
    name: str
    path: str
    fingerprint: str
    sha256: str
    num_employees: int
    num_days: int
    num_shifts: int
    best_known: int | None
    lower_bound: int | None
    proved: bool
    second_hand: bool
    better_roster: int | None
    thesis_penalty: int | None
    thesis_seconds: int | None
    source: str
    note: str
    our_penalty: int | None = None
    our_bound: int | None = None
    mode: str | None = None
    age: str = ""
    round: str = ""
    bound_source: str = ""
    finalists_median: float | None = None
    heuristic_values: tuple[int, ...] = ()
    flagged_values: tuple[int, ...] = ()
    our_bound_is_conditional: bool = False

    def given_bound(self, bound: Number | float | None) -> Self:
        """Return a copy in which each heuristic result below a run's bound is flagged."""
        below = tuple(v for v in self.heuristic_values if bound is not None and v < bound)
        if not below:
            return self
        rest = tuple(value for value in self.heuristic_values if value not in below)
        return replace(
            self,
            best_known=min(rest, default=None),
            heuristic_values=rest,
            flagged_values=tuple(sorted({*self.flagged_values, *below})),
        )

    @property
    def is_corrected(self) -> bool:
        """Whether a roster or a bound shows `best_known` to be too high or too low."""
        if self.our_penalty is None or self.best_known is None:
            return self.better_roster is not None
        return not (self.our_bound or 0) <= self.best_known <= self.our_penalty

    @property
    def file(self) -> str:
        """The name of the published file."""
        return self.path.rpartition("/")[2]

    @property
    def full_name(self) -> str:
        """The name with its edition, such as ``asap-2.4/GPost``."""
        return f"{self.edition}/{self.name}"

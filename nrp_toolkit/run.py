"""What the results of all kinds of problem share.

It stands apart from `result` because `report` draws these, and a `Result` uses `report` to show
itself in a notebook.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

from nrp_io.mode import Mode
from nrp_io.roster import ChangedCell
from nrp_io.rules import Number
from nrp_validators import Report

__all__ = ["BaseResult", "Changes", "Condition", "Mode", "Progress", "Status", "among"]

_Roster = TypeVar("_Roster")
_Report = TypeVar("_Report")


class Status(StrEnum):
    """How much is known of a result's roster."""

    OPTIMAL = "optimal"  # its penalty meets a valid lower bound
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"  # no roster that keeps the hard rules was found


class Condition(StrEnum):
    """What a proof assumes of a roster, beyond the rules that the validator scores."""

    ONE_SHIFT_A_DAY = "one-shift-a-day"
    FIXED_CELLS = "fixed-cells"  # pre-assignments, frozen days, and shifts that are not allocated
    PAST_AND_ABSENCES = "past-and-absences"  # of a repair
    NO_MORE_CHANGES = "no-more-changes"  # than the repair that was found


def among(conditions: Iterable[str]) -> str:
    """Return the words that limit a claim to its conditions, to follow that claim."""
    words = {
        Condition.ONE_SHIFT_A_DAY.value: "have at most one shift a day",
        Condition.FIXED_CELLS.value: "keep the pre-assigned, frozen and reserved cells",
        Condition.PAST_AND_ABSENCES.value: "keep the past and the absences",
        Condition.NO_MORE_CHANGES.value: "change no more cells",
    }
    clauses = [words.get(condition, f"meet the condition {condition}") for condition in conditions]
    return f", among rosters that {' and '.join(clauses)}" if clauses else ""


class Progress(NamedTuple):
    """The incumbent's penalty and the lower bound at a moment of a run; None until there is one."""

    seconds: float
    penalty: Number | float | None
    lower_bound: Number | None


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What a repair did to a roster.

    Attributes
    ----------
    report_before
        The score of the old roster.
    changed_cells
        Each has `employee`, `day`, `date`, `before` and `after`. Absences are not among them.
    vacated_cells
        The shifts that absent employees gave up, in the same form.
    absences
        Each employee's ID and day of an absence, whether or not a shift was given up.
    from_day
        The first day that was free to change.
    """

    report_before: Report = field(repr=False)
    changed_cells: tuple[ChangedCell, ...]
    vacated_cells: tuple[ChangedCell, ...]
    absences: frozenset[tuple[str, int]] = field(repr=False)
    from_day: int
    change_weight: Number

    @property
    def changes(self) -> int:
        """The number of changed cells, without the absences."""
        return len(self.changed_cells)

    @property
    def penalty_before(self) -> Number:
        """The old roster's penalty."""
        return self.report_before.penalty


@dataclass(frozen=True)
class BaseResult(Generic[_Roster, _Report]):
    """A solver's best roster, as rescored by the validator, whatever the kind of instance.

    Attributes
    ----------
    lower_bound
        No feasible roster that meets the `conditions` has a lower penalty. None if the solver
        proved no bound, or it is proved that no roster is feasible.
    seconds, seconds_to_best
        Wall time from the start of the translation, without `compile_seconds`.
    compile_seconds
        Time taken to compile the solver, or to load it from the cache.
    history
        Every change of the incumbent or the bound; for tours, about 200 of them at most.
    interrupted
        The run was cut short by Ctrl-C or SIGTERM.
    proved_infeasible
        No roster that meets the `conditions` keeps the hard rules. If this is false while the
        status is ``infeasible``, one may exist that was not found.
    infeasibility_causes
        A sentence for each employee proved to have no tour, and each hard cover row, or day's
        rows together, proved to be out of reach. A proof need not have such a cause.
    mode
        ``static``, or ``multi-stage`` if each week was fixed before the next was seen.
    conditions
        What the bound, ``optimal`` and `proved_infeasible` assume. With none, they hold for every
        roster that the validator accepts.
    """

    roster: _Roster
    report: _Report = field(repr=False)
    status: Status
    lower_bound: Number | None
    seconds: float
    seconds_to_best: float
    compile_seconds: float
    solver: str
    seed: int
    threads: int
    history: tuple[Progress, ...] = field(repr=False)
    interrupted: bool = False
    proved_infeasible: bool = False
    infeasibility_causes: tuple[str, ...] = ()
    mode: Mode = Mode.STATIC
    conditions: tuple[Condition, ...] = ()

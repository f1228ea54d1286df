"""What `solve` returns, for each kind of problem."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

from nrp_io.hourly.schedule import Schedule
from nrp_io.mode import Mode
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_validators import Report
from nrp_validators.hourly import TourReport

__all__ = ["Condition", "Mode", "Progress", "Result", "Status", "TourResult", "among"]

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


def among(conditions: Iterable[str]) -> str:
    """Return the words that limit a claim to its conditions, to follow that claim."""
    words = {
        Condition.ONE_SHIFT_A_DAY.value: "have at most one shift a day",
        Condition.FIXED_CELLS.value: "keep the pre-assigned, frozen and reserved cells",
    }
    clauses = [words.get(condition, f"meet the condition {condition}") for condition in conditions]
    return f", among rosters that {' and '.join(clauses)}" if clauses else ""


class Progress(NamedTuple):
    """The incumbent's penalty and the lower bound at a moment of a run; None until there is one."""

    seconds: float
    penalty: Number | float | None
    lower_bound: Number | None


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


class Result(BaseResult[Roster, Report]):
    """The result for a nurse-rostering instance."""

    @property
    def penalty(self) -> Number:
        """The roster's penalty. Broken hard rules are not in it: see `feasible`."""
        return self.report.penalty

    @property
    def feasible(self) -> bool:
        """Whether the roster keeps every hard rule."""
        return self.report.feasible

    def __str__(self) -> str:
        outcome = f"penalty {self.penalty} ({self.status})"
        if self.proved_infeasible:
            outcome = "proved infeasible"
        elif not self.feasible:
            outcome = "no roster found that keeps the hard rules, though one may exist"
        elif self.status is not Status.OPTIMAL and self.lower_bound is not None:
            outcome += f", lower bound {self.lower_bound}"
        if self.proved_infeasible or self.feasible:
            outcome += among(self.conditions)
        line = f"{self.roster.instance.name}: {outcome}, {self.solver} in {self.seconds:.1f} s"
        if causes := self.infeasibility_causes:
            line += f". {causes[0]}" + f" And {len(causes) - 1} more." * (len(causes) > 1)
        return line

    def _repr_html_(self) -> str:
        """Show the roster's grid in a notebook."""
        from nrp_toolkit.report.roster_page import notebook_grid

        return notebook_grid(self)


class TourResult(BaseResult[Schedule, TourReport]):
    """A solver's best schedule of tours, under the same names as in a `Result`."""

    @property
    def penalty(self) -> float:
        """The schedule's penalty, as the validator scores it."""
        return self.report.penalty

    @property
    def feasible(self) -> bool:
        """Whether the schedule keeps the hard rules, as a solver's always does."""
        return self.report.feasible

    def __str__(self) -> str:
        outcome = f"penalty {self.penalty:.2f} ({self.status}), {len(self.roster.tours)} tours"
        return f"{self.roster.instance.name}: {outcome}, {self.solver} in {self.seconds:.1f} s"

"""What `solve` returns, for each kind of problem."""

from nrp_io.hourly.schedule import Schedule
from nrp_io.mode import Mode
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_toolkit.run import BaseResult, Condition, Progress, Status, among
from nrp_validators import Report
from nrp_validators.hourly import TourReport

__all__ = ["Condition", "Mode", "Progress", "Result", "Status", "TourResult", "among"]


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

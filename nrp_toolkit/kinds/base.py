"""What the toolkit needs to know of a kind of problem."""

from abc import ABC, abstractmethod
from os import PathLike
from typing import Any, Generic, TypeVar

import nrp_io
from nrp_datasets import Record
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_toolkit.result import Result, TourResult
from nrp_validators.base import AnyReport

AnyInstance = Instance | TourInstance
AnyRoster = Roster | Schedule
AnyResult = Result | TourResult

InstanceT = TypeVar("InstanceT", bound=AnyInstance)
RosterT = TypeVar("RosterT", bound=AnyRoster)
ResultT = TypeVar("ResultT", bound=AnyResult)


class Kind(ABC, Generic[InstanceT, RosterT, ResultT]):
    """A kind of problem: its model, validator, solvers, literature and page.

    Attributes
    ----------
    name
        Also the key of its solvers in `nrp_solvers.BUILT_IN`.
    takes_plug_ins
        Other people's functions can solve it.
    catalogued
        Its benchmarks have best-known values, and take submissions.
    max_history
        About how many steps a result's history keeps, or None for all.
    """

    name: str
    instance_type: type[InstanceT]
    roster_type: type[RosterT]
    result_type: type[ResultT]
    default_solver: str
    takes_plug_ins = False
    catalogued = False
    max_history: int | None = None

    # Rosters

    @abstractmethod
    def validate(self, instance: InstanceT, roster: RosterT) -> AnyReport:
        """Score a roster, independently of the solvers."""

    @abstractmethod
    def read_roster(self, path: str | PathLike[str], instance: InstanceT) -> RosterT:
        """Read a roster from a file of any format."""

    def roster_from(self, instance: InstanceT, data: object) -> RosterT | None:
        """Return the roster that plain Python data spells, or None if it spells none."""
        return None

    def render_csv(self, roster: RosterT) -> bytes:
        """Return a roster as CSV, which holds any roster exactly."""
        return nrp_io.render_roster(roster, "csv")

    @abstractmethod
    def page(self, roster: RosterT, result: ResultT | None) -> str:
        """Return a roster's HTML page, with the history of the run that found it, if any."""

    # The literature

    @abstractmethod
    def digest(self, instance: InstanceT) -> str:
        """Return a text that tells an instance's content from any other."""

    @abstractmethod
    def thesis(self, instance: InstanceT) -> tuple[float | None, float | None]:
        """Return the penalty and seconds in Crowe (2012), where they compare with ours."""

    def record(self, instance: InstanceT) -> Record | None:
        """Return the catalogue's record of the instance that has this content."""
        return None

    def framework_name(self, instance: InstanceT) -> str | None:
        """Return the name that the thesis's framework of instances has for this content."""
        return None


AnyKind = Kind[Any, Any, Any]

"""Read, solve, validate and compare nurse-rostering benchmarks."""

from nrp_io.errors import InputError, NrpError, NrpWarning, ScoringError, UnsupportedError
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule, Tour
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_toolkit.files import read_instance, read_roster, validate, write_instance, write_roster
from nrp_toolkit.report import write_report
from nrp_toolkit.result import Result, Status, TourResult
from nrp_toolkit.solving import solve
from nrp_toolkit.version import __version__
from nrp_validators import Report, Violation
from nrp_validators.hourly import TourReport, TourViolation

__all__ = [
    "InputError",
    "Instance",
    "NrpError",
    "NrpWarning",
    "Report",
    "Result",
    "Roster",
    "Schedule",
    "ScoringError",
    "Status",
    "Tour",
    "TourInstance",
    "TourReport",
    "TourResult",
    "TourViolation",
    "UnsupportedError",
    "Violation",
    "__version__",
    "read_instance",
    "read_roster",
    "solve",
    "validate",
    "write_instance",
    "write_report",
    "write_roster",
]

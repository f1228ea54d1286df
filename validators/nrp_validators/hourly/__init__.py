"""Score a schedule of tours against its instance, independently of the solvers."""

from nrp_validators.hourly.report import TourReport, TourViolation
from nrp_validators.hourly.validator import validate_schedule

__all__ = ["TourReport", "TourViolation", "validate_schedule"]

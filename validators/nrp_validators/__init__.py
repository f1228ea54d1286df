"""Score a roster against its instance, independently of the solvers."""

from nrp_validators.report import Report, Violation
from nrp_validators.validator import validate

__all__ = ["Report", "Violation", "validate"]

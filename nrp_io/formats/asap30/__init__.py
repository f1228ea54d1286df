"""The reader of ASAP 3.0 instances, which compiles each rule into `nrp_io.rules`."""

from nrp_io.formats.asap30.grammar import errors
from nrp_io.formats.asap30.reader import read

__all__ = ["errors", "read"]

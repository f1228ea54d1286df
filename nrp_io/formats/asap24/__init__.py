"""The reader of ASAP 2.4 instances, which compiles each rule and its quirks into `nrp_io.rules`."""

from nrp_io.formats.asap24.grammar import EXTENSIONS, errors
from nrp_io.formats.asap24.reader import read

__all__ = ["EXTENSIONS", "errors", "read"]

"""The reader of INRC-I instances, from the First International Nurse Rostering Competition."""

from nrp_io.formats.inrc1.grammar import errors
from nrp_io.formats.inrc1.reader import read

__all__ = ["errors", "read"]

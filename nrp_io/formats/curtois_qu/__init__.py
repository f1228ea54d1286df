"""The reader of the text format of Curtois and Qu (Instance1 to Instance24)."""

from nrp_io.formats.curtois_qu.reader import read
from nrp_io.formats.curtois_qu.tables import parse

__all__ = ["parse", "read"]

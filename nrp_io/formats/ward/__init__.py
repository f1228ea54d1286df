"""The ward file: our own format, in TOML, for people who describe a ward by hand."""

import os
import re
from typing import TYPE_CHECKING

from nrp_io.formats.spec import CERTAIN, InstanceFormat, lazy

if TYPE_CHECKING:
    from nrp_io.formats.parsing.input_file import InputFile

WORD = "nrp-ward"
VERSION = 1

_DECLARED = re.compile(rf"""^[ \t]*+format[ \t]*+=[ \t]*+["']{WORD}["']""", re.M | re.I)


def _recognise(file: "InputFile") -> int:
    named = os.fspath(file.path).lower().endswith(".toml")
    return CERTAIN if not file.is_xml and (named or _DECLARED.search(file.text)) else 0


INSTANCE = InstanceFormat(
    name=WORD,
    title="ward file",
    extensions=(".toml",),
    recognise=_recognise,
    read=lazy("ward.reader.read"),
)

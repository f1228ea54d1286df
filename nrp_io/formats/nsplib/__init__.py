"""NSPLib (Vanhoucke and Maenhout): a problem file with a case file, as ``1.nsp:9.gen``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from nrp_io.formats.spec import CERTAIN, InstanceFormat, RosterFormat, lazy

if TYPE_CHECKING:
    from nrp_io.formats.parsing.input_file import InputFile

ANY_SUCCESSION = "any-succession"
"""The suffix that drops the inferred rule on successions."""
USAGE = "give a problem with its case, as PROBLEM.nsp:CASE.gen or by a name such as N30/27:9"

# The tutorial calls case files .cc, though the published ones are .gen.
_EXTENSIONS = ".nsp", ".gen", ".cc"
_INTEGERS = re.compile(r"(?:\s*+\d{1,9}+(?!\d))++\s*+", re.ASCII)


def is_part(file: InputFile) -> bool:
    """Tell a problem or a case. They hold only integers, and the first few say how many."""
    if not _INTEGERS.fullmatch(file.text):
        return False
    if _has_extension(file):
        return True
    numbers = file.text.split()
    if len(numbers) < 3:
        return False
    first, second, third = map(int, numbers[:3])
    problem = 3 + (first + 1) * second * third  # nurses, days, shifts; demand; preferences
    case = 6 + 4 * second  # days, shifts; two ranges; two more for each shift
    return min(first, second) > 1 and len(numbers) in (problem, case)


def _has_extension(file: InputFile) -> bool:
    return Path(file.path).suffix.lower() in _EXTENSIONS


def _recognise(file: InputFile) -> int:
    parts = file.parts
    ours = len(parts) > 1 and (any(map(_has_extension, parts)) or is_part(parts[0]))
    return CERTAIN if ours else 0


INSTANCE = InstanceFormat(
    name="nsplib",
    title="NSPLib",
    recognise=_recognise,
    several=True,
    read=lazy("nsplib.reader.read"),
    has_dates=False,
    roster_format="roster",
)
MATRIX = RosterFormat(
    name="nsplib-matrix", fits=lazy("nsplib.matrix.fits"), read=lazy("nsplib.matrix.read")
)

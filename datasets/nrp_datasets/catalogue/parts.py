"""The files of INRC-II and NSPLib, and the names that combine them into instances."""

import csv
import hashlib
import re
from functools import cache
from typing import NamedTuple

from nrp_datasets.catalogue.record import CATALOGUE_FILE, Part, Record
from nrp_io.errors import InputError
from nrp_io.formats import instance_format


class ProblemSet(NamedTuple):
    """One of NSPLib's six folders of problems."""

    num_nurses: int
    num_days: int
    problems: range
    cases: range


NSPLIB_SETS = {
    **{f"N{n}": ProblemSet(n, 7, range(1, 7291), range(1, 9)) for n in (25, 50, 75, 100)},
    **{f"N{n}": ProblemSet(n, 28, range(1, 961), range(9, 17)) for n in (30, 60)},
}
NSPLIB_SHIFTS = 4  # the last is the day off

_INRC2_NAME = re.compile(r"(?:inrc2/)?(n[0-9]{1,4}w[0-9]{1,2})(?:_([^/.]*))?")
_NSPLIB_NAME = re.compile(r"(?:nsplib/)?(n[0-9]{1,4})(?:/([0-9]{1,9}))?(?::([^/.]*))?")
_NSPLIB_FILE = re.compile(r"(?:^|/)(N[0-9]{2,3})/([1-9][0-9]{0,3})\.nsp$")


class Combination(NamedTuple):
    """An instance of several files: its name as published, its files, and its reader's options."""

    name: str
    parts: tuple[Part, ...]
    options: tuple[str, ...] = ()


@cache
def known_parts() -> dict[str, Part]:
    """Return each file whose checksum is known, by its path in a data folder."""
    with CATALOGUE_FILE.with_name("parts.csv").open(encoding="utf-8") as file:
        return {row["path"]: Part(**row) for row in csv.DictReader(file)}


def combination_named(name: str) -> Combination | None:
    """Return what ``n035w4_0_1-7-1-8`` or ``N30/27:9`` stands for; None for any other sort of name.

    Raises
    ------
    InputError
        If the name is of either sort, but incomplete or out of range.
    """
    text = name.casefold().replace("\\", "/")
    try:
        if found := _INRC2_NAME.fullmatch(text):
            return _inrc2(found[1], found[2] or "")
        if found := _NSPLIB_NAME.fullmatch(text):
            return _nsplib(found[1].upper(), found[2] or "", *(found[3] or "").split(":"))
    except InputError as error:
        raise InputError(error.cause, name) from None
    return None


def parts_of(record: Record) -> tuple[Part, ...]:
    """Return the files of a record that has several, and nothing for any other."""
    found = combination_named(record.name) if instance_format(record.edition).several else None
    return found.parts if found else ()


def _inrc2(data_set: str, choice: str) -> Combination:
    known = known_parts()
    folder = f"inrc2/instances/{data_set}"
    if f"{folder}/Sc-{data_set}.txt" not in known:
        sets = ", ".join(path.split("/")[2] for path in known if "/Sc-" in path)
        raise InputError(f"INRC-II has no data set {data_set}; its sets are {sets}")
    num_weeks = int(data_set.partition("w")[2])
    example = f"{data_set}_0_{'-'.join(map(str, range(num_weeks)))}"
    if not re.fullmatch(r"[0-9]+_[0-9]+(-[0-9]+)*", choice):
        raise InputError(
            f"an INRC-II instance is a data set, a history and {num_weeks} weeks, as in {example}"
        )
    history, *weeks = re.split("[_-]", choice)
    if history not in ("0", "1", "2"):
        raise InputError(f"an INRC-II data set has the histories 0 to 2, not {history}")
    if len(weeks) != num_weeks:
        cause = f"the INRC-II data set {data_set} takes {num_weeks} weeks, not {len(weeks)}"
        raise InputError(f"{cause}, as in {example}")
    if wrong := [week for week in weeks if len(week) > 1]:
        raise InputError(f"an INRC-II data set has the weeks 0 to 9, not {wrong[0]}")
    files = [f"Sc-{data_set}", f"H0-{data_set}-{history}", *(f"WD-{data_set}-{w}" for w in weeks)]
    return Combination(f"{data_set}_{choice}", tuple(known[f"{folder}/{f}.txt"] for f in files))


def _nsplib(folder: str, problem: str, case: str, *options: str) -> Combination:
    if folder not in NSPLIB_SETS:
        raise InputError(f"NSPLib has no set {folder}; its sets are {', '.join(NSPLIB_SETS)}")
    _, _, problems, cases = NSPLIB_SETS[folder]
    allowed = f"{cases[0]} to {cases[-1]}"
    if not problem or not re.fullmatch("[0-9]{1,9}", case):
        raise InputError(
            f"an NSPLib instance is a problem and a case from {allowed}, "
            f"as in {folder}/{problem or 1}:{cases[0]}"
        )
    if int(problem) not in problems:
        raise InputError(f"NSPLib's {folder} has the problems 1 to {problems[-1]}, not {problem}")
    if int(case) not in cases:
        raise InputError(f"NSPLib's {folder} takes the cases {allowed}, not {case}")
    parts = _problem(folder, int(problem)), known_parts()[f"nsplib/Cases/{int(case)}.gen"]
    return Combination(f"{folder}/{int(problem)}:{int(case)}", parts, options)


def _problem(folder: str, number: int) -> Part:
    path = f"nsplib/{folder}/{number}.nsp"
    return known_parts().get(path) or Part(path=path, fingerprint="", sha256="")


def problem_at(path: str) -> Part | None:
    """Return the NSPLib problem that a path ending like ``N30/27.nsp`` claims to be."""
    found = _NSPLIB_FILE.search(path.replace("\\", "/"))
    if found and found[1] in NSPLIB_SETS and int(found[2]) in NSPLIB_SETS[found[1]].problems:
        return _problem(found[1], int(found[2]))
    return None


def part_with(content: bytes) -> Part | None:
    """Return the file that has these words, whatever its spacing and line ends."""
    return _by_fingerprint().get(_fingerprint(content))


def fits(content: bytes, part: Part) -> bool:
    """Tell whether this is the file. With no checksum, only its set's size can be checked."""
    if part.fingerprint:
        return _fingerprint(content) == part.fingerprint
    nurses, days, _, _ = NSPLIB_SETS[part.path.split("/")[1]]
    words = content.split()
    return (
        words[:3] == [b"%d" % size for size in (nurses, days, NSPLIB_SHIFTS)]
        and len(words) == 3 + (1 + nurses) * days * NSPLIB_SHIFTS
        and all(map(bytes.isdigit, words))
    )


def copies_of(part: Part) -> list[Part]:
    """Return all the files with this content: in the hidden sets, histories 1 and 2 are equal."""
    if not part.fingerprint:
        return [part]
    return [other for other in known_parts().values() if other.fingerprint == part.fingerprint]


@cache
def _by_fingerprint() -> dict[str, Part]:
    return {part.fingerprint: part for part in known_parts().values()}


def _fingerprint(content: bytes) -> str:
    words = content.removeprefix(b"\xef\xbb\xbf").split()
    return hashlib.sha256(b" ".join(words)).hexdigest()

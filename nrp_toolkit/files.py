"""Reading, scoring and writing, for nurse-rostering and tour-scheduling instances alike."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import Any, overload

import nrp_io
from nrp_datasets import locate_instance
from nrp_datasets.locate import name_of_files
from nrp_io import Provenance
from nrp_io.atomic import write_bytes
from nrp_io.errors import InputError
from nrp_io.formats.instances import accepted
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_toolkit.kinds import AnyInstance, AnyResult, AnyRoster, kind_of
from nrp_toolkit.result import Result, TourResult
from nrp_toolkit.run import BaseResult, Changes
from nrp_validators import Report
from nrp_validators.base import AnyReport
from nrp_validators.hourly import TourReport


def read_instance(name: str | PathLike[str]) -> Instance | TourInstance:
    """Read an instance.

    Parameters
    ----------
    name
        A path, ``ward`` for the built-in example, or a catalogue name in any letter case, such as
        ``GPost`` or ``asap-2.4/GPost``. An existing file wins over a name. Names are looked for
        in ``$NRP_DATA``, then in the user's cache, and are otherwise downloaded into that.
        A name such as ``tour-D5-CS1``, or a JSON file of tours, gives a `TourInstance`.
        INRC-II's files are given as a folder, or joined as ``SCENARIO:HISTORY:WEEK:WEEK``.

    Raises
    ------
    InputError
        If there is no such instance, it cannot be downloaded, or its file is faulty.
    """
    if isinstance(name, AnyInstance):
        return name
    _check_path(name, 'read_instance("GPost") takes a name or a path')
    return nrp_io.read_instance(locate_instance(name))


def ward(content: Mapping[str, Any]) -> Instance:
    """Build an instance from the content of a ward file, given as a dict.

    A float stands for the decimal that it prints as. Files are sought from the working folder.

    Raises
    ------
    InputError
        If the content is faulty. The error gives the keys that lead to the first fault.
    """
    # Imported here so that no other format waits for this one's reader.
    from nrp_io.formats.ward.reader import from_dict

    if not isinstance(content, Mapping):
        raise InputError(
            f"ward() takes a dict, not this {type(content).__name__}; "
            'read a file with read_instance("ward.toml")'
        )
    instance = accepted(from_dict(content), "the ward")
    assert isinstance(instance, Instance)
    return instance


def as_instance(given: object) -> AnyInstance:
    """Return an instance as it is, or read the one that a name or path stands for."""
    if isinstance(given, AnyInstance):
        return given
    if isinstance(given, str | PathLike):
        return read_instance(given)
    raise InputError(
        "pass an instance from read_instance(), or its name or path, "
        f"in place of this {type(given).__name__}"
    )


def as_roster(given: object, instance: AnyInstance) -> AnyRoster | None:
    """Return the roster that a result holds, a file holds or a dict of lines spells, if any."""
    kind = kind_of(instance)
    given = getattr(given, "roster", given)
    if isinstance(given, str | PathLike):
        return read_roster(given, instance)
    if not isinstance(given, AnyRoster):
        return kind.roster_from(instance, given)
    if kind_of(given) is not kind:
        wanted = kind.roster_type.__name__
        raise InputError(f"{instance.name} takes a {wanted}, not a {type(given).__name__}")
    return given


def _check_path(path: object, usage: str) -> None:
    if not isinstance(path, str | PathLike):
        raise InputError(f"{usage}, not this {type(path).__name__}")


def _check_format(format: object) -> None:
    if not isinstance(format, str | None):
        raise InputError(f"pass the format by its name, not this {type(format).__name__}")


@overload
def read_roster(path: str | PathLike[str], instance: Instance) -> Roster: ...
@overload
def read_roster(path: str | PathLike[str], instance: TourInstance) -> Schedule: ...
def read_roster(path: str | PathLike[str], instance: Instance | TourInstance) -> Roster | Schedule:
    """Read a roster, or a tour-scheduling instance's schedule, in whichever format the file is.

    Raises
    ------
    InputError
        If the file is faulty, or does not fit the instance. The error gives the line.

    Warns
    -----
    NrpWarning
        If the reading rests on an assumption, such as that the ID ``1`` stands for ``001``.
    """
    _check_path(path, "read_roster(path, instance) takes the roster's path first")
    instance = as_instance(instance)
    roster: AnyRoster = kind_of(instance).read_roster(path, instance)
    return roster


@overload
def validate(instance: Instance, roster: Roster | Schedule) -> Report: ...
@overload
def validate(instance: TourInstance, roster: Roster | Schedule) -> TourReport: ...
def validate(instance: Instance | TourInstance, roster: Roster | Schedule) -> AnyReport:
    """Score a roster or a schedule, independently of the solvers.

    A name or path may stand for the instance, and a result, path or dict of lines for the roster.

    Raises
    ------
    InputError
        If it does not fit the instance.
    """
    swapped = isinstance(getattr(instance, "roster", instance), AnyRoster)
    if swapped or isinstance(roster, AnyInstance):
        raise InputError("validate(instance, roster) takes the instance first, then the roster")
    instance = as_instance(instance)
    if (found := as_roster(roster, instance)) is None:
        raise InputError(
            "pass a roster from read_roster(), a result of solve(), or a roster's path, "
            f"in place of this {type(roster).__name__}"
        )
    return kind_of(instance).validate(instance, found)


def write_instance(
    instance: Instance | TourInstance, path: str | PathLike[str], format: str | None = None
) -> None:
    """Write a nurse-rostering instance in one step.

    Parameters
    ----------
    format
        ``asap-3.0``, ``instance-json``, ``json``, ``mps`` or ``lp``. By default the extension
        decides: ``.ros`` and ``.xml`` stand for the first, and ``.json`` for Problem JSON. Only
        ``instance-json`` is read back as an equal instance.

    Raises
    ------
    UnsupportedError
        If the instance is one of tour scheduling, or a rule has no exact form in the format.
    InputError
        If the format is unknown or the file cannot be written.
    """
    _check_path(path, "write_instance(instance, path) takes the file's path second")
    _check_format(format)
    nrp_io.write_instance(as_instance(instance), path, format)


def write_roster(
    roster: Roster | Schedule | BaseResult[Any, Any],
    path: str | PathLike[str],
    format: str | None = None,
    *,
    provenance: Provenance | None = None,
    instance_file: str | None = None,
) -> None:
    """Write a roster. A penalty or violations in the file are the validator's.

    Parameters
    ----------
    roster
        A roster, or a result. A workbook shows the absences of a repair's result as leave.
    path
        The file, which is replaced in one step or not at all.
    format
        ``roster``, ``schedule``, ``inrc1``, ``csv``, ``grid`` or ``xlsx``. By default the extension
        decides; ``.xml`` is ``inrc1`` for an INRC-I instance and ``schedule`` for any other, and
        ``.tsv`` or ``.txt`` is ``grid``. A schedule of tours is ``csv`` or ``json``. For an
        INRC-II instance, ``inrc2``, ``inrc2-json`` and ``inrc2-xml`` write a folder of weekly
        solutions, and a path without an extension stands for the first.
    provenance
        Who found the roster, when and how, for the formats that have a place for it.
    instance_file
        How a ``.roster`` names its instance; by default, the path from the roster's folder.

    Raises
    ------
    InputError
        If the format is unknown or the file cannot be written.
    """
    _check_path(path, "write_roster(roster, path) takes the file's path second")
    _check_format(format)
    absences = roster.absences if isinstance(roster, Changes) else frozenset()
    roster = getattr(roster, "roster", roster)
    if not isinstance(roster, AnyRoster):
        raise InputError(
            "write_roster(roster, path) takes a result of solve(), a roster from read_roster() or "
            f"Roster(instance, lines), not this {type(roster).__name__}"
        )
    if not isinstance(provenance, Provenance | None):
        raise InputError("pass provenance=nrp_toolkit.Provenance(found_by=...)")
    report = kind_of(roster).validate(roster.instance, roster)
    nrp_io.write_roster(
        roster,
        path,
        format,
        penalty=report.penalty,
        violations=report.violations,
        provenance=provenance,
        absences=absences,
        instance_file=instance_file or name_of_files(roster.instance.name, roster.instance.path),
    )


def write_report(
    subject: Roster | Result | Schedule | TourResult, path: str | PathLike[str]
) -> None:
    """Write one self-contained HTML page. Its penalty and violations are the validator's.

    Parameters
    ----------
    subject
        A roster or a schedule of tours; or a solver's result, which adds the incumbent and the
        bound over time.
    path
        The file, which is replaced in one step or not at all.

    Raises
    ------
    InputError
        If an argument is of another kind, or the file cannot be written.
    """
    _check_report_arguments(subject, path)
    roster, result = (
        (subject.roster, subject) if isinstance(subject, AnyResult) else (subject, None)
    )
    page = kind_of(roster).page(roster, result)
    write_bytes(path, page.encode(errors="replace"))


def _check_report_arguments(subject: object, path: object) -> None:
    if not isinstance(subject, AnyRoster | AnyResult):
        cause = f"write_report takes a roster, schedule or result, not {type(subject).__name__}"
        if isinstance(path, AnyRoster | AnyResult):
            raise InputError(f'{cause}; pass it first, as in write_report(roster, "page.html")')
        raise InputError(f"{cause}; pass what solve(instance) or read_roster(file, instance) gives")
    name = fspath(path) if isinstance(path, str | PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        given = type(path).__name__ if name is None else repr(name)
        raise InputError(f'write_report needs a file\'s name, such as "page.html", not {given}')

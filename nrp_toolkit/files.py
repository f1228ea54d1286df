"""Reading instances by name, and writing rosters with their true penalty."""

from os import PathLike

from nrp_datasets import locate_instance
from nrp_io.formats import rosters
from nrp_io.formats.instances import read_instance as read_instance_file
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_validators import validate


def read_instance(name: str | PathLike[str]) -> Instance:
    """Read an instance.

    Parameters
    ----------
    name
        A path, ``ward`` for the built-in example, or a catalogue name in any letter case, such as
        ``GPost`` or ``asap-2.4/GPost``. An existing file wins over a name. Names are looked for
        in ``$NRP_DATA``, then in the user's cache, and are otherwise downloaded into that.

    Raises
    ------
    InputError
        If there is no such instance, it cannot be downloaded, or its file is faulty.
    """
    return read_instance_file(locate_instance(name))


def write_roster(
    roster: Roster,
    path: str | PathLike[str],
    format: str | None = None,
    *,
    provenance: rosters.Provenance | None = None,
    instance_file: str | None = None,
) -> None:
    """Write a roster. A penalty or violations in the file are the validator's.

    Parameters
    ----------
    path
        The file, which is replaced in one step or not at all.
    format
        ``roster``, ``schedule``, ``inrc1``, ``csv``, ``grid`` or ``xlsx``. By default the extension
        decides; ``.xml`` is ``inrc1`` for an INRC-I instance and ``schedule`` for any other, and
        ``.tsv`` or ``.txt`` is ``grid``.
    provenance
        Who found the roster, when and how, for the formats that have a place for it.
    instance_file
        What a ``.roster`` gives as its instance; by default the way to it from the roster's folder.

    Raises
    ------
    InputError
        If the format is unknown or the file cannot be written.
    """
    rosters.choose_format(path, format)
    report = validate(roster.instance, roster)
    rosters.write_roster(
        roster,
        path,
        format,
        penalty=report.penalty,
        violations=report.violations,
        provenance=provenance,
        instance_file=instance_file,
    )

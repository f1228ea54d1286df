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
        in ``$NRP_DATA``, then in the user's cache.

    Raises
    ------
    InputError
        If there is no such instance, or its file is faulty.
    """
    return read_instance_file(locate_instance(name))


def write_roster(roster: Roster, path: str | PathLike[str], format: str | None = None) -> None:
    """Write a roster. Where the format has a place for a penalty, it gets the validator's.

    Parameters
    ----------
    path
        The file, which is replaced in one step or not at all.
    format
        ``schedule`` or ``csv``. By default the extension decides: ``.xml`` or ``.roster`` for the
        first, ``.csv`` for the second.

    Raises
    ------
    InputError
        If the format is unknown or the file cannot be written.
    """
    rosters.write_roster(roster, path, format, penalty=validate(roster.instance, roster).penalty)

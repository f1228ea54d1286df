"""A roster and its violations as one HTML page."""

from os import PathLike

from nrp_io.atomic import write_bytes
from nrp_io.roster import Roster
from nrp_toolkit.result import Result


def write_report(subject: Roster | Result, path: str | PathLike[str]) -> None:
    """Write one self-contained HTML page. Its penalty and violations are the validator's.

    Parameters
    ----------
    subject
        A roster, or a solver's result, which adds the incumbent and the bound over time.
    path
        The file, which is replaced in one step or not at all.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    # Imported here so that reading and validating never wait for the template engine.
    from nrp_toolkit.report.roster_page import roster_page

    write_bytes(path, roster_page(subject).encode(errors="replace"))

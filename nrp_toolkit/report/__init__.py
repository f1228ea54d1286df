"""A roster and its violations as one HTML page."""

from os import PathLike

from nrp_io.atomic import write_bytes
from nrp_io.hourly.schedule import Schedule
from nrp_io.roster import Roster
from nrp_toolkit.result import Result, TourResult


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
        If the file cannot be written.
    """
    # Imported here so that reading and validating never wait for the template engine.
    from nrp_toolkit.report.roster_page import roster_page
    from nrp_toolkit.report.schedule_page import schedule_page

    page = roster_page(subject) if isinstance(subject, Roster | Result) else schedule_page(subject)
    write_bytes(path, page.encode(errors="replace"))

"""``nrp report``: a roster and its violations as one page."""

from pathlib import Path
from typing import cast

import click

from nrp_io.atomic import check_writable
from nrp_io.errors import InputError
from nrp_io.formats.parsing.source import StrPath, instance_files
from nrp_io.mode import Mode
from nrp_io.roster import Roster
from nrp_toolkit.cli import output, summary
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.comparison import checked_mode
from nrp_toolkit.files import read_instance, read_roster, validate, write_report


@click.command()
@click.argument("name", metavar="INSTANCE")
@click.argument("roster_file", metavar="ROSTER")
@click.option("-o", "--output", "path", metavar="FILE", required=True, help="The page to write.")
@summary.mode_option
def report(name: str, roster_file: str, path: str, mode: str | None) -> None:
    """Write a roster and its violations as one HTML page.

    The exit status is 1 if the roster breaks a hard rule, or its file claims another penalty. The
    page is written all the same.
    """
    instance = read_instance(name)
    mode = checked_mode(instance, mode)
    check_page_path(path, instance.path, roster_file)
    roster = read_roster(roster_file, instance)
    if mode is Mode.MULTI_STAGE:
        from nrp_toolkit.report.roster_page import write_page

        write_page(cast(Roster, roster), path, mode)  # tour scheduling has no such mode
    else:
        write_report(roster, path)
    score = validate(instance, roster)
    click.echo(f"Wrote {path} ({score})")
    claim = roster.claimed_penalty
    false_claim = claim is not None and not score.confirms(claim)
    if false_claim:
        claimed = output.figure(claim or 0)
        output.note(f"{roster_file} claims a penalty of {claimed}, which is wrong", "warning")
    if false_claim or not score.feasible:
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)


def check_page_path(path: str, *others: StrPath | None) -> None:
    """Refuse a path that cannot be written, or that is one of the command's other files."""
    check_writable(path)
    in_use = [Path(other) for other in others if other]
    # An instance's folder may hold an earlier page, which can be replaced.
    in_use += [f for other in in_use for f in instance_files(other) if f.suffix != ".html"]
    if any(other.resolve() == Path(path).resolve() for other in in_use):
        raise InputError("this is an instance or roster in use; give the page its own file", path)

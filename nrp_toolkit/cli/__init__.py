"""The ``nrp`` command."""

import click

from nrp_toolkit.cli.commands.check import check
from nrp_toolkit.cli.commands.convert import convert
from nrp_toolkit.cli.commands.info import info
from nrp_toolkit.cli.commands.solve import solve
from nrp_toolkit.cli.commands.validate import validate
from nrp_toolkit.cli.guard import GuardedGroup
from nrp_toolkit.version import __version__


@click.group(
    "nrp",
    cls=GuardedGroup,
    commands=[info, check, solve, validate, convert],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="nrp-toolkit")
def main() -> None:
    """Read, solve, validate and compare nurse-rostering benchmarks.

    INSTANCE is a file, or the name of a published instance such as GPost, which is looked for in
    the folder $NRP_DATA. To try the built-in example:

    \b
        nrp solve ward --time-limit 10

    Exit status: 0 if all is well, 1 if a roster breaks a hard rule or misstates its penalty, 2 for
    bad input or usage.
    """

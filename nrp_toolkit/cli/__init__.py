"""The ``nrp`` command."""

from importlib import import_module
from pkgutil import iter_modules

import click

from nrp_toolkit.cli import commands
from nrp_toolkit.cli.guard import GuardedGroup
from nrp_toolkit.version import __version__


def _command(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"{commands.__name__}.{name}"), name)
    return command


@click.group(
    "nrp",
    cls=GuardedGroup,
    commands=[_command(module.name) for module in iter_modules(commands.__path__)],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="nrp-toolkit")
def main() -> None:
    """Read, solve, validate and compare nurse-rostering benchmarks.

    INSTANCE is a file, or the name of a published instance such as GPost, which is looked for in
    the folder $NRP_DATA or else downloaded. To try the built-in example:

    \b
        nrp solve ward --time-limit 10

    Exit status: 0 if all is well, 1 if a roster breaks a hard rule or misstates its penalty, 2 for
    bad input or usage.
    """

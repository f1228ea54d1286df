"""The ``nrp`` command."""

from importlib import import_module
from pkgutil import iter_modules

import click

from nrp_toolkit.cli import commands
from nrp_toolkit.cli.guard import GuardedGroup
from nrp_toolkit.version import __version__


class _Commands(GuardedGroup):
    """One command for each module of `commands`. It is imported only if it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        # For an unknown name, click looks for near ones among the commands that it holds.
        for name in [cmd_name] if cmd_name in names else names:
            self.add_command(getattr(import_module(f"{commands.__name__}.{name}"), name))
        return self.commands.get(cmd_name)


@click.group(
    "nrp",
    cls=_Commands,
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

"""``nrp explain``: the hard rules that leave an instance without a roster."""

import textwrap
from dataclasses import asdict

import click

from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.cli.output import print_json, stdout


@click.command()
@click.argument("name", metavar="INSTANCE")
@click.option(
    "--time-limit", type=float, default=60.0, show_default=True, metavar="S", help="Seconds."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def explain(name: str, time_limit: float, as_json: bool) -> None:
    """Name a minimal set of hard rules that cannot hold together.

    Out of time, or on Ctrl-C, it gives the smallest such set that it has proved. The exit status
    is 0 if a roster exists, and 1 if none does or the search ended before it knew.
    """
    # Imported here so that the other commands do not wait for the translation.
    from nrp_toolkit.planning.explain import explain

    explanation = explain(name, time_limit=time_limit)
    if as_json:
        print_json(
            {
                "feasible": explanation.feasible,
                "minimal": explanation.minimal,
                "assumptions": explanation.assumptions,
                "conflict": [asdict(member) for member in explanation.conflict],
            }
        )
    else:
        console = stdout()
        for line in str(explanation).splitlines():
            console.print(
                textwrap.fill(line, console.width, subsequent_indent="  "), soft_wrap=True
            )
    if not explanation.feasible:
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)

"""``nrp bench``: many runs, and one table against the literature."""

from __future__ import annotations

import math
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from rich.text import Text

from nrp_io.mode import Mode
from nrp_toolkit.cli import output
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.cli.table import Table, wrap

if TYPE_CHECKING:
    from nrp_toolkit.bench.results.figures import Results

_MOST_SEEDS = 10_000


def _seeds(_: click.Context, __: click.Parameter, text: str) -> list[int]:
    if not re.fullmatch(r"\d{1,18}(-\d{1,18})?(,\d{1,18}(-\d{1,18})?)*,?", text.replace(" ", "")):
        raise click.BadParameter("give a count such as 5, or a list such as 1,4,10-12")
    ends = [part.split("-") for part in text.replace(" ", "").rstrip(",").split(",")]
    spans = [range(int(part[0]), int(part[-1]) + 1) for part in ends]
    if text.strip().isdigit():
        spans = [range(1, int(text) + 1)]
    if not all(spans) or sum(map(len, spans)) > _MOST_SEEDS:
        raise click.BadParameter(f"give from 1 to {_MOST_SEEDS:,} seeds, with ranges ascending")
    return list(dict.fromkeys(seed for span in spans for seed in span))


def _seconds(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter("give a positive number of seconds")
    return value


@click.command()
@click.argument("names", metavar="SUITE_OR_INSTANCE...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    metavar="DIR",
    help="Keep the runs, tables and plots here.",
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="[LABEL=]NAME",
    help="A solver's name or FILE.py:FUNCTION, and what tables and plots call it; repeatable.  "
    "[default: that of `nrp solve`, or none with --rosters]",
)
@click.option(
    "--seeds",
    default="1",
    show_default=True,
    callback=_seeds,
    metavar="N|LIST",
    help="Seeds 1 to N, or a list such as 1,4,10-12. Seed 7 alone is '7,'.",
)
@click.option(
    "--time-limit",
    type=float,
    default=60,
    show_default=True,
    callback=_seconds,
    metavar="S",
    help="Seconds of wall time for each run.",
)
@click.option(
    "--threads",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Threads for each run; by default 1.",
)
@click.option(
    "--jobs",
    "num_jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Runs at once, as far as the cores allow; by default 1.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option(
    "--rosters",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="Score this folder of rosters as one more solver; repeatable.",
)
@click.option(
    "--stop-at-best-known", is_flag=True, help="End a run when it reaches the best-known value."
)
@click.option(
    "--grace",
    type=float,
    callback=_seconds,
    metavar="S",
    help="Kill a run this long after its limit.  [default: 30 and half the limit]",
)
@click.option(
    "--mode",
    type=click.Choice([mode.value for mode in Mode]),
    default=Mode.STATIC.value,
    show_default=True,
    help="For INRC-II, how solvers run and which values they are set against.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    type=click.Choice(["thesis", "memory"]),
    help="Add this column to the Markdown and LaTeX tables; repeatable.",
)
@click.option("--no-plots", is_flag=True, help="Write only the runs and the tables.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def bench(
    names: tuple[str, ...],
    folder: Path,
    columns: tuple[str, ...],
    no_plots: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Run solvers on many instances and tabulate the results.

    The suites are those of `nrp datasets list`, such as thesis and inrc2-w4. Each run is stored
    as it ends, and the same command resumes the campaign. The exit status is 1 if a run failed, or
    a roster breaks a hard rule or misstates its penalty.
    """
    from nrp_toolkit.bench import run_campaign

    if options["scheduler"] is not None and options["num_jobs"] is not None:
        raise click.UsageError("--jobs is for local runs; with --scheduler the workers decide")
    if options["scheduler"] == "":
        raise click.BadParameter("the address is empty", param_hint="--scheduler")
    campaign = run_campaign(names, folder, **options)
    if campaign.interrupted:
        output.note("Interrupted. Finished runs are stored, and the same command resumes.")
    files = campaign.write(columns, plots=not no_plots)
    if as_json:
        output.print_json(campaign.as_json() | {"files": list(map(str, files))})
    else:
        console = output.stdout()
        click.echo(as_text(campaign.results, console.width if console.is_terminal else sys.maxsize))
        output.note(f"Written to {folder}: {', '.join(file.name for file in files)}")
    if campaign.interrupted:
        raise click.exceptions.Exit(Exit.INTERRUPTED)
    if not campaign.faultless:
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)


def as_text(results: Results, width: int = sys.maxsize) -> str:
    """Return the tables and notes, laid out so that a terminal of this width breaks no figure."""
    from nrp_toolkit.bench.results.tables import aligned, printable, tables_of

    lines: list[Text] = []
    for table in tables_of(results):
        # The names make one column, so that all of them repeat where a table continues below.
        first = table.num_names
        header, *body = (["  ".join(line[:first]), *line[first:]] for line in aligned(table))
        layout = Table([header[0], *(f">{title}" for title in header[1:])])
        for row in body:
            layout.add_row(*row)
        lines += [*layout.lines(width), Text()]
    for note in results.notes:
        lines += wrap(Text(printable(note)), width)
    return "\n".join(line.plain.rstrip() for line in lines).rstrip()

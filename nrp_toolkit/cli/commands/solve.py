"""``nrp solve``: find a roster, have it validated, and compare it."""

import contextlib
import datetime as dt
import math
import platform
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from nrp_io import Provenance
from nrp_io.formats import ROSTER_FORMATS, folder_formats, writable
from nrp_io.formats.rosters import check_roster_path
from nrp_io.instance import Instance
from nrp_io.kinds import TOUR_SCHEDULING
from nrp_solvers import BUILT_IN
from nrp_toolkit import files
from nrp_toolkit.cli import output, summary
from nrp_toolkit.cli.commands.report import check_page_path
from nrp_toolkit.cli.guard import Exit, show_solver_log
from nrp_toolkit.cli.progress import live_progress
from nrp_toolkit.cli.views import view_of
from nrp_toolkit.cli.views.base import Facts
from nrp_toolkit.files import read_instance, write_report
from nrp_toolkit.kinds import KINDS, AnyInstance, AnyKind, AnyResult
from nrp_toolkit.result import Mode, among
from nrp_toolkit.solving import driver as solving
from nrp_toolkit.solving import registry, sources
from nrp_toolkit.solving.interrupts import catching
from nrp_toolkit.version import __version__

_FORMATS = [
    *writable(ROSTER_FORMATS),
    *folder_formats(ROSTER_FORMATS),
    *writable(ROSTER_FORMATS, TOUR_SCHEDULING),
]
_MOST_CAUSES_SHOWN = 20


def _solvers_of(kind: AnyKind) -> str:
    names = ", ".join(BUILT_IN[kind.name])
    others = ", FILE.py:FUNCTION, or a package's plug-in" if kind.takes_plug_ins else ""
    return f"For {kind.name.replace('-', ' ')}: {names}{others}; by default {kind.default_solver}."


def _solver_named(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    if name is None or sources.names_a_file(name) or sources.names_a_module(name):
        return name
    if any(name.lower() in names for names in BUILT_IN.values()):
        return name.lower()
    # Not the option's type, which would search the installed packages for every command.
    choice = click.Choice(registry.solver_names(), case_sensitive=False)
    try:
        return choice.convert(name, option, context)
    except click.BadParameter as error:
        hint = "Give a solver of your own as FILE.py:FUNCTION."
        raise click.BadParameter(f"{error.message} {hint}", context, option) from None


_OPTIONS = (
    click.option("-o", "--output", "path", metavar="FILE", help="Write the roster to this file."),
    click.option(
        "--format",
        type=click.Choice([*dict.fromkeys(known.name for known in _FORMATS)], case_sensitive=False),
        help="The format of FILE.  [default: by its extension]",
    ),
    click.option(
        "--solver",
        callback=_solver_named,
        metavar="NAME",
        help=" ".join(["The method.", *map(_solvers_of, KINDS.values())]),
    ),
    click.option(
        "--mode",
        type=click.Choice([str(mode) for mode in Mode], case_sensitive=False),
        default="static",
        show_default=True,
        help="For INRC-II: see all weeks at once, or fix each in turn, "
        "in an equal share of the time.",
    ),
    click.option(
        "--time-limit",
        type=float,
        default=60,
        show_default=True,
        metavar="S",
        help="Seconds of wall time, with loading kernels but without compiling them.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(min=0),
        default=0,
        show_default=True,
        metavar="N",
        help="Seed of the random choices.",
    ),
    click.option(
        "--threads",
        type=click.IntRange(min=1),
        metavar="N",
        help="Threads to search on; by default 2.",
    ),
    click.option(
        "--max-iterations",
        type=click.IntRange(min=1),
        metavar="N",
        help="Stop after N iterations. With one thread, a seed then repeats its roster.",
    ),
    click.option(
        "--start", metavar="ROSTER", help="Start from this roster, repaired where it must be."
    ),
    click.option(
        "--report",
        "page",
        metavar="FILE",
        help="Write an HTML page of the roster, with the incumbent and bound over time.",
    ),
    click.option(
        "--verbose",
        is_flag=True,
        expose_value=False,
        callback=lambda _, __, given: show_solver_log() if given else None,
        help="Write the solver's log on stderr.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
)


def search_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that `Search` holds."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass(frozen=True)
class Search:
    """The options that ``solve`` and ``repair`` share."""

    path: str | None
    format: str | None
    solver: str | None
    mode: str
    time_limit: float
    seed: int
    threads: int | None
    max_iterations: int | None
    start: str | None
    page: str | None
    as_json: bool

    def __post_init__(self) -> None:
        if not 0 < self.time_limit < math.inf:
            raise click.BadParameter("give a positive number of seconds", param_hint="--time-limit")
        if self.format and self.path is None:
            raise click.UsageError("--format needs a file to write: add -o FILE")

    def keywords(self, instance: AnyInstance, *inputs: str) -> dict[str, Any]:
        """Check the paths to write before time is spent, and return the solver's arguments."""
        if self.path is not None:
            check_roster_path(instance, self.path, self.format)
        if self.page is not None:
            check_page_path(self.page, instance.path, self.path, self.start, *inputs)
        start = None if self.start is None else files.read_roster(self.start, instance)
        names = "solver", "mode", "time_limit", "seed", "threads", "max_iterations"
        return {name: getattr(self, name) for name in names} | {"start": start}

    def deliver(
        self, result: AnyResult, show: Callable[[Any, str | None, str | None], None], *, warm: bool
    ) -> None:
        """Write the roster and the page, then show the result with the paths that were written."""
        # The file comes first, so that a closed pipe cannot cost the roster. If the write fails,
        # the roster is still shown.
        written = reported = None
        try:
            if self.path is not None:
                provenance = _provenance(result, warm=warm)
                files.write_roster(result, self.path, self.format, provenance=provenance)
                written = self.path
            if self.page is not None:
                write_report(result, self.page)
                reported = self.page
        finally:
            # Signals have been held since the search. With the roster saved, they may act.
            if written is not None:
                with catching() as interrupts:
                    interrupts.release()
            show(result, written, reported)


@click.command()
@click.argument("name", metavar="INSTANCE")
@search_options
def solve(name: str, **options: Any) -> None:
    """Find a roster and compare it with the best known.

    The penalty shown is the independent validator's. Ctrl-C or SIGTERM ends the search and keeps
    the best roster so far.
    """
    search = Search(**options)
    instance = read_instance(name)
    keywords = search.keywords(instance)
    with live_progress(search.time_limit) as on_progress:
        result = solving.solve(instance, on_progress=on_progress, **keywords)
    show = _print_json if search.as_json else _print_text
    search.deliver(result, show, warm=search.start is not None)
    if not result.feasible:
        if isinstance(instance, Instance):
            output.note(f"To see which hard rules clash, run: nrp explain {shlex.quote(name)}")
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)


def _provenance(result: AnyResult, *, warm: bool) -> Provenance:
    # The start may be somebody else's work, for which the solver must not take the credit.
    start = ", started from a given roster" if warm else ""
    staged = "" if result.mode is Mode.STATIC else f", {result.mode}"
    return Provenance(
        date=dt.date.today().isoformat(),
        algorithm=f"nrp-toolkit {__version__}, {result.solver}{staged}, seed {result.seed}{start}",
        system=f"{platform.system()} {platform.machine()}",
        cpu=_processor(),
        cpu_time=f"{result.seconds:.1f} s of wall time on {_threads(result)}",
    )


def _processor() -> str:
    # On Linux the standard library gives only the architecture.
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _threads(result: AnyResult) -> str:
    return "1 thread" if result.threads == 1 else f"{result.threads} threads"


def run_fields(result: AnyResult, path: str | None, page: str | None) -> dict[str, object]:
    """Return the JSON fields that describe a search."""
    return {
        "status": result.status,
        "proved_infeasible": result.proved_infeasible,
        "infeasibility_causes": result.infeasibility_causes,
        "lower_bound": result.lower_bound,
        "conditions": list(result.conditions),
        "seconds": result.seconds,
        "seconds_to_best": result.seconds_to_best,
        "compile_seconds": result.compile_seconds,
        "solver": result.solver,
        "mode": result.mode,
        "seed": result.seed,
        "threads": result.threads,
        "interrupted": result.interrupted,
        "output": path,
        "report": page,
    }


def _print_json(result: AnyResult, path: str | None, page: str | None) -> None:
    view = view_of(result.roster.instance, result.mode, result.lower_bound)
    output.print_json(view.score_fields(result.report) | run_fields(result, path, page))


def _first_causes(result: AnyResult) -> list[str]:
    causes = list(result.infeasibility_causes)
    if more := len(causes[_MOST_CAUSES_SHOWN:]):
        causes[_MOST_CAUSES_SHOWN:] = [f"And {more} more, which --json lists."]
    return causes


def run_facts(result: AnyResult) -> Facts:
    """Return the rows that describe a search, and what it proved."""
    status = str(result.status)
    if result.proved_infeasible:
        status += ", proved: no roster can keep the hard rules"
    elif not result.feasible:
        status += ", not proved: no roster that keeps the hard rules was found, but one may exist"
    elif result.lower_bound is not None:
        status += f", lower bound {output.figure(result.lower_bound)}"
    if result.feasible or result.proved_infeasible:
        status += among(result.conditions)
    if result.interrupted:
        status += ", stopped by Ctrl-C or SIGTERM"
    found = f", best found after {result.seconds_to_best:.1f} s"
    return [
        ("Instance", result.roster.instance.name),
        ("Solver", f"{result.solver}, seed {result.seed}, {_threads(result)}"),
        *([] if result.mode is Mode.STATIC else [("Mode", str(result.mode))]),
        ("Time", f"{result.seconds:.1f} s{found if result.feasible else ''}"),
        ("Status", status),
        *(("Cause", cause) for cause in _first_causes(result)),
    ]


def _print_text(result: AnyResult, path: str | None, page: str | None) -> None:
    view = view_of(result.roster.instance, result.mode, result.lower_bound)
    view.print_roster(result.roster, saved=path is not None)
    summary.print_hard_violations(result.report)
    output.print_section("", summary.penalty_table(result.report))
    rows: Facts = [
        *run_facts(result),
        *view.roster_facts(result.roster),
        summary.penalty_fact(result.report),
        *view.comparison_facts(result.report),
        *view.thesis_facts(),
    ]
    if path is not None:
        rows.append(("Written to", path))
    if page is not None:
        rows.append(("Report", page))
    output.print_block(output.facts(rows))

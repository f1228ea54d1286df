"""``nrp inrc2 solve``: one week, as the competition's simulator calls a solver."""

import contextlib
import math
import os
import time
from pathlib import Path

import click

from nrp_io.atomic import check_writable, write_bytes
from nrp_io.errors import InputError
from nrp_io.formats.inrc2 import files
from nrp_io.formats.inrc2.instance import build_instance
from nrp_io.formats.inrc2.model import Week
from nrp_io.formats.inrc2.solutions import to_solutions
from nrp_toolkit.cli import output, summary
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.cli.official import QUOTED_PATH
from nrp_toolkit.cli.views.base import Facts
from nrp_toolkit.kinds import kind_of
from nrp_toolkit.solving import driver
from nrp_toolkit.solving.monitor import Monitor
from nrp_toolkit.solving.registry import find_solver

_LEAST_TIMEOUT = 10.0
# Kept back for the search to stop, and for writing the files and leaving the interpreter.
_RESERVE_SECONDS, _RESERVE_SHARE = 0.7, 0.03


@click.command()
@click.option("--sce", required=True, type=QUOTED_PATH, metavar="FILE", help="The scenario.")
@click.option("--his", required=True, type=QUOTED_PATH, metavar="FILE", help="The history.")
@click.option("--week", required=True, type=QUOTED_PATH, metavar="FILE", help="The week's data.")
@click.option(
    "--sol",
    required=True,
    type=QUOTED_PATH,
    metavar="FILE",
    help="Write the solution here, in the edition of the scenario.",
)
@click.option(
    "--cusIn", "custom_in", type=QUOTED_PATH, metavar="FILE", help="The last week's --cusOut."
)
@click.option(
    "--cusOut",
    "custom_out",
    type=QUOTED_PATH,
    metavar="FILE",
    help="Write the demand seen so far here, to sharpen the next week's forecast.",
)
@click.option("--rand", type=int, default=0, show_default=True, metavar="N", help="The seed.")
@click.option(
    "--timeout",
    type=float,
    metavar="S",
    help="Seconds from the start of the process, without compiling kernels.  "
    "[default: 10 + 3(nurses - 20), and at least 10]",
)
def solve(
    sce: str,
    his: str,
    week: str,
    sol: str,
    custom_in: str | None,
    custom_out: str | None,
    rand: int,
    timeout: float | None,
) -> None:
    """Solve one week on one thread, with a look ahead at the demand to be expected."""
    # Imported here so that the other commands do not wait for them.
    from nrp_toolkit.inrc2 import custom_file
    from nrp_toolkit.inrc2.weeks import cut
    from nrp_toolkit.solving.multi_stage import MultiStage

    if timeout is not None and not 0 < timeout < math.inf:
        raise click.BadParameter("give a positive number of seconds", param_hint="--timeout")
    began = time.perf_counter() - _process_age()
    scenario = files.read_scenario(sce)
    history, data = files.read_history(his, scenario), files.read_week(week, scenario)
    edition = files.edition_of(sce)
    if history.week >= scenario.num_weeks:
        raise InputError(f"all {scenario.num_weeks} weeks are done, so none is left to solve", his)
    _check_outputs(sol, custom_out, inputs=(sce, his, week))
    earlier = {} if custom_in is None else custom_file.read(custom_in, history)
    if timeout is None:
        timeout = max(10 + 3 * (len(scenario.nurses) - 20), _LEAST_TIMEOUT)

    unknown = [Week(scenario.id, (), ())] * (scenario.num_weeks - history.week - 1)
    horizon = build_instance(scenario, history, [data, *unknown])
    instance = cut(horizon, {}, 1)
    solver = MultiStage(find_solver(None, kind_of(instance)), horizon, list(earlier.values()))
    # Loaded before the run, so that what is left of the timeout is known.
    loading = Monitor(timeout, None, None)
    loading.load(solver.load)
    spent = time.perf_counter() - began - (loading.compile_seconds if loading.compiled else 0)
    left = timeout * (1 - _RESERVE_SHARE) - _RESERVE_SECONDS - spent
    result = driver.solve(instance, solver=solver, time_limit=max(left, 1e-3), seed=rand, threads=1)

    files.write(to_solutions(result.roster, scenario.id)[0], sol, edition)
    if custom_out is not None:
        write_bytes(custom_out, custom_file.render(scenario.id, {**earlier, history.week: data}))
    summary.print_hard_violations(result.report)
    rows: Facts = [
        ("Week", f"{history.week} of {scenario.id}, counted from 0"),
        summary.penalty_fact(result.report),
        ("Written to", sol),
    ]
    output.print_block(output.facts(rows))
    if not result.feasible:
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)


def _check_outputs(sol: str, custom_out: str | None, inputs: tuple[str, ...]) -> None:
    taken = [Path(each).resolve() for each in inputs]
    for path in (sol,) if custom_out is None else (sol, custom_out):
        check_writable(path)
        if Path(path).resolve() in taken:
            raise InputError("another option names this file too; write to one of its own", path)
        taken.append(Path(path).resolve())


def _process_age() -> float:
    """Return the seconds since the process began, or its CPU time where the system does not say."""
    with contextlib.suppress(OSError, AttributeError, ValueError, IndexError):
        ticks = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[19])
        uptime = float(Path("/proc/uptime").read_text().split()[0])
        age = uptime - ticks / os.sysconf("SC_CLK_TCK")
        # A container may give an uptime that does not count from the same moment.
        if age >= 0:
            return age
    return time.process_time()

"""Compare chair-bp with the thesis's results, chair and the peers on the thesis's ten instances.

Prints a Markdown table, then each solver's time to the optimum as a multiple of chair-bp's. Runs
are made one at a time, each instance's side by side.
"""

import json
import math
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import click

import nrp_toolkit as nrp
from nrp_datasets import Record, suite_named
from nrp_io import atomic
from nrp_io.errors import NrpError

OURS = "chair-bp"
SOLVERS = ("chair", OURS, "cpsat", "highs")


class Run(NamedTuple):
    """One run. `penalty` is None if its roster is infeasible, and a time is None if not reached."""

    instance: str
    solver: str
    seed: int
    penalty: float | None
    to_optimum: float | None
    to_proof: float | None


def run(record: Record, solver: str, seed: int, limit: float) -> Run:
    """Solve on the thesis's one thread or on two. Only chair-bp goes on past the optimum."""
    result = nrp.solve(
        nrp.read_instance(record.name),
        solver=solver,
        time_limit=limit,
        seed=seed,
        threads=1 if solver == "chair" else 2,
        target=None if solver == OURS else record.best_known,
    )
    penalty = float(result.penalty) if result.report.feasible else None
    reached = result.seconds_to_best if penalty == record.best_known else None
    proved = result.seconds if result.status == "optimal" else None
    return Run(record.name, solver, seed, penalty, reached, proved)


def median_or(values: list[float | None], missing: float) -> float:
    return median(missing if value is None else value for value in values)


def time_to_optimum(runs: list[Run], limit: float) -> float:
    """Return the median, where a miss counts as the limit."""
    return median_or([each.to_optimum for each in runs], limit)


def cell(runs: list[Run], limit: float) -> str:
    penalty = median_or([each.penalty for each in runs], math.inf)
    shown = "none feasible" if penalty == math.inf else f"{penalty:.10g}"
    return f"{shown} in {time_to_optimum(runs, limit):.2f} s"


def summary(by_solver: dict[str, list[list[Run]]], limit: float) -> list[str]:
    """Return a line for each solver, given its runs on each instance."""
    means = {
        solver: geometric_mean(time_to_optimum(runs, limit) for runs in groups)
        for solver, groups in by_solver.items()
    }
    lines = []
    for solver, groups in by_solver.items():
        reached = [each.to_optimum is not None for runs in groups for each in runs]
        line = (
            f"{solver}: the optimum in {sum(reached)} of {len(reached)} runs, "
            f"geometric mean time {means[solver]:.3f} s"
        )
        if solver != OURS:
            line += f", {means[solver] / means[OURS]:.1f} times {OURS}'s"
        lines.append(line + ("." if all(reached) else f" (a miss counts as {limit:g} s)."))
    return lines


@click.command(help=__doc__)
@click.argument("names", nargs=-1, metavar="[INSTANCE]...")
@click.option("--seeds", default=5, type=click.IntRange(1), show_default=True, help="Of chair-bp.")
@click.option(
    "--peer-seeds", default=5, type=click.IntRange(1), show_default=True, help="Of the others."
)
@click.option(
    "--time-limit",
    "limit",
    default=60.0,
    type=click.FloatRange(0, min_open=True),
    show_default=True,
    help="Seconds a run.",
)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="JSON file, rewritten after each run."
)
def main(
    names: tuple[str, ...], seeds: int, peer_seeds: int, limit: float, output: Path | None
) -> None:
    records = {record.name: record for record in suite_named("thesis") or ()}
    if unknown := [name for name in names if name not in records]:
        raise click.UsageError(f"{unknown[0]} is not one of {', '.join(records)}")
    try:
        if output:
            atomic.check_writable(output)
        compare([records[name] for name in names or records], seeds, peer_seeds, limit, output)
    except NrpError as error:
        raise click.ClickException(str(error)) from error


def compare(
    records: list[Record], seeds: int, peer_seeds: int, limit: float, output: Path | None
) -> None:
    print(f"| Instance | Optimum | Thesis | {' | '.join(SOLVERS)} | {OURS} proof (slowest) |")
    print("|---" + "|--:" * (len(SOLVERS) + 3) + "|")
    done: list[Run] = []
    by_solver: dict[str, list[list[Run]]] = {solver: [] for solver in SOLVERS}
    proofs = []
    for record in records:
        cells = [f"{record.thesis_penalty} in {record.thesis_seconds} s"]
        for solver in SOLVERS:
            count = seeds if solver == OURS else peer_seeds
            for seed in range(count):
                done.append(run(record, solver, seed, limit))
                if output:
                    saved = {"version": 1, "time_limit": limit, "runs": [r._asdict() for r in done]}
                    atomic.write_bytes(output, json.dumps(saved, indent=1).encode())
            by_solver[solver].append(done[-count:])
            cells.append(cell(done[-count:], limit))
        proved = [math.inf if r.to_proof is None else r.to_proof for r in by_solver[OURS][-1]]
        proofs.append(median(proved))
        cells.append(f"{proofs[-1]:.2f} s ({max(proved):.2f})")
        print(f"| {record.name} | {record.best_known} | {' | '.join(cells)} |", flush=True)
    print(f"\n{OURS}'s proofs take {sum(proofs):.2f} s together.")
    print("\n".join(summary(by_solver, limit)))


if __name__ == "__main__":
    main()

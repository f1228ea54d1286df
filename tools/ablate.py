"""Switch off one mechanism of chair-bp at a time, and print what that costs as a Markdown table.

Each run has one thread and one shift a day. Runs are appended to the output file as they end, and
those that it holds are not repeated, so give a new file after changing the solver.
"""

import json
import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any, NamedTuple

import click

import nrp_toolkit as nrp
from nrp_solvers.chair_bp import control
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.search import Search

WARDS = Path(__file__).with_name("wards")
INSTANCES = (
    *("ORTEC01", "Ikegami-3Shift-DATA1", "Valouxis-1", "BCV-1.8.1", "BCV-1.9.1", "BCV-3.46.1"),
    *("BCV-A.12.2", "ERRVH-B", "QMC-1", "long_hidden01", "long_late03", "medium_hidden02"),
    *("medium_hidden03", "medium_late01", "Instance6", "Instance7", "Instance12", "Instance16"),
    *("Instance19", "n030w4_1_6-2-9-1", "n035w4_0_1-7-1-8"),
    *(str(WARDS / f"ward-{number:03}.json") for number in (1, 2, 9, 10, 13, 16)),
)
NOTHING = "Nothing"
MECHANISMS: dict[str, dict[str, object]] = {
    NOTHING: {},
    "Rewarding gains with time": {"reward": 0},
    "Less time for heuristics that lag": {"least_promise": 1},
    "Short cycles": {"short_weight": 0},
    "Annealing from scratch": {"annealing_weight": 0},
    "Reheating": {"reheating_weight": 0},
    "Large neighbourhoods": {"lns_weight": 0},
    "Scaling rho by the gap": {"homotopy.scales_rho": False},
    "Guidance and noise": {"homotopy.guidance": 0, "homotopy.noise": 0},
    "Narrow graphs in cycles": {"homotopy.narrow_share": 0},
    "Polishing": {"homotopy.polish_share": 0},
    "Pair swaps": {"heuristics.pair_share": 0},
    "Rollouts": {"pricing.rolls_out": False},
    "Exact pricing at the root": {"branching.exact_root": False},
    "Early fixing": {"branching.early_fixing": False},
    "Branching on days off": {"branching.contract_rows": 0},
    "Branching on the shortfall": {"branching.shortfall": False},
    "Solving the children": {"branching.solved_depth": 0},
}
LEAST_SECONDS, MOST_GAP = 0.2, 20.0
"""Shorter times and larger gaps in percent count as these, so that no one run decides a mean."""


class Job(NamedTuple):
    """A run to make."""

    mechanism: str
    instance: str
    seed: int
    time_limit: float


def changed(params: Any, path: str, value: object) -> Any:
    """Return parameters with another value at a path such as ``homotopy.noise``."""
    name, _, rest = path.partition(".")
    return replace(params, **{name: changed(getattr(params, name), rest, value) if rest else value})


@cache
def problem_of(instance: str) -> nrp.Problem:
    return nrp.translate(nrp.read_instance(instance))


def run(job: Job) -> dict[str, Any]:
    params = ChairBpParams()
    for path, value in MECHANISMS[job.mechanism].items():
        params = changed(params, path, value)
    problem, began = problem_of(job.instance), time.perf_counter()
    search = Search(job.time_limit, job.seed)
    control.solve(problem, search, params)
    seconds = time.perf_counter() - began
    return job._asdict() | {"cost": search.cost, "bound": search.bound, "seconds": seconds}


def table(runs: list[dict[str, Any]]) -> str:
    """Return a row for each mechanism and seed, against the best cost and bound of any run."""
    best: dict[str, float] = {}
    highest: dict[str, float] = {}
    rows: dict[tuple[str, int], list[dict[str, Any]]] = {}
    for each in runs:
        name = each["instance"]
        best[name] = min(best.get(name, math.inf), each["cost"])
        highest[name] = max(highest.get(name, 0), each["bound"])
        rows.setdefault((each["mechanism"], each["seed"]), []).append(each)

    def gap(difference: float, name: str) -> float:
        return min(100 * difference / max(best[name], 1), MOST_GAP)

    lines = ["| Switched off | Proved | At best | Roster gap | Bound gap | Mean time |"]
    lines.append("|---" + "|--:" * 5 + "|")
    for (mechanism, seed), row in rows.items():
        cells = (
            f"{mechanism}, seed {seed}" if mechanism == NOTHING else mechanism,
            sum(each["bound"] >= each["cost"] for each in row),
            sum(each["cost"] == best[each["instance"]] for each in row),
            f"{mean(gap(e['cost'] - best[e['instance']], e['instance']) for e in row):.2f}%",
            f"{mean(gap(highest[e['instance']] - e['bound'], e['instance']) for e in row):.2f}%",
            f"{geometric_mean(max(each['seconds'], LEAST_SECONDS) for each in row):.2f} s",
        )
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(lines)


@click.command(help=__doc__)
@click.argument("extra", nargs=-1, metavar="[MORE_INSTANCES]...")
@click.option("--only", multiple=True, type=click.Choice(list(MECHANISMS)), metavar="MECHANISM")
@click.option("--alone", is_flag=True, help="Use the given instances without the usual ones.")
@click.option("--time-limit", default=3.0, show_default=True, help="Seconds a run.")
@click.option("--seeds", default=3, show_default=True, help="With nothing off, to show the noise.")
@click.option("--jobs", default=2, show_default=True, help="Runs at a time.")
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path))
def main(
    extra: tuple[str, ...],
    only: tuple[str, ...],
    alone: bool,
    time_limit: float,
    seeds: int,
    jobs: int,
    output: Path,
) -> None:
    wanted = [
        Job(mechanism, instance, seed, time_limit)
        for mechanism in only or MECHANISMS
        for seed in range(1, 1 + (seeds if mechanism == NOTHING else 1))
        for instance in (extra if alone else (*INSTANCES, *extra))
    ]
    stored = map(json.loads, output.read_text().splitlines() if output.exists() else ())
    done = {Job(*(each[name] for name in Job._fields)): each for each in stored}
    # Each instance's runs come together, so that a drift in the machine's speed affects all alike.
    due = sorted((job for job in wanted if job not in done), key=lambda job: job.instance)
    control.warm_up()
    with ProcessPoolExecutor(jobs, initializer=control.warm_up) as pool, output.open("a") as file:
        for job, result in zip(due, pool.map(run, due), strict=True):
            print(json.dumps(done.setdefault(job, result)), file=file, flush=True)
    print(table([done[job] for job in wanted]))


if __name__ == "__main__":
    main()

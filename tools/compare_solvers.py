"""Compare the thesis's results with chair, chair-bp and cpsat on its ten instances.

Prints a Markdown table. Runs are made one at a time, each instance's side by side.
"""

import math
from statistics import geometric_mean, median

import click

import nrp_toolkit as nrp
from nrp_datasets import Record, suite_named

SOLVERS = ("chair", "chair-bp", "cpsat")


def run(record: Record, solver: str, seed: int, limit: float) -> nrp.Result:
    """Solve on the thesis's one thread or on two. chair-bp goes on to its proof."""
    return nrp.solve(
        nrp.read_instance(record.name),
        solver=solver,
        time_limit=limit,
        seed=seed,
        threads=1 if solver == "chair" else 2,
        target=None if solver == "chair-bp" else record.best_known,
    )


@click.command(help=__doc__)
@click.option("--seeds", default=5, show_default=True, help="Seeds of chair-bp.")
@click.option("--peer-seeds", default=5, show_default=True, help="Seeds of chair and cpsat.")
@click.option("--time-limit", "limit", default=60.0, show_default=True)
def main(seeds: int, peer_seeds: int, limit: float) -> None:
    print("| Instance | Optimum | Thesis | chair | chair-bp | cpsat | chair-bp proof (slowest) |")
    print("|---" + "|--:" * 6 + "|")
    to_optimum: dict[str, list[float]] = {solver: [] for solver in SOLVERS}
    proofs = []
    for record in suite_named("thesis") or ():
        cells = [f"{record.thesis_penalty} in {record.thesis_seconds} s"]
        for solver in SOLVERS:
            count = seeds if solver == "chair-bp" else peer_seeds
            results = [run(record, solver, seed, limit) for seed in range(count)]
            times = [
                r.seconds_to_best if r.penalty == record.best_known else limit for r in results
            ]
            to_optimum[solver].append(median(times))
            cells.append(f"{median(r.penalty for r in results)} in {median(times):.2f} s")
            if solver == "chair-bp":
                proved = [r.seconds if r.status == "optimal" else math.inf for r in results]
                proofs.append((median(proved), max(proved)))
        cells.append("{:.2f} s ({:.2f})".format(*proofs[-1]))
        print(f"| {record.name} | {record.best_known} | {' | '.join(cells)} |", flush=True)
    print(f"\nAll ten proved in {sum(middle for middle, _ in proofs):.2f} s.")
    for solver, times in to_optimum.items():
        print(f"{solver}: geometric mean time to the optimum {geometric_mean(times):.3f} s.")


if __name__ == "__main__":
    main()

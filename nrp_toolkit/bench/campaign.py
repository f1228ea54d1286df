"""A campaign from start to end: plan the runs, make those that are not stored, and report."""

import itertools
import logging
import pickle
import threading
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from nrp_io.mode import mode_named
from nrp_toolkit.bench.execution.cluster import run_on_cluster
from nrp_toolkit.bench.execution.local import fit_to_cores, run_locally
from nrp_toolkit.bench.execution.pool import PoolOptions
from nrp_toolkit.bench.external_rosters import score_folder
from nrp_toolkit.bench.instances import BenchInstance, load_instances
from nrp_toolkit.bench.results.figures import Results, tabulate
from nrp_toolkit.bench.results.markup import write_tables
from nrp_toolkit.bench.runs import FAILED, Job, Keep, Outcome, Settings
from nrp_toolkit.bench.solvers import load_solvers
from nrp_toolkit.bench.store import Store

logger = logging.getLogger("nrp_toolkit")


@dataclass(frozen=True)
class Campaign:
    """The runs of a campaign, as its folder holds them.

    Attributes
    ----------
    solvers
        The solvers that ran, and then a name for each folder of rosters.
    interrupted
        Whether Ctrl-C ended it, which leaves some runs missing.
    """

    instances: Sequence[BenchInstance]
    solvers: Sequence[str]
    runs: dict[Job, Outcome]
    store: Store
    interrupted: bool

    @cached_property
    def results(self) -> Results:
        """The figures of the tables."""
        return tabulate(self.instances, self.solvers, self.runs)

    @property
    def faultless(self) -> bool:
        """Whether every run gave a feasible roster, and none misstated its penalty."""
        return all(outcome.feasible and not outcome.misstated for outcome in self.runs.values())

    def write(self, columns: Collection[str] = (), *, plots: bool = True) -> list[Path]:
        """Write the tables and any plots into the campaign's folder, and return their files.

        `columns` are the optional ones that the Markdown and LaTeX tables are to have.
        """
        tables = write_tables(self.results, self.store.folder, columns)
        if not plots:
            return tables
        from nrp_toolkit.bench.results.plot import write_plot  # matplotlib is slow to import
        from nrp_toolkit.bench.results.profiles import write_profiles

        gaps = [self.store.folder / f"gap.{format}" for format in ("png", "pdf", "svg")]
        write_plot(self.instances, self.solvers, self.runs, *gaps)
        profiles = write_profiles(self.instances, self.results, self.runs, self.store.folder)
        return [*tables, *gaps, *profiles]

    def as_json(self) -> dict[str, object]:
        """Return the figures, and each run without its history."""
        runs = [
            {"instance": job.instance.label, **job.settings.as_json()}
            | {"solver": job.settings.shown, "solver_name": job.settings.solver}
            | {"solver_code": outcome.solver_code}
            | {key: value for key, value in outcome.as_json().items() if key != "history"}
            | {"file": str(self.store.path(job))}
            | {"roster": str(self.store.roster_path(job)) if outcome.finished else None}
            for job, outcome in self.runs.items()
        ]
        return {
            "version": 1,
            "rows": list(map(asdict, self.results.rows)),
            "summary": list(map(asdict, self.results.summary)),
            "head_to_head": list(map(asdict, self.results.head_to_head)),
            "tests": list(map(asdict, self.results.tests)),
            "too_small": any(test.too_small for test in self.results.tests),
            "mixed_code": [line.solver for line in self.results.summary if line.mixed_code],
            "notes": self.results.notes,
            "runs": runs,
        }


def run_campaign(
    names: Iterable[object],
    folder: Path,
    *,
    solvers: Sequence[object] | Mapping[str, object] = (),
    seeds: Sequence[int] = (1,),
    time_limit: float = 60,
    threads: int = 1,
    num_jobs: int | None = None,
    scheduler: str | None = None,
    rosters: Sequence[Path] = (),
    stop_at_best_known: bool = False,
    grace: float | None = None,
    mode: str = "static",
) -> Campaign:
    """Run each solver on each instance with each seed, unless `folder` has that run already.

    Parameters
    ----------
    names
        Suites, names of instances, files and instances.
    solvers
        As for `solve`, or ``LABEL=SOLVER``, or a dict of them by label. By default its solver, or
        none if there are `rosters`.
    num_jobs, scheduler
        How many runs to make at once here, or the address of a Dask scheduler to make them.
    rosters
        Folders of rosters made elsewhere. Each is scored as one more solver.
    grace
        Seconds past its limit after which a run is killed; by default 30 and half the limit.
    mode
        For INRC-II, how the solvers run, and which values they and the `rosters` are set against.
    """
    num_jobs = 1 if scheduler else fit_to_cores(num_jobs or 1, threads)
    mode = mode_named(mode)
    instances = load_instances(names, mode)
    kind = instances[0].kind
    asked = solvers or ([] if rosters else [kind.default_solver])
    labels, codes = load_solvers(asked, kind)
    columns = list(labels)
    store = Store(folder)

    jobs = []
    for (label, solver), seed, instance in itertools.product(labels.items(), seeds, instances):
        target = instance.best_known if stop_at_best_known else None
        code = codes[solver]
        settings = Settings(
            solver, seed, float(time_limit), threads, target, mode=mode, label=label
        )
        jobs.append(Job(instance, replace(settings, code=code and code.digest)))
    scored = []
    for source in dict.fromkeys(rosters):
        name = source.resolve().name
        columns.append(f"{source}/" if name in columns else name)
        scored += score_folder(source, columns[-1], instances, store)

    runs = {job: store.load(job) for job in jobs}
    interrupted = False
    if lacking := _still_to_run(jobs, runs):
        # All solvers and seeds finish an instance before the next, so that an interrupted campaign
        # still compares them. Two labels of one solver share its runs.
        place = {key: index for index, key in enumerate(itertools.product(instances, seeds))}
        pending = list({store.path(job): job for job in lacking}.values())
        pending.sort(key=lambda job: place[job.instance, job.settings.seed or 0])
        keep = _keeper(store, len(pending))
        packed = {name: pickle.dumps(code) for name, code in codes.items() if code}
        options = PoolOptions(kind.name, threads, grace or 30 + time_limit / 2, packed)
        try:
            if scheduler:
                run_on_cluster(pending, keep, scheduler, options)
            else:
                run_locally(pending, keep, num_jobs, options)
        except KeyboardInterrupt:
            interrupted = True
    runs |= {job: store.load(job) for job in (*lacking, *scored)}
    flagged = _with_bounds(instances, runs)
    runs = {Job(flagged[job.instance], job.settings): run for job, run in runs.items()}
    return Campaign(list(flagged.values()), columns, runs, store, interrupted)


def _with_bounds(
    instances: Sequence[BenchInstance], runs: dict[Job, Outcome]
) -> dict[BenchInstance, BenchInstance]:
    """Map each instance to itself without the heuristic results that the runs' bounds refute."""
    checked = {instance: instance for instance in instances}
    for job, outcome in runs.items():
        checked[job.instance] = checked[job.instance].given_bound(outcome.lower_bound)
    return checked


def _still_to_run(jobs: Sequence[Job], stored: dict[Job, Outcome]) -> list[Job]:
    """Return the runs that are missing, failed or damaged, and say how the campaign resumes."""
    pending = [job for job in jobs if not stored[job].finished]
    for job in pending:
        if stored[job].status == FAILED:
            logger.info(f"Trying again: {job} ({stored[job].error})")
    if len(pending) < len(jobs):
        logger.info(f"{len(jobs) - len(pending)} of {len(jobs)} runs are stored already.")
    return pending


def _keeper(store: Store, total: int) -> Keep:
    """Return the function that stores each run at once and announces it."""
    lock = threading.Lock()
    count = 0
    shown: set[str] = set()

    def keep(job: Job, outcome: Outcome, roster: bytes | None) -> None:
        nonlocal count
        store.save(job, outcome, roster)
        news = f"failed: {outcome.error}"
        if outcome.finished:
            penalty = f"{outcome.penalty:.12g}, " if outcome.feasible else ""
            news = f"{penalty}{outcome.status}, {outcome.seconds:.1f} s"
        with lock:
            count += 1
            logger.info(f"[{count}/{total}] {job}: {news}")
            if outcome.traceback and outcome.traceback not in shown:
                shown.add(outcome.traceback)
                logger.info(outcome.traceback.rstrip())

    return keep

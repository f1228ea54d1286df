"""Making a campaign's runs on this machine."""

import logging
import pickle
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from nrp_io.errors import InputError
from nrp_solvers.cores import num_cores
from nrp_toolkit.bench.execution.pool import PoolOptions, WorkerPool
from nrp_toolkit.bench.runs import Job, Keep

logger = logging.getLogger("nrp_toolkit")


def fit_to_cores(num_jobs: int, threads: int) -> int:
    """Return how many runs this machine may make at once."""
    cores = num_cores()
    if threads > cores:
        raise InputError(f"--threads {threads} is more than the number of cores here, {cores}")
    if num_jobs * threads > cores:
        logger.warning(
            f"--jobs {num_jobs} with --threads {threads} needs more cores than the {cores} here; "
            f"using --jobs {cores // threads}"
        )
    return min(num_jobs, cores // threads)


def run_locally(jobs: Sequence[Job], keep: Keep, num_jobs: int, options: PoolOptions) -> None:
    """Make the runs in local processes, `num_jobs` at a time."""
    pool = WorkerPool(options)

    # Runs are stored off the main thread, where Ctrl-C cannot land between two files.
    def run(job: Job) -> None:
        outcome, roster = pool.run(pickle.dumps(job.instance.model), job.settings)
        if outcome.finished or not pool.closed:
            keep(job, outcome, roster)

    executor = ThreadPoolExecutor(num_jobs)
    try:
        pool.prepare(dict.fromkeys(job.settings.solver for job in jobs))
        for future in as_completed([executor.submit(run, job) for job in jobs]):
            future.result()
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        pool.close()
        executor.shutdown()

"""Making a campaign's runs on Dask distributed.

We choose each run's worker ourselves. Dask counts tasks, not their threads, so it would overload a
machine unless every worker declared resources, and it may retry a run on the worker that failed it.
On a worker, runs go to a `WorkerPool`, which survives a solver's crash or hang.
"""

import contextlib
import logging
import pickle
import time
import uuid
from collections.abc import Sequence
from typing import Any, NamedTuple

from nrp_io.errors import InputError, NrpError
from nrp_solvers.cores import allowed_cores, num_cores
from nrp_toolkit.bench.execution.pool import LONGEST_LOAD_SECONDS, PoolOptions, WorkerPool
from nrp_toolkit.bench.execution.retries import Retries
from nrp_toolkit.bench.runs import Job, Keep, Outcome, Settings, failure

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 30
_PATIENCE_SECONDS = 600  # for a first worker, or for one to replace the last
_SECOND_CHANCE_SECONDS = 10  # for a sound worker to join, when those present have all failed

logger = logging.getLogger("nrp_toolkit")
_pools: dict[str, WorkerPool] = {}  # on a worker, by campaign


class _Campaign(NamedTuple):
    """A campaign's options, and the unique name under which a worker keeps its pool."""

    name: str
    options: PoolOptions


def _pool(campaign: _Campaign) -> WorkerPool:
    return _pools.setdefault(campaign.name, WorkerPool(campaign.options))


def _prepare(campaign: _Campaign, solvers: list[str]) -> None:
    _pool(campaign).prepare(solvers)


def _run(
    campaign: _Campaign, instance: bytes, settings: Settings
) -> tuple[Outcome, bytes | None, bool]:
    """Return a run's outcome and roster, and whether this worker could load its solver."""
    pool = _pool(campaign)
    pool.prepare([settings.solver])
    return *pool.run(instance, settings), settings.solver not in pool.unloadable


def _close(campaign: _Campaign) -> None:
    # The closed pool stays, to turn away a task that was already on its way.
    _pool(campaign).close()


def _capacity() -> tuple[int, set[int]]:
    """Return how many cores a worker may keep busy, and the CPUs that it may share with others."""
    return num_cores(), allowed_cores()


def run_on_cluster(jobs: Sequence[Job], keep: Keep, address: str, options: PoolOptions) -> None:
    """Make the runs on the workers of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError as error:
        raise NrpError("--scheduler needs Dask: in a clone, run pip install '.[dask]'") from error
    # Dask would log long tracebacks for faults that we report in one line.
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    dispatcher = _Dispatcher(client, jobs, keep, _Campaign(uuid.uuid4().hex, options))
    try:
        dispatcher.run()
    except KeyboardInterrupt:
        dispatcher.collect()
        raise
    except NrpError:
        raise
    except Exception as error:  # Dask has no one error for a lost scheduler
        cause = f"lost the scheduler at {address} ({type(error).__name__}: {error})"
        raise NrpError(f"{cause}; the same command resumes the campaign") from error
    finally:
        with contextlib.suppress(Exception):
            if client.status == "running":
                client.run(
                    _close,
                    dispatcher.campaign,
                    on_error="ignore",
                    callback_timeout=_CONNECT_SECONDS,
                )
        with contextlib.suppress(Exception):
            client.close(timeout=_CONNECT_SECONDS)


class _Task(NamedTuple):
    """What a worker is doing: a run or, if `job` is None, loading the solvers on its machine."""

    worker: str
    job: Job | None
    deadline: float


class _Dispatcher:
    """Keeps every free core busy, as workers come, fail and go."""

    def __init__(self, client: Any, jobs: Sequence[Job], keep: Keep, campaign: _Campaign) -> None:
        self.campaign = campaign
        self._client, self._keep = client, keep
        self._threads, self._grace = campaign.options.threads, campaign.options.grace
        self._solvers = list(dict.fromkeys(job.settings.solver for job in jobs))
        self._waiting = list(jobs)
        self._running: dict[Any, _Task] = {}
        self._present: dict[str, int] = {}  # each worker's Dask threads
        self._cores: dict[str, int] = {}
        self._cpus: dict[str, set[int]] = {}
        self._faults: dict[str, str] = {}  # of the workers that are left out
        self._prepared: set[str] = set()  # the machines that have loaded the solvers
        self._retries = Retries()

    def run(self) -> None:
        last_busy = last_empty = time.monotonic()
        warned = False
        while self._waiting or any(task.job for task in self._running.values()):
            self._survey()
            self.collect()
            self._hand_out()
            now = time.monotonic()
            last_empty = last_empty if self._present else now
            if self._running or not self._waiting:
                last_busy, warned = now, False
            elif now - max(last_busy, last_empty) > _SECOND_CHANCE_SECONDS:
                self._give_up()
            elif now - last_busy > _PATIENCE_SECONDS:
                raise NrpError("the scheduler has no workers; the same command resumes")
            elif not warned:
                logger.info("Waiting for a worker to join the scheduler.")
                warned = True
            for _ in range(25):
                if any(future.done() for future in self._running):
                    break
                time.sleep(0.02)

    def _survey(self) -> None:
        """Note which workers are present, and ask each new one for its cores."""
        self._present = self._client.nthreads()
        for worker in self._present.keys() - self._cores.keys() - self._faults.keys():
            try:
                answers = self._client.run(
                    _capacity, workers=[worker], callback_timeout=_FETCH_SECONDS
                )
                self._cores[worker], self._cpus[worker] = answers[worker]
            except Exception as error:  # Dask may wrap an ImportError in a bare Exception
                cause = str(error) or type(error).__name__
                self._leave_out(worker, f"{cause}; does it have this version of nrp-toolkit?")
        sound = self._sound()
        if sound and all(self._cores[worker] < self._threads for worker in sound):
            raise InputError(f"--threads {self._threads} is more than any worker has cores")

    def _sound(self) -> list[str]:
        return [worker for worker in self._present if worker not in self._faults]

    def _leave_out(self, worker: str, fault: str) -> None:
        if worker not in self._faults:
            logger.warning(f"leaving out the worker {worker}: {fault}")
            self._faults[worker] = fault

    def collect(self) -> None:
        """Store the runs that have ended, and take back those that failed."""
        for future, (worker, job, deadline) in list(self._running.items()):
            present = worker in self._present
            if not future.done() and present and time.monotonic() < deadline:
                continue
            try:
                result = _fetch(future)
            except Exception as error:
                # A solver's faults come back as outcomes, so this one is the worker's.
                cause = f"its worker failed with {error!r}" if present else "its worker was lost"
                result = failure(cause), None, True
                if present:
                    self._leave_out(worker, repr(error))
            else:
                self._prepared.add(_host(worker))
            if job is not None:
                self._settle(job, worker, *result)
            del self._running[future]
            future.cancel()

    def _settle(
        self, job: Job, worker: str, outcome: Outcome, roster: bytes | None, loaded: bool
    ) -> None:
        if outcome.finished:
            self._retries.finished(worker)
        elif not loaded:
            self._retries.could_not_load(job, worker, outcome)
        if outcome.finished or (loaded and not self._retries.failed(job, worker, outcome)):
            self._keep(job, outcome, roster)
        else:
            logger.info(f"{job} failed on {worker} ({outcome.error}), and awaits another worker.")
            self._waiting.insert(0, job)

    def _give_up(self) -> None:
        """Record the failures of the runs that no worker is left to try."""
        failures = {job: self._retries.last_failure(job) for job in self._waiting}
        for job, outcome in failures.items():
            if outcome is not None:
                self._keep(job, outcome, None)
        self._waiting = [job for job, outcome in failures.items() if outcome is None]
        if self._waiting:
            worker = next(iter(self._present))
            raise NrpError(f"no worker can be used. On {worker}: {self._faults[worker]}")

    def _hand_out(self) -> None:
        able = [worker for worker in self._sound() if self._cores[worker] >= self._threads]
        while chosen := self._next(able):
            job, worker = chosen
            options = {"workers": [worker], "allow_other_workers": False, "pure": False}
            deadline = time.monotonic() + LONGEST_LOAD_SECONDS * len(self._solvers) + self._grace
            if _host(worker) in self._prepared:
                self._waiting.remove(job)
                instance = pickle.dumps(job.instance.model)
                future = self._client.submit(_run, self.campaign, instance, job.settings, **options)
                deadline += job.settings.time_limit or 0
                self._running[future] = _Task(worker, job, deadline)
            else:
                future = self._client.submit(_prepare, self.campaign, self._solvers, **options)
                self._running[future] = _Task(worker, None, deadline)

    def _next(self, workers: list[str]) -> tuple[Job, str] | None:
        """Return the first run that a free worker may make, and the least busy such worker."""
        free = set(filter(self._has_room, workers))
        for job in self._waiting if free else ():
            if fit := [w for w in self._retries.workers_for(job, workers) if w in free]:
                return job, min(fit, key=self._num_tasks)
        return None

    def _num_tasks(self, worker: str) -> int:
        return sum(task.worker == worker for task in self._running.values())

    def _has_room(self, worker: str) -> bool:
        """Tell whether a worker has a free thread, and its machine the cores for another run."""
        host = _host(worker)
        nearby = [task.worker for task in self._running.values() if _host(task.worker) == host]
        if nearby and host not in self._prepared:
            return False  # one worker compiles, and the others then share its cache
        rivals = sum(bool(self._cpus[busy] & self._cpus[worker]) for busy in nearby)
        has_cores = (rivals + 1) * self._threads <= self._cores[worker]
        return has_cores and self._num_tasks(worker) < self._present[worker]


def _fetch(future: Any) -> Any:
    """Return a result, without waiting for ever for one that has gone with its worker."""
    if not future.done():
        raise TimeoutError

    async def result() -> Any:
        return await future

    return future.client.sync(result, callback_timeout=_FETCH_SECONDS)


def _host(worker: str) -> str:
    return worker.rpartition(":")[0]

"""Making a campaign's runs on Dask distributed.

Dask counts tasks, not the threads inside them, so runs are handed to named workers, as each
machine has cores free. There they go to a `Pool`, which survives a crash or a hang as it does here.
"""

import contextlib
import logging
import os
import pickle
import time
import uuid
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any

from nrp_io.errors import InputError, NrpError
from nrp_toolkit.bench.campaign import Keep
from nrp_toolkit.bench.pool import Pool
from nrp_toolkit.bench.runs import Outcome, Settings, failure
from nrp_toolkit.bench.store import Job

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 30
_PATIENCE_SECONDS = 600  # for a first worker, or for one to replace the last
_MOST_ATTEMPTS = 3

logger = logging.getLogger("nrp_toolkit")
_pools: dict[str, Pool] = {}  # on a worker, by campaign

Campaign = tuple[str, int, float]
"""A campaign's unique name, its threads per run and its grace."""


def _pool(campaign: Campaign) -> Pool:
    name, threads, grace = campaign
    return _pools.setdefault(name, Pool(threads, grace))


def _prepare(campaign: Campaign, solvers: list[str]) -> None:
    _pool(campaign).prepare(solvers)


def _run(campaign: Campaign, instance: bytes, settings: Settings) -> tuple[Outcome, bytes | None]:
    return _pool(campaign).run(instance, settings)


def _close(campaign: Campaign) -> None:
    # The closed pool stays, to turn away a task that was already on its way.
    _pool(campaign).close()


def _cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def run_on_cluster(
    jobs: Sequence[Job], keep: Keep, address: str, threads: int, grace: float
) -> None:
    """Make the runs on the workers of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError as error:
        raise NrpError("--scheduler needs Dask: in a clone, run pip install '.[dask]'") from error
    # Dask logs pages of tracebacks for the faults that are put in one line below.
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    dispatcher = _Dispatcher(client, jobs, keep, (uuid.uuid4().hex, threads, grace))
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
                client.run(_close, dispatcher.campaign, on_error="ignore")
        with contextlib.suppress(Exception):
            client.close(timeout=_CONNECT_SECONDS)


class _Dispatcher:
    """Keeps every free core busy, as workers come and go."""

    def __init__(self, client: Any, jobs: Sequence[Job], keep: Keep, campaign: Campaign) -> None:
        self.campaign = campaign
        self._client, self._keep, self._threads = client, keep, campaign[1]
        self._solvers = list(dict.fromkeys(job.settings.program for job in jobs))
        self._waiting = deque(jobs)
        # Each future's worker and run. One without a run compiles for the worker's machine.
        self._running: dict[Any, tuple[str, Job | None]] = {}
        self._slots: dict[str, int] = {}
        self._cores: dict[str, set[int]] = {}
        self._prepared: set[str] = set()
        self._attempts: Counter[Job] = Counter()

    def run(self) -> None:
        last_seen, warned = time.monotonic(), False
        while self._waiting or any(job for _, job in self._running.values()):
            self._survey()
            self.collect()
            self._hand_out()
            if self._running or not self._waiting:
                last_seen, warned = time.monotonic(), False
            elif time.monotonic() - last_seen > _PATIENCE_SECONDS:
                raise NrpError("the scheduler has no workers; the same command resumes")
            elif not warned:
                logger.info("Waiting for a worker to join the scheduler.")
                warned = True
            for _ in range(25):
                if any(future.done() for future in self._running):
                    break
                time.sleep(0.02)

    def _survey(self) -> None:
        self._slots = self._client.nthreads()
        for worker in self._slots.keys() - self._cores.keys():
            try:
                self._cores |= self._client.run(_cores, workers=[worker])
            except ImportError as error:
                raise NrpError(f"install nrp-toolkit on the worker {worker}: {error}") from error
            except (OSError, KeyError):  # it has just left
                continue
        self._slots = {w: slots for w, slots in self._slots.items() if w in self._cores}
        if self._slots and all(len(self._cores[w]) < self._threads for w in self._slots):
            raise InputError(f"--threads {self._threads} is more than any worker has cores")

    def collect(self) -> None:
        """Store the runs that have ended, and take back those whose worker has gone."""
        for future, (worker, job) in list(self._running.items()):
            if not future.done() and worker in self._slots:
                continue
            try:
                result, lost = _fetch(future), None
            except Exception as error:
                gone = worker not in self._slots
                result, lost = None, "its worker was lost" if gone else repr(error)
            if job is None:
                if worker in self._slots:
                    self._prepared.add(_host(worker))
            elif lost is None:
                self._keep(job, *result)
            elif self._attempts[job] < _MOST_ATTEMPTS:
                logger.info(f"Trying again: {job} ({lost})")
                self._waiting.appendleft(job)
            else:
                self._keep(job, failure(f"{lost}, in {_MOST_ATTEMPTS} attempts"), None)
            del self._running[future]
            future.cancel()

    def _hand_out(self) -> None:
        # A run for each worker in turn, so that a machine's cores are shared among its workers.
        while self._waiting and (free := [w for w in self._slots if self._has_room(w)]):
            worker = min(free, key=self._load)
            options = {"workers": [worker], "allow_other_workers": False, "pure": False}
            if _host(worker) in self._prepared:
                job = self._waiting.popleft()
                self._attempts[job] += 1
                instance = pickle.dumps(job.subject.instance)
                future = self._client.submit(_run, self.campaign, instance, job.settings, **options)
                self._running[future] = worker, job
            else:
                future = self._client.submit(_prepare, self.campaign, self._solvers, **options)
                self._running[future] = worker, None

    def _load(self, worker: str) -> int:
        return sum(busy == worker for busy, _ in self._running.values())

    def _has_room(self, worker: str) -> bool:
        host, own = _host(worker), self._cores[worker]
        nearby = [busy for busy, _ in self._running.values() if _host(busy) == host]
        if nearby and host not in self._prepared:
            return False
        rivals = sum(bool(self._cores[busy] & own) for busy in nearby)
        return self._load(worker) < self._slots[worker] and (rivals + 1) * self._threads <= len(own)


def _fetch(future: Any) -> Any:
    """Return a result, without waiting for ever for one that has gone with its worker."""
    if not future.done():
        raise TimeoutError

    async def result() -> Any:
        return await future

    return future.client.sync(result, callback_timeout=_FETCH_SECONDS)


def _host(worker: str) -> str:
    return worker.rpartition(":")[0]

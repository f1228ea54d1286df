"""Worker processes, kept warm between runs, and replaced when they crash or hang."""

import contextlib
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

from nrp_toolkit.bench.runs import Outcome, Settings, failure
from nrp_toolkit.processes import kill_tree

_LOAD_SECONDS = 120.0
_COMPILE_SECONDS = 1800.0
LONGEST_LOAD_SECONDS = _LOAD_SECONDS + _COMPILE_SECONDS
_LOG_BYTES = 1 << 16
# Libraries size their thread pools by these when they are imported.
_THREAD_VARIABLES = (
    *(f"{name}_NUM_THREADS" for name in ("NUMBA", "OMP", "OPENBLAS", "MKL", "BLIS", "RAYON")),
    *(f"{name}_MAX_THREADS" for name in ("NUMEXPR", "POLARS")),
    *("NUMEXPR_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "LOKY_MAX_CPU_COUNT"),
)

logger = logging.getLogger("nrp_toolkit")


class PoolOptions(NamedTuple):
    """What all the runs of a campaign share.

    Attributes
    ----------
    kind
        The name of the instances' kind, in which solvers are looked up.
    grace
        Seconds past its time limit after which a run counts as hung.
    codes
        The pickled `Code` of each solver that is not installed.
    """

    kind: str
    threads: int
    grace: float
    codes: dict[str, bytes] | None = None


class _Lost(Exception):
    """A worker gave no result, for the reason in its `outcome`."""

    def __init__(self, cause: str, traceback: str | None = None) -> None:
        super().__init__(cause)
        self.outcome = failure(cause, traceback)


class _Worker:
    """A process that serves one solver. It avoids `multiprocessing`, which Dask's workers bar."""

    def __init__(self, solver: str, options: PoolOptions) -> None:
        self.solver = solver
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        limits = dict.fromkeys(_THREAD_VARIABLES, str(options.threads))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "nrp_toolkit.bench.execution.worker", options.kind],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | limits | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # Keeps Ctrl-C from cutting a run short, and lets `kill_tree` find its children.
            start_new_session=True,
        )
        threading.Thread(target=self._listen, daemon=True).start()
        self.send((solver, (options.codes or {}).get(solver), self._scratch.name))

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with contextlib.suppress(Exception), self._process.stdout as replies:
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("ended", None))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: object) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):  # the process has ended, which `receive` reports
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, allowed: float) -> Any:
        """Wait for a result. Time that goes on compiling or warming up is not counted."""
        began, seconds, announced = time.monotonic(), allowed, False
        while (left := began + seconds - time.monotonic()) > 0:
            try:
                tag, content = self._replies.get(timeout=min(left, 3600))
            except queue.Empty:
                continue
            if tag == "done":
                return content
            if tag == "started":
                began, seconds = time.monotonic(), allowed
            elif tag == "warming":  # it has begun to compile one more of the user's functions
                began, seconds = time.monotonic(), max(allowed, _LOAD_SECONDS)
            elif tag == "compiling":
                if not announced:
                    logger.info("Compiling %s; later campaigns will not need to.", self.solver)
                seconds, announced = _COMPILE_SECONDS, True
            else:
                raise _Lost(*(content if tag == "error" else self._cause_of_exit()))
        raise _Lost(f"no answer after {seconds:g} s, so the process was killed")

    def _cause_of_exit(self) -> tuple[str, str | None]:
        """Return how the process ended, and the traceback that `faulthandler` wrote, if any."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        code = self._process.returncode or 0
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"status {code}"
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_BYTES))
        said, mark, dump = self._log.read().decode(errors="replace").partition("Fatal Python error")
        last = "".join(f": {line}" for line in said.strip()[-300:].splitlines()[-1:])
        return f"the process ended with {how}{last}", mark + dump or None

    def kill(self) -> None:
        kill_tree(self._process.pid)

    def close(self) -> None:
        assert self._process.stdin is not None
        self.kill()
        self._process.wait()
        self._log.close()
        self._scratch.cleanup()
        with contextlib.suppress(OSError):
            self._process.stdin.close()


class WorkerPool:
    """The workers of one campaign on one machine. Each thread that calls `run` gets its own."""

    def __init__(self, options: PoolOptions) -> None:
        self.closed = False
        self._options = options
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self.unloadable: dict[str, Outcome] = {}
        self._solvers: set[str] = set()
        self._most_busy = 0
        self._lock = threading.Lock()

    def prepare(self, solvers: Iterable[str]) -> None:
        """Load each solver in turn, so that kernels compile once and disturb no run."""
        for solver in solvers:
            if solver in self.unloadable:
                continue
            try:
                self._release(self._acquire(solver), keep=True)
            except _Lost as lost:
                self.unloadable[solver] = lost.outcome

    def run(self, instance: bytes, settings: Settings) -> tuple[Outcome, bytes | None]:
        """Make a run on a pickled instance, and return its outcome and roster."""
        assert settings.time_limit is not None
        if settings.solver in self.unloadable:
            return self.unloadable[settings.solver], None
        worker, keep = None, False
        try:
            worker = self._acquire(settings.solver)
            worker.send((instance, settings))
            outcome, roster, keep = worker.receive(settings.time_limit + self._options.grace)
        except _Lost as lost:
            return lost.outcome, None
        finally:
            if worker is not None:
                self._release(worker, keep)
        return outcome, roster

    def close(self) -> None:
        """End every worker. Runs under way fail at once."""
        with self._lock:
            self.closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()

    def _acquire(self, solver: str) -> _Worker:
        with self._lock:
            if self.closed:
                raise _Lost("the campaign was stopped")
            self._solvers.add(solver)
            self._most_busy = max(self._most_busy, len(self._busy) + 1)
            for dead in [worker for worker in self._idle if not worker.alive]:
                self._idle.remove(dead)
                dead.close()
            for worker in reversed(self._idle):
                if worker.solver == solver:
                    self._idle.remove(worker)
                    self._busy.add(worker)
                    return worker
            # Solvers take turns, but a warm worker for every solver and core could fill the memory.
            if len(self._idle) >= len(self._solvers) + self._most_busy:
                self._idle.pop(0).close()
            worker = _Worker(solver, self._options)
            self._busy.add(worker)
        try:
            worker.receive(max(_LOAD_SECONDS, self._options.grace))
        except BaseException:
            self._release(worker, keep=False)
            raise
        return worker

    def _release(self, worker: _Worker, keep: bool) -> None:
        with self._lock:
            self._busy.remove(worker)
            if keep and not self.closed:
                self._idle.append(worker)
            else:
                worker.close()

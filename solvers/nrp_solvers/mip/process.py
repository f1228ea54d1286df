"""The processes that HiGHS runs in.

HiGHS takes no interrupt within presolve or a relaxation, which can last minutes. A thread that is
left there aborts the program as Python exits, and waiting for it would break the time limit. A
process can be killed.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator

from nrp_io.errors import NrpError
from nrp_solvers.mip.worker import READY, Job, News

# A terminal or a scheduler signals the whole group, and it is for the parent to answer.
_PROGRAM = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from nrp_solvers.mip.worker import serve
serve()
"""


class Process:
    """A process that solves one job after another."""

    def __init__(self) -> None:
        try:
            self.popen = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError as error:
            raise NrpError(f"cannot start a process for HiGHS: {error}") from error
        assert self.popen.stdin and self.popen.stdout
        self._jobs, self._news = self.popen.stdin, self.popen.stdout
        self._ready = False

    def wait_until_ready(self) -> None:
        """Return once it has imported its libraries, or died."""
        self._ready = self._ready or any(line.endswith(READY) for line in self._news)

    def solve(self, job: Job) -> Iterator[News]:
        """Yield the news of a job. The last is missing if the process dies."""
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            self.wait_until_ready()
            pickle.dump(job, self._jobs)
            self._jobs.flush()
            while not (news := pickle.load(self._news)).last:
                yield news
            yield news

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self.popen.kill()
        with contextlib.suppress(OSError), self.popen:
            pass


_idle: list[Process] = []


def take() -> Process:
    """Return a process that has no job. Hand it to `give_back` afterwards."""
    with contextlib.suppress(IndexError):
        while (process := _idle.pop()).popen.poll() is not None:
            process.close()
        return process
    return Process()


def give_back(process: Process, *, idle: bool) -> None:
    """Keep a process, or a new one if it is not idle, so that the next run need not wait."""
    if not idle:
        process.close()
    if not _idle:
        _idle.append(process if idle else Process())
    elif idle:
        process.close()


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


if hasattr(os, "register_at_fork"):  # a fork must not share its parent's pipes
    os.register_at_fork(after_in_child=_idle.clear)

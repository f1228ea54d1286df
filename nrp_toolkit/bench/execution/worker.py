"""The process that makes one solver's runs, one after another, until its input closes.

Requests and replies are pickled, on the standard input and output that it starts with.
"""

import contextlib
import faulthandler
import functools
import gc
import os
import pickle
import platform
import queue
import sys
import threading
import traceback
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from nrp_io.errors import NrpError
from nrp_toolkit.bench.identity import solver_code
from nrp_toolkit.bench.instances import real
from nrp_toolkit.bench.runs import Outcome, Settings
from nrp_toolkit.kinds import KINDS, AnyInstance, kind_of
from nrp_toolkit.processes import kill_tree
from nrp_toolkit.solving.driver import solve
from nrp_toolkit.solving.plugins import PlugIn
from nrp_toolkit.solving.registry import Solver, find_solver
from nrp_toolkit.solving.warm_up import WARM_UP_SECONDS, warm_up
from nrp_toolkit.version import __version__

# Memory that one run leaves behind would count towards the next one's peak.
_MOST_GROWTH = 64 << 20


def main(kind: str) -> None:
    """Serve requests. The first gives the solver. A reply is a pair of a tag and its content."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A solver that prints or reads must not disturb the two channels.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    def reply(tag: str, content: object = None) -> None:
        pickle.dump((tag, content), replies)
        replies.flush()

    try:
        name, packed, scratch = inbox.get()
        code = pickle.loads(packed) if packed else None
        solver = find_solver(
            PlugIn(name, code.placed(Path(scratch))) if code else name, KINDS[kind]
        )
        solver.load(lambda: reply("compiling"))
        digest = solver_code(solver, code and code.digest)
        idle_memory = None
        reply("done")
        while True:
            pickled, settings = inbox.get()
            instance = pickle.loads(pickled)
            if idle_memory is None:
                if isinstance(solver, PlugIn):
                    brief = replace(settings, time_limit=WARM_UP_SECONDS, target=None)
                    call = functools.partial(_run, instance, solver, brief, digest)
                    warm_up(solver.function, call, lambda: reply("warming"))
                gc.freeze()
                idle_memory = _memory("VmRSS")
            reply("started")
            with contextlib.suppress(OSError):
                Path("/proc/self/clear_refs").write_text("5")  # resets the peak
            outcome, roster = _run(instance, solver, settings, digest)
            gc.collect()
            reply("done", (outcome, roster, _memory("VmRSS") - idle_memory < _MOST_GROWTH))
    except NrpError as error:
        reply("error", (str(error), getattr(error, "traceback", None)))
    except Exception as error:
        reply("error", (f"{type(error).__name__}: {error}", traceback.format_exc()))


def _run(
    instance: AnyInstance, solver: Solver, settings: Settings, code: str
) -> tuple[Outcome, bytes]:
    """Make one run, and return its figures and the content of its roster file."""
    assert settings.time_limit is not None and settings.seed is not None
    result = solve(
        instance,
        solver=solver,
        time_limit=settings.time_limit,
        seed=settings.seed,
        threads=settings.threads,
        target=None if settings.target is None else Fraction(settings.target),
        mode=settings.mode,
    )
    if result.interrupted:
        raise NrpError("the run was interrupted")
    outcome = Outcome(
        status=str(result.status),
        proved_infeasible=result.proved_infeasible,
        conditions=tuple(map(str, result.conditions)),
        penalty=real(result.penalty),
        lower_bound=real(result.lower_bound),
        seconds=result.seconds,
        seconds_to_best=result.seconds_to_best,
        history=[(at, real(penalty), real(bound)) for at, penalty, bound in result.history],
        peak_memory=None if _has_children() else _memory("VmHWM") or None,
        machine=_machine() | {"solver_code": code},
    )
    return outcome, kind_of(instance).render_csv(result.roster)


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """Queue the requests. Once the campaign is gone, end this process, even during a run."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        kill_tree(os.getpid())
        os._exit(1)


def _memory(field: str) -> int:
    """Return one of Linux's figures for this process in bytes, or 0 on another system."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith(field):
                return int(line.split()[1]) << 10
    return 0


def _has_children() -> bool:
    """Tell whether the solver keeps a process, whose memory this one's figures would miss."""
    with contextlib.suppress(OSError):
        return any(path.read_text() for path in Path("/proc/self/task").glob("*/children"))
    return False


def _machine() -> dict[str, str]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "toolkit": __version__,
    }


if __name__ == "__main__":
    main(*sys.argv[1:])

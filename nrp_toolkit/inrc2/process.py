"""Running somebody's solver as a process, and stopping it with its children."""

import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from nrp_io.errors import InputError, NrpError
from nrp_toolkit.processes import kill_tree

GRACE_SECONDS = 1.0
"""How long a solver may pass its timeout, as its own clock starts only once it has loaded."""


class SolverError(NrpError):
    """The simulated solver overran, failed, or gave a solution that cannot stand."""


def command_of(text: str, run_dir: Path) -> list[str]:
    """Split a command as a shell does, and find its program: in `run_dir`, here, or on the PATH."""
    if not run_dir.is_dir():
        raise InputError("there is no such folder to run the solver in", run_dir)
    if program := _program(text.strip('"'), run_dir):
        return [program]
    try:
        words = shlex.split(text, posix=sys.platform != "win32")
        # The whole of a command may have been quoted.
        words = shlex.split(words[0]) if len(words) == 1 else words
    except ValueError as error:
        raise InputError(f"cannot split the solver's command: {str(error).lower()}") from None
    if not words or not (program := _program(words[0].strip('"'), run_dir)):
        raise InputError(f"the solver {text!r} is no program, or is not executable")
    return [program, *words[1:]]


def _program(name: str, run_dir: Path) -> str | None:
    places = str(run_dir.absolute() / name), str(Path(name).absolute()), name
    return next(filter(None, map(shutil.which, places)), None)


def run_solver(command: Sequence[str], run_dir: Path, log: Path, timeout: float | None) -> float:
    """Run a command with its output in `log`, and return the seconds of wall time that it took.

    Raises
    ------
    SolverError
        If it overruns or fails. However it ends, any process that it started is killed.
    """
    start = time.monotonic()
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                command,
                cwd=run_dir,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"cannot start the solver: {error.strerror}", command[0]) from None
        try:
            status = process.wait(None if timeout is None else timeout + GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            cause = f"the solver overran its timeout of {timeout:g} s, and was stopped"
            raise SolverError(cause) from None
        finally:
            kill_tree(process.pid)
            process.wait()
    if status:
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        raise SolverError(f"the solver failed: it {how}; its output is in {log}")
    return time.monotonic() - start

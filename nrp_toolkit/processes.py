"""Ending a process together with those that it started."""

import contextlib
import os
import signal
import subprocess
import sys


def kill_tree(pid: int) -> None:
    """Kill a process that was started with ``start_new_session=True``, and its descendants.

    It may have ended already. On Windows, its descendants can then no longer be found.
    """
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(pid)]
            subprocess.run(command, capture_output=True, check=False)
        else:
            os.killpg(pid, signal.SIGKILL)

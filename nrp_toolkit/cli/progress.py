"""One live line on a terminal while a solver runs."""

import contextlib
import time
from collections.abc import Callable, Iterator

from rich.text import Text

from nrp_toolkit.cli.output import figure, stderr
from nrp_toolkit.cli.table import wrap
from nrp_toolkit.result import Progress


class _ProgressLine:
    """Drawn by rich's own thread, so a solver's callback only has to store its news."""

    def __init__(self, time_limit: float) -> None:
        self._time_limit, self._began = time_limit, time.monotonic()
        self._latest: tuple[Progress, float] | None = None

    def update(self, progress: Progress) -> None:
        self._latest = progress, time.monotonic()

    def __rich__(self) -> Text:
        line = Text()
        if self._latest is None:
            return line.append(f"Preparing the search, {time.monotonic() - self._began:.0f} s")
        progress, received = self._latest
        # The solver's clock leaves out compiling, so count on from its last reading.
        seconds = progress.seconds + time.monotonic() - received
        line.append(f"{seconds:.0f} of {self._time_limit:g} s   ")
        if progress.penalty is None:
            line.append("no feasible roster yet", "bold")
        else:
            line.append("best ").append(figure(progress.penalty), "bold")
            if progress.lower_bound is not None:
                line.append(f"   bound {figure(progress.lower_bound)}")
        line.append("   Ctrl-C stops and keeps the best", "dim")
        return wrap(line, stderr().width)[0]


@contextlib.contextmanager
def live_progress(time_limit: float) -> Iterator[Callable[[Progress], None] | None]:
    """Yield the callback for `solve`, or None if stderr is not a terminal."""
    if not stderr().is_terminal:
        yield None
        return
    from rich.live import Live

    line = _ProgressLine(time_limit)
    with Live(line, console=stderr(), transient=True, redirect_stdout=False):
        yield line.update

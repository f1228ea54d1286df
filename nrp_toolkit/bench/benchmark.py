"""`benchmark`: a campaign from Python."""

import contextlib
import math
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from nrp_io.errors import InputError
from nrp_toolkit.bench.campaign import Campaign, run_campaign
from nrp_toolkit.bench.results import markup, tables
from nrp_toolkit.kinds import AnyInstance
from nrp_toolkit.solving import arguments
from nrp_toolkit.solving.interrupts import catching

_Path = str | PathLike[str]
_Solver = str | Callable[..., object]


class Benchmark:
    """The results of `benchmark`. It prints as the tables of ``nrp bench``.

    Attributes
    ----------
    runs
        A flat dict for each run, as in ``runs.csv``: ready for ``pandas.DataFrame``.
    rows, summary, tests
        The same for each instance and solver, for each solver, and for each significance test.
    notes
        The sentences under the tables.
    files
        The tables and plots that were written to `output`.
    interrupted
        Whether Ctrl-C ended the campaign, which leaves runs out.
    """

    def __init__(self, campaign: Campaign, files: list[Path], columns: Iterable[str] = ()) -> None:
        self._columns = tuple(columns)
        self._results = results = campaign.results
        self.runs: list[dict[str, Any]] = list(map(asdict, results.runs))
        self.rows: list[dict[str, Any]] = list(map(asdict, results.rows))
        self.summary: list[dict[str, Any]] = list(map(asdict, results.summary))
        self.tests: list[dict[str, Any]] = list(map(asdict, results.tests))
        self.notes = list(results.notes)
        self.files = files
        self.interrupted = campaign.interrupted

    def __repr__(self) -> str:
        blocks = [
            "\n".join("  ".join(line).rstrip() for line in tables.aligned(table))
            for table in tables.tables_of(self._results)
        ]
        return "\n\n".join([*blocks, "\n".join(map(tables.printable, self.notes))])

    def _repr_markdown_(self) -> str:
        return markup.as_markdown(self._results, self._columns)


def benchmark(
    instances: AnyInstance | _Path | Iterable[AnyInstance | _Path],
    solvers: _Solver | Iterable[_Solver] | Mapping[str, _Solver] | None = None,
    *,
    seeds: int | Iterable[int] = 1,
    time_limit: float = 60,
    output: _Path | None = None,
    threads: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    stop_at_best_known: bool = False,
    grace: float | None = None,
    mode: str = "static",
    columns: str | Iterable[str] = (),
    plots: bool = True,
) -> Benchmark:
    """Run each solver on each instance with each seed, as ``nrp bench`` does.

    Runs are made in other processes. One that fails is recorded as such, and raises nothing.

    Parameters
    ----------
    instances
        Suites, catalogue names, files or instances.
    solvers
        Names, functions or ``file.py:function``, or a dict of them whose keys label them in tables
        and plots. By default the solver of `solve`.
    seeds
        A count, for the seeds from 1 to it, or the seeds themselves.
    output
        The folder for runs, tables and plots, from which the same call resumes. Without one,
        nothing is kept on disk.
    jobs, scheduler
        How many runs to make at once here, or the address of a Dask scheduler to make them.
    grace
        Seconds past its limit after which a run is killed; by default 30 and half the limit.
    mode
        For INRC-II, ``static`` or ``multi-stage``: how solvers run, and which values are shown.
    columns
        ``thesis`` or ``memory``, or both, to add those columns to the Markdown and LaTeX tables.
    plots
        Whether to draw the plots in `output`, which takes some seconds.

    Raises
    ------
    InputError
        If an argument is wrong, an instance cannot be read, or a function cannot be pickled.
    """
    if not isinstance(output, str | PathLike | None):
        raise arguments.wrong("output", output, "a folder's path, or None")
    if not isinstance(scheduler, str | None) or scheduler == "":
        raise arguments.wrong("scheduler", scheduler, "an address, such as 'tcp://127.0.0.1:8786'")
    if jobs is not None and scheduler is not None:
        raise InputError("jobs is for local runs; with a scheduler the workers decide")
    if jobs is not None and arguments.whole("jobs", jobs) < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}")
    one = isinstance(columns, str) or not isinstance(columns, Iterable)
    extra: list[Any] = [columns] if one else list(columns)
    for column in extra:
        if column not in list(tables.OPTIONAL_COLUMNS):
            raise arguments.wrong("a column", column, "'thesis' or 'memory'")
    if isinstance(solvers, Mapping):
        _listed("solvers", solvers.values())
    else:
        solvers = [] if solvers is None else _listed("solvers", solvers)
    with contextlib.ExitStack() as stack, catching():
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if output is None else output
        campaign = run_campaign(
            _listed("instances", instances),
            Path(folder),
            solvers=solvers,
            seeds=_seeds(seeds),
            time_limit=_seconds("time_limit", time_limit),
            threads=arguments.num_threads(threads),
            num_jobs=None if jobs is None else int(jobs),
            scheduler=scheduler,
            stop_at_best_known=stop_at_best_known,
            grace=None if grace is None else _seconds("grace", grace),
            mode=mode,
        )
        files = [] if output is None else campaign.write(extra, plots=plots)
        return Benchmark(campaign, files, extra)


def _listed(name: str, given: object) -> list[Any]:
    if isinstance(given, Mapping):
        raise arguments.wrong(name, given, "a list")
    found = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not found:
        raise InputError(f"{name} is empty; give at least one")
    return found


def _seconds(name: str, given: object) -> float:
    if isinstance(given, Real) and not 0 < float(given) < math.inf:
        raise arguments.wrong(name, given, "a positive, finite number of seconds")
    return arguments.seconds(given)


def _seeds(given: object) -> list[int]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        seeds = list(dict.fromkeys(arguments.whole("a seed", seed) for seed in given))
    else:
        seeds = list(range(1, arguments.whole("seeds", given) + 1))
    if not seeds or min(seeds) < 0:
        raise InputError("seeds must be a count of 1 or more, or a list of seeds from 0 up")
    return seeds

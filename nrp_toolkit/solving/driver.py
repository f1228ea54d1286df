"""The one driver: run a solver against the clock, and have the validator rescore its roster."""

import math
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import nullcontext
from functools import partial
from os import PathLike
from typing import TypedDict, Unpack, overload

from nrp_io.errors import NrpWarning, ScoringError
from nrp_io.formats.instances import overlap_warning
from nrp_io.hourly.instance import TourInstance
from nrp_io.instance import Instance
from nrp_io.mode import mode_named
from nrp_io.rules import Number
from nrp_solvers.cores import num_cores
from nrp_toolkit.files import as_instance
from nrp_toolkit.kinds import AnyResult, AnyRoster, kind_of
from nrp_toolkit.result import Mode, Progress, Result, Status, TourResult
from nrp_toolkit.solving import arguments
from nrp_toolkit.solving.adapter import Adapter, Claim, Options, Proof
from nrp_toolkit.solving.by_kind import explain_infeasible, fit_start, prove_infeasible
from nrp_toolkit.solving.interrupts import Interrupts, catching
from nrp_toolkit.solving.monitor import Monitor
from nrp_toolkit.solving.registry import Solver, find_solver
from nrp_validators.base import AnyReport

LOOK_SECONDS = 1.0
"""The longest look for a proof of infeasibility, beside a search that has no feasible roster."""
LOOK_AFTER_SECONDS = 0.5
"""That look waits this long, by when most searches have a feasible roster."""
LOOK_FIRST_SECONDS, LOOK_FIRST_SHARE = 0.2, 0.02
"""A function cannot be stopped, so the look precedes it, for at most this time and share."""

_Solver = str | Callable[..., object] | Solver | None
_Look = Callable[[float], Proof | None]
_Start = AnyRoster | AnyResult | str | PathLike[str] | None


class _Keywords(TypedDict, total=False):
    solver: _Solver
    mode: str
    time_limit: float
    seed: int
    threads: int | None
    max_iterations: int | None
    start: _Start
    target: Number | float | None
    on_progress: Callable[[Progress], None] | None


@overload
def solve(instance: Instance, **options: Unpack[_Keywords]) -> Result: ...
@overload
def solve(instance: TourInstance, **options: Unpack[_Keywords]) -> TourResult: ...
@overload
def solve(instance: str | PathLike[str], **options: Unpack[_Keywords]) -> Result | TourResult: ...
def solve(
    instance: Instance | TourInstance | str | PathLike[str],
    *,
    solver: _Solver = None,
    mode: str = "static",
    time_limit: float = 60.0,
    seed: int = 0,
    threads: int | None = None,
    max_iterations: int | None = None,
    start: _Start = None,
    target: Number | float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result | TourResult:
    """Find a roster or schedule. Where the rules allow it, a day may get several shifts.

    Ctrl-C or SIGTERM returns the best one so far. If the hard rules plainly cannot be kept, there
    is no search: the result has the causes, and the start or else the emptiest roster.

    Parameters
    ----------
    instance
        An instance, or a name or path as for `read_instance`.
    solver
        The name of one of ours, or of one that another package registers through an entry point;
        or a function with the signature of such a plug-in, as it is or as ``file.py:function``.
        By default ``chair-bp`` for nurses, and ``sofa`` for tours.
    mode
        ``multi-stage`` fixes each week of an INRC-II instance before the next is seen. The weeks
        share the time limit equally, each has `max_iterations`, and there is no lower bound.
    time_limit
        Seconds of wall time, with set-up and loading kernels. Compiling them on first use is extra.
    threads
        By default two, or one on a single core.
    max_iterations
        Stop after so many of the solver's iterations. With one thread and time to spare, the
        same seed then gives the same roster.
    start
        A roster to begin from, its file, or an earlier result. Cells that the instance does not
        permit are repaired, with an `NrpWarning`. The result is never worse than what is left.
    target
        Stop at a feasible roster of this penalty or less. The solver is not told of it.
    on_progress
        Called at every change of the incumbent or the bound, from a solver's thread.

    Raises
    ------
    InputError
        If an argument is of the wrong kind or out of range, or a rule cannot be translated
        (`UnsupportedError`).
    ScoringError
        If the validator does not confirm the solver's cost.
    NrpError
        If another package's solver fails.
    """
    instance = as_instance(instance)
    kind = kind_of(instance)
    chosen = find_solver(solver, kind)
    if (mode := mode_named(mode)) is Mode.MULTI_STAGE:
        # Imported here so that no other run waits for INRC-II's modules.
        from nrp_toolkit.solving.multi_stage import MultiStage

        chosen = MultiStage(chosen, instance)
    options = Options(
        arguments.seconds(time_limit),
        arguments.whole("seed", seed),
        min(2, num_cores()) if threads is None else arguments.num_threads(threads),
        arguments.iteration_limit(max_iterations),
    )
    arguments.check_hooks(target, on_progress)
    if overlap := overlap_warning(instance):
        warnings.warn(overlap, NrpWarning, stacklevel=2)
    first = arguments.start_for(instance, start)
    if first is not None:
        first = fit_start(instance, first, built_in=chosen.built_in)

    monitor = Monitor(options.time_limit, target, on_progress)
    with catching() as interrupts:
        chosen.import_libraries()
        monitor.begin()
        adapter = chosen.adapter(instance, first)
        monitor.load(chosen.load)
        adapter.begin(options, monitor.seconds_left, monitor.record)
        look = partial(prove_infeasible, instance, first, adapter)
        spare = min(LOOK_FIRST_SECONDS, LOOK_FIRST_SHARE * options.time_limit)
        # A function is given its whole limit, so our look is no part of its time.
        with nullcontext() if adapter.stoppable else monitor.stopped():
            proof = look(0 if adapter.stoppable else spare)
        if proof is None:
            proof = _run(adapter, interrupts, look)
            seconds, claim = monitor.seconds, adapter.claim()
            report = kind.validate(instance, claim.roster)
        else:
            monitor.record(None, None, None)
            seconds, report = monitor.seconds, kind.validate(instance, proof.roster)
            claim = Claim(proof.roster, report.penalty, report.feasible)
        if not (proof or report.feasible or interrupts.received or adapter.staged):
            proof = explain_infeasible(claim, adapter, monitor.seconds_left)
        if proof is not None:
            claim = claim._replace(proved_infeasible=True, conditions=proof.conditions)
        _confirm(claim, report, chosen.name)

    result: AnyResult = kind.result_type(
        roster=claim.roster,
        report=report,
        status=_status(report, claim.lower_bound),
        lower_bound=None if claim.proved_infeasible else claim.lower_bound,
        seconds=seconds,
        seconds_to_best=monitor.seconds_to_best,
        compile_seconds=monitor.compile_seconds,
        solver=chosen.name,
        seed=options.seed,
        threads=options.threads,
        history=monitor.steps(kind.max_history),
        interrupted=interrupts.received,
        proved_infeasible=claim.proved_infeasible,
        infeasibility_causes=proof.causes if proof else (),
        mode=mode,
        conditions=claim.conditions,
    )
    return result


def _run(adapter: Adapter, interrupts: Interrupts, look: _Look) -> Proof | None:
    """Search until the end or a signal. Later signals are held, so that none costs the roster."""
    if adapter.stoppable:
        interrupts.hold()
        return _run_on_thread(adapter, interrupts, look)
    try:
        try:
            interrupts.release()
            interrupts.check()
            adapter.run()
        finally:
            interrupts.hold()
    except KeyboardInterrupt:
        interrupts.received = True
    except Exception:
        # A solver may answer an interrupt by exiting, failing or returning nothing.
        if not interrupts.received:
            raise
    return None


def _run_on_thread(adapter: Adapter, interrupts: Interrupts, look: _Look) -> Proof | None:
    """Search off the main thread, so that Ctrl-C never lands in the middle of a move.

    The main thread meanwhile looks once for a proof of infeasibility, which ends the search.
    """
    proof, look_at = None, math.inf if adapter.staged else time.perf_counter() + LOOK_AFTER_SECONDS
    with ThreadPoolExecutor(1) as executor:
        future = executor.submit(adapter.run)
        try:
            while not future.done():
                try:
                    wait([future], timeout=0.1)
                    if time.perf_counter() > look_at and not future.done():
                        look_at = math.inf
                        proof = look(LOOK_SECONDS)
                except KeyboardInterrupt:  # from a handler of the caller's
                    interrupts.received = True
                if interrupts.received or proof is not None:
                    adapter.stop()
        finally:
            adapter.stop()
    future.result()
    return proof


def _confirm(claim: Claim, report: AnyReport, solver: str) -> None:
    """Raise a ScoringError unless the validator's report bears out what the solver says."""
    name = claim.roster.instance.name
    agreed = abs(claim.penalty - report.penalty) <= claim.tolerance
    if not agreed or claim.feasible != report.feasible:
        raise ScoringError(
            f"{solver} scored its roster for {name} at {claim.penalty} but the validator "
            f"at {report.penalty}, or they differ on the hard rules; please report this fault"
        )
    above = claim.lower_bound is not None and claim.lower_bound > report.penalty
    if report.feasible and (above or claim.proved_infeasible):
        raise ScoringError(
            f"{solver} proved a bound above its own roster for {name}; please report this fault"
        )


def _status(report: AnyReport, lower_bound: Number | None) -> Status:
    if not report.feasible:
        return Status.INFEASIBLE
    return Status.OPTIMAL if report.penalty == lower_bound else Status.FEASIBLE

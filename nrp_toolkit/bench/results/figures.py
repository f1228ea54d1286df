"""A campaign's figures: a row for each instance and solver, and a summary for each solver."""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from nrp_datasets.thesis import CAVEAT
from nrp_io.mode import Mode
from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.results.arithmetic import finite_gap_percent, mean_of_all, present
from nrp_toolkit.bench.results.head_to_head import LEGEND, HeadToHead, Means, head_to_head
from nrp_toolkit.bench.results.origins import origin_notes
from nrp_toolkit.bench.results.significance import (
    Significance,
    quantile,
    ranked_penalty,
    significance,
)
from nrp_toolkit.bench.runs import FAILED, MISSING, Job, Outcome, same
from nrp_toolkit.result import among

MIXED_CODE = "Mixed code:"
THESIS_NOTES = ("Thesis:", "At or below it with")
"""The first words of notes that only some of the written tables carry."""


@dataclass(frozen=True)
class RunFigures:
    """One run. Only a feasible one has a `penalty`, so that no average rewards a broken rule."""

    instance: str
    solver: str
    seed: int | None
    status: str
    feasible: bool
    penalty: float | None
    best_known: float | None
    gap: float | None
    gap_percent: float | None
    lower_bound: float | None
    seconds: float | None
    seconds_to_best: float | None
    time_limit: float | None
    threads: int | None
    peak_megabytes: float | None
    source: str | None
    error: str | None
    solver_code: str | None


@dataclass(frozen=True)
class InstanceFigures:
    """One solver on one instance.

    The means are None unless every run is feasible. For the quantiles, infeasible and failed runs
    rank last, and one that falls on such a run is None. `mixed_code` tells that the solver's runs,
    on this instance or any other, do not all come from the same code.
    """

    instance: str
    solver: str
    best_known: float | None
    second_hand: bool
    thesis: float | None
    thesis_seconds: float | None
    runs: int
    feasible: int
    infeasible: int
    failed: int
    best: float | None
    mean: float | None
    deviation: float | None
    gap: float | None
    gap_percent: float | None
    mean_gap_percent: float | None
    lower_bound: float | None
    proofs: int
    seconds_to_best: float | None
    seconds: float | None
    peak_megabytes: float | None
    median: float | None
    lower_quartile: float | None
    upper_quartile: float | None
    worst: float | None
    mixed_code: bool


@dataclass(frozen=True)
class Summary:
    """One solver on all instances. `compared` counts those that have a best-known value."""

    solver: str
    instances: int
    compared: int
    at_best_known: int
    proved: int
    mean_gap_percent: float | None
    runs: int
    infeasible: int
    failed: int
    mixed_code: bool


@dataclass(frozen=True)
class Results:
    """Everything that the tables show.

    The fields of the lists' items are the JSON's keys and the CSV's columns. A test pins them.

    Solvers are measured against best-known values where the kind is `catalogued`, and otherwise
    against each other.
    """

    rows: list[InstanceFigures]
    summary: list[Summary]
    notes: list[str]
    head_to_head: list[HeadToHead] = field(default_factory=list)
    catalogued: bool = True
    runs: list[RunFigures] = field(default_factory=list)
    tests: list[Significance] = field(default_factory=list)

    def by_instance(self) -> list[list[InstanceFigures]]:
        """Return the rows of each instance, in the order of the solvers."""
        return [list(rows) for _, rows in itertools.groupby(self.rows, lambda row: row.instance)]


def tabulate(
    instances: Sequence[BenchInstance], solvers: Sequence[str], runs: Mapping[Job, Outcome]
) -> Results:
    """Reduce the runs to rows, summaries and the notes that go under them."""
    groups: dict[tuple[BenchInstance, str], list[Outcome]] = {
        (instance, solver): [] for instance in instances for solver in solvers
    }
    for job, outcome in runs.items():
        groups[job.instance, job.settings.shown].append(outcome)
    mixed = _mixed_code(runs)
    rows = [_row(i, solver, outcomes, solver in mixed) for (i, solver), outcomes in groups.items()]
    summary = [_summary(solver, [r for r in rows if r.solver == solver]) for solver in solvers]
    tests, explanation = significance(solvers, runs)
    made = [_run(job, outcome) for job, outcome in runs.items() if outcome.status != MISSING]
    notes = [*mixed.values(), *_protocol(runs), *_legend(rows), *origin_notes(instances)]
    notes += explanation
    if instances[0].kind.catalogued:
        return Results(rows, summary, notes + _remarks(runs), runs=made, tests=tests)
    means = {
        key: Means(row.mean, row.seconds, row.seconds_to_best)
        for key, row in zip(groups, rows, strict=True)
        if row.mean is not None
    }
    labels = {job.settings.solver: job.settings.shown for job in runs}
    comparisons = head_to_head(instances, solvers, means, labels)
    notes += _thesis_notes(rows, solvers) + [LEGEND] * bool(comparisons) + _remarks(runs)
    return Results(rows, summary, notes, comparisons, catalogued=False, runs=made, tests=tests)


def _mixed_code(runs: Mapping[Job, Outcome]) -> dict[str, str]:
    """Return a note for each solver whose runs do not all come from the same code."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for job, outcome in runs.items():
        if outcome.finished:
            code = f"code {outcome.solver_code}" if outcome.solver_code else "unidentified code"
            counts[job.settings.shown][code] += 1
    return {
        solver: f"{MIXED_CODE} the runs of {solver} do not all come from the same code "
        f"({', '.join(f'{count} from {code}' for code, count in codes.items())}). "
        "Run the campaign in a new folder to measure one solver."
        for solver, codes in counts.items()
        if len(codes) > 1
    }


def _thesis_notes(rows: Sequence[InstanceFigures], solvers: Sequence[str]) -> list[str]:
    """Count the instances on which each solver's best run is at or below the thesis's best."""
    compared = {row.instance for row in rows if row.thesis is not None}
    if not compared:
        return []
    reached = [
        row
        for row in rows
        if row.thesis is not None and row.best is not None and round(row.best, 2) <= row.thesis
    ]
    counts = [f"{name} {sum(row.solver == name for row in reached)}" for name in solvers]
    if len(solvers) > 1:
        counts.append(f"any of them {len({row.instance for row in reached})}")
    return [
        f"Thesis: the best of its four variants, on D5 only. These are {CAVEAT}.",
        f"At or below it with the best seed, out of {len(compared)}: {', '.join(counts)}.",
    ]


def _gap(penalty: float | None, known: float | None) -> float | None:
    if penalty is None or known is None:
        return None
    return 0 if same(penalty, known) else penalty - known


def _quantile(outcomes: Sequence[Outcome], share: float) -> float | None:
    value = quantile(map(ranked_penalty, outcomes), share) if outcomes else math.inf
    return None if value == math.inf else value


def _run(job: Job, outcome: Outcome) -> RunFigures:
    penalty, known = outcome.penalty if outcome.feasible else None, job.instance.best_known
    return RunFigures(
        instance=job.instance.label,
        solver=job.settings.shown,
        seed=job.settings.seed,
        status=outcome.status,
        feasible=outcome.feasible,
        penalty=penalty,
        best_known=known,
        gap=_gap(penalty, known),
        gap_percent=finite_gap_percent(penalty, known),
        lower_bound=outcome.lower_bound,
        seconds=outcome.seconds,
        seconds_to_best=outcome.seconds_to_best,
        time_limit=job.settings.time_limit,
        threads=job.settings.threads,
        peak_megabytes=None if outcome.peak_memory is None else outcome.peak_memory / 1e6,
        source=job.settings.source,
        error=outcome.error,
        solver_code=outcome.solver_code,
    )


def _row(
    instance: BenchInstance, solver: str, outcomes: Sequence[Outcome], mixed_code: bool
) -> InstanceFigures:
    record, known = instance.record, instance.best_known
    made = [outcome for outcome in outcomes if outcome.status != MISSING]
    penalties = [outcome.penalty if outcome.feasible else None for outcome in made]
    best, mean = min(present(penalties), default=None), mean_of_all(penalties)
    peak = max(present(outcome.peak_memory for outcome in made), default=None)
    return InstanceFigures(
        instance=instance.label,
        solver=solver,
        best_known=known,
        second_hand=record is not None and known is not None and record.second_hand,
        thesis=instance.thesis[0],
        thesis_seconds=instance.thesis[1],
        runs=len(made),
        feasible=sum(outcome.feasible for outcome in made),
        infeasible=sum(outcome.finished and not outcome.feasible for outcome in made),
        failed=sum(outcome.status == FAILED for outcome in made),
        best=best,
        mean=mean,
        deviation=None if mean is None or len(made) < 2 else statistics.stdev(present(penalties)),
        gap=_gap(best, known),
        gap_percent=finite_gap_percent(best, known),
        mean_gap_percent=finite_gap_percent(mean, known),
        lower_bound=max(present(outcome.lower_bound for outcome in made), default=None),
        proofs=sum(outcome.status == "optimal" for outcome in made),
        seconds_to_best=mean_of_all(o.seconds_to_best if o.feasible else None for o in made),
        seconds=mean_of_all(outcome.seconds for outcome in made),
        peak_megabytes=None if peak is None else peak / 1e6,
        median=_quantile(made, 0.5),
        lower_quartile=_quantile(made, 0.25),
        upper_quartile=_quantile(made, 0.75),
        worst=_quantile(made, 1),
        mixed_code=mixed_code,
    )


def _summary(solver: str, rows: Sequence[InstanceFigures]) -> Summary:
    compared = [row for row in rows if row.best_known is not None]
    return Summary(
        solver=solver,
        instances=len(rows),
        compared=len(compared),
        at_best_known=sum(row.gap is not None and row.gap <= 0 for row in rows),
        proved=sum(row.proofs > 0 for row in rows),
        mean_gap_percent=mean_of_all(row.mean_gap_percent for row in compared),
        runs=sum(row.runs for row in rows),
        infeasible=sum(row.infeasible for row in rows),
        failed=sum(row.failed for row in rows),
        mixed_code=any(row.mixed_code for row in rows),
    )


def _protocol(runs: Mapping[Job, Outcome]) -> list[str]:
    asked = [job.settings for job in runs if job.settings.source is None]
    if not asked:
        return []
    seeds = ", ".join(dict.fromkeys(str(settings.seed) for settings in asked))
    notes = [f"Time limit {asked[0].time_limit:.12g} s; threads {asked[0].threads}; seeds {seeds}."]
    labelled = (f"{s.shown} is {s.solver}" for s in asked if s.shown != s.solver)
    if labels := "; ".join(dict.fromkeys(labelled)):
        notes.append(f"Labels: {labels}.")
    if asked[0].mode is Mode.MULTI_STAGE:
        notes.append("Multi-stage: each week was fixed before the next was seen.")
    if any(settings.target is not None for settings in asked):
        notes.append(
            "Runs stopped on reaching the best-known value, which leaves them no time to prove "
            "or beat it."
        )
    versions = {str(o.machine["toolkit"]) for o in runs.values() if "toolkit" in o.machine}
    if len(versions) > 1:
        notes.append(f"The runs come from several toolkit versions: {', '.join(sorted(versions))}.")
    if missing := sum(outcome.status == MISSING for outcome in runs.values()):
        notes.append(f"Incomplete: {missing} of {len(runs)} runs have not been made.")
    return notes


def _legend(rows: Sequence[InstanceFigures]) -> list[str]:
    notes = []
    if any(row.second_hand for row in rows):
        notes.append("* Second-hand: quoted by a source that shows no roster.")
    if any(row.mean is None for row in rows):
        notes.append("A mean is given only where every run found a feasible roster.")
    if any(row.runs > max(1, row.feasible) for row in rows):
        notes.append("In medians, quartiles and tests, infeasible and failed runs rank last.")
    if any(row.infeasible for row in rows):
        notes.append("Infeasible: no feasible roster was found. A proof that none exists is noted.")
    if any(row.best_known == 0 and (row.gap or row.mean_gap_percent) for row in rows):
        notes.append("Where the best-known value is 0, each unit of penalty is a gap of 100%.")
    return notes


def _remarks(runs: Mapping[Job, Outcome]) -> list[str]:
    notes = []
    for job, outcome in runs.items():
        penalty, claimed, limit = outcome.penalty, outcome.claimed_penalty, job.settings.time_limit
        if outcome.status == FAILED:
            notes.append(f"{job} failed: {outcome.error}")
        if penalty is None:
            continue
        scope = among(outcome.conditions)
        if outcome.proved_infeasible:
            notes.append(f"{job} proved that no roster keeps the hard rules{scope}.")
        elif scope:
            notes.append(f"{job} proved its bound{scope}.")
        if outcome.misstated:
            notes.append(f"{job} claims {claimed:.12g} but scores {penalty:.12g}.")
        bound = job.instance.record.lower_bound if job.instance.record else None
        if outcome.feasible and bound is not None and penalty < bound and not same(penalty, bound):
            notes.append(f"{job} is below the proved bound of {bound}: a suspected scoring fault.")
        if limit and outcome.seconds and outcome.seconds > 1.1 * limit + 1:
            notes.append(f"{job} overran its limit: {outcome.seconds:.1f} s.")
    return notes

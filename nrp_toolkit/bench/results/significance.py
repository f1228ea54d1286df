"""Do the solvers differ? Wilcoxon's signed-rank test for two, and Friedman's test for more."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nrp_toolkit.bench.runs import MISSING, Job, Outcome, same

LEVEL = 0.05
FEWEST = 6  # with n pairs the least two-sided p is 2 / 2**n
_MOST_ADDITIONS = 3e10  # for an exact p-value: about 4,000 pairs at the worst
Block = Sequence[float]
"""A penalty for each solver, on one instance or on one instance and seed."""


@dataclass(frozen=True)
class Significance:
    """One test. Friedman's is of all solvers, and so names none. Too few blocks give no p-value.

    `too_small` tells that no test of the campaign could be significant, whichever solver had won.
    """

    test: str
    solver: str | None
    against: str | None
    paired_by: str
    blocks: int
    wins: int | None = None
    ties: int | None = None
    losses: int | None = None
    statistic: float | None = None
    p_value: float | None = None
    p_holm: float | None = None
    better: str | None = None
    exact: bool = False
    too_small: bool = False


def ranked_penalty(outcome: Outcome) -> float:
    """Return a run's penalty, such that any feasible run beats an infeasible or failed one."""
    return outcome.penalty if outcome.feasible and outcome.penalty is not None else math.inf


def quantile(values: Iterable[float], share: float) -> float:
    """Interpolate linearly, as numpy does, but among values that may be infinite."""
    ordered = sorted(values)
    position = share * (len(ordered) - 1)
    low, high = ordered[math.floor(position)], ordered[math.ceil(position)]
    return high if low == high or high == math.inf else low + (high - low) * (position % 1)


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values adjusted by Holm's step-down method."""
    adjusted, highest = list(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[index]))
    return adjusted


def signed_rank_test(differences: Sequence[float]) -> tuple[float, float, bool]:
    """Return the sum of the signed ranks, its two-sided p-value, and whether that is exact.

    No difference may be 0. Equal magnitudes share their mean rank, and the p-value is the share of
    all ways to sign those ranks that give a sum at least as far from 0. SciPy's exact method
    assumes that there are no ties.
    """
    _, group, sizes = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    doubled = (2 * sizes.cumsum() - sizes + 1)[group]  # twice a mean rank is whole
    lead = float(doubled @ np.sign(differences)) / 2
    steps = np.sort(doubled) // (unit := int(np.gcd.reduce(doubled)))
    smaller = round(int(doubled.sum()) / 2 - abs(lead)) // unit
    if len(steps) * smaller > _MOST_ADDITIONS:
        deviation = math.hypot(*doubled.tolist()) / 2
        return lead, math.erfc(abs(lead) / deviation / math.sqrt(2)), False
    # ways[s] times 2**exponent is the chance that the positive ranks so far add up to s.
    ways, spare = np.zeros((2, smaller + 1))
    reach, exponent = 1, -len(steps)
    ways[0] = 1
    for count, step in enumerate(steps.tolist(), 1):
        reach = min(reach + step, smaller + 1)
        if step < reach:
            spare[:step] = ways[:step]
            np.add(ways[step:reach], ways[: reach - step], out=spare[step:reach])
            ways, spare = spare, ways
        if count % 256 == 0:  # before the counts overflow
            shift = math.frexp(ways.max())[1]
            ways *= 2.0**-shift
            exponent += shift
    return lead, min(1.0, math.ldexp(ways.sum(), exponent + 1)), True


def fewest_pairs(num_tests: int) -> int:
    """Return how many untied pairs one of so many tests needs to survive Holm's correction."""
    return next(n for n in itertools.count(FEWEST) if num_tests * 2 / 2**n < LEVEL)


def significance(
    solvers: Sequence[str], runs: Mapping[Job, Outcome]
) -> tuple[list[Significance], list[str]]:
    """Return the tests, and the notes that explain them."""
    if len(solvers) < 2:
        return [], []
    unit, blocks = _blocks(solvers, runs)
    pairs = list(itertools.combinations(range(len(solvers)), 2))
    tests = [
        _wilcoxon(solvers[a], solvers[b], unit, [_difference(x[a], x[b]) for x in blocks])
        for a, b in pairs
    ]
    name = "Wilcoxon signed-rank test"
    differ = True
    overall = []
    if len(solvers) > 2:
        name = "Friedman test, then Wilcoxon signed-rank tests with Holm's correction"
        overall = [_friedman(unit, blocks)]
        differ = (p := overall[0].p_value) is not None and p < LEVEL
        adjusted = holm([1.0 if test.p_value is None else test.p_value for test in tests])
        tests = [
            test if test.p_value is None else replace(test, p_holm=p_holm)
            for test, p_holm in zip(tests, adjusted, strict=True)
        ]
    tests = [t if differ and _significant(t) else replace(t, better=None) for t in tests]
    needed = fewest_pairs(len(pairs))
    most = max(test.blocks - (test.ties or 0) for test in tests)
    small = []
    if most < needed:
        overall, tests = ([replace(t, too_small=True) for t in part] for part in (overall, tests))
        after = f" after Holm's correction for {len(pairs)} tests" if overall else ""
        small = [
            f"This campaign is too small for any result to be significant{after}: two solvers "
            f"must differ on at least {needed} {unit}s, and here they differ on at most {most}."
        ]
    if len(blocks) < FEWEST:
        lack = f"it needs {FEWEST} instances, or instances times seeds, and has {len(blocks)}"
        return overall + tests, [f"Too few runs for the {name}: {lack}.", *small]
    paired = f"the medians of {len(blocks)} instances"
    if unit == "run":
        paired = (
            f"{len(blocks)} runs paired by instance and seed. With fewer than {FEWEST} instances, "
            "it speaks for these instances only"
        )
    notes = [f"{name}, two-sided at the {LEVEL:.0%} level, on {paired}."]
    if any(test.p_value is None for test in tests):
        notes.append(f"Too few runs differ where there is no p-value: a test needs {FEWEST}.")
    if any(test.p_value is not None and not test.exact for test in tests):
        notes.append("With so many pairs, Wilcoxon's p comes from the normal approximation.")
    return overall + tests, notes + small


def _significant(test: Significance) -> bool:
    p = test.p_value if test.p_holm is None else test.p_holm
    return p is not None and p < LEVEL


def _blocks(solvers: Sequence[str], runs: Mapping[Job, Outcome]) -> tuple[str, list[Block]]:
    """Pair by instance, as seeds tell nothing of other instances; or by run if they are few."""
    seeds = {job.settings.seed for job in runs}
    by_run = len({job.instance for job in runs}) < FEWEST and len(seeds) > 1 and None not in seeds
    groups: defaultdict[object, defaultdict[str, list[Outcome]]]
    groups = defaultdict(lambda: defaultdict(list))
    for (instance, settings), outcome in runs.items():
        groups[instance, settings.seed if by_run else None][settings.shown].append(outcome)
    return "run" if by_run else "instance", [
        [quantile(map(ranked_penalty, group[solver]), 0.5) for solver in solvers]
        for group in groups.values()
        if all(group[s] and all(o.status != MISSING for o in group[s]) for s in solvers)
    ]


def _difference(one: float, other: float) -> float:
    """Return a relative difference, so that no instance counts for more by its scale of weights."""
    if same(one, other):
        return 0.0
    if math.inf in (one, other):
        return math.copysign(3.0, one - other)  # beyond any finite one
    return round((one - other) / max(abs(one), abs(other)), 14)


def _wilcoxon(one: str, other: str, unit: str, differences: Sequence[float]) -> Significance:
    untied = [difference for difference in differences if difference]
    wins, count = sum(difference < 0 for difference in untied), len(differences)
    test = Significance(
        "Wilcoxon", one, other, unit, count, wins, count - len(untied), len(untied) - wins
    )
    if len(untied) < FEWEST:
        return test
    lead, p_value, exact = signed_rank_test(untied)
    statistic = (len(untied) * (len(untied) + 1) / 2 - abs(lead)) / 2
    better = one if lead < 0 else other
    return replace(test, statistic=statistic, p_value=p_value, better=better, exact=exact)


def _friedman(unit: str, blocks: Sequence[Block]) -> Significance:
    test = Significance("Friedman", None, None, unit, len(blocks))
    # Ranks are made here so that penalties which differ only by rounding tie.
    ranks = [[sum(_difference(other, own) < 0 for other in x) for own in x] for x in blocks]
    if sum(map(any, ranks)) < FEWEST:
        return test
    from scipy import stats  # slow to import

    found = stats.friedmanchisquare(*zip(*ranks, strict=True))
    return replace(test, statistic=float(found.statistic), p_value=float(found.pvalue))

"""Two solvers head to head on tour-scheduling instances, as in section 4.7.3 of the thesis."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.results.arithmetic import finite_gap_percent, mean_of_all

_THESIS_PAIRS = (("chair", "sofa"), ("chair-c1", "sofa-s1"), ("chair-c2", "sofa-s2"))
_TIE = 0.005  # the thesis gives two decimals

LEGEND = (
    "Head to head compares mean penalties where both solvers have one. Diff % is the mean of "
    "solver / against - 1, so below 0 favours the solver; times are means, solver / against."
)


class Means(NamedTuple):
    """One solver on one instance, over its seeds. A schedule made elsewhere has no times."""

    penalty: float
    seconds: float | None
    seconds_to_best: float | None


@dataclass(frozen=True)
class HeadToHead:
    """`solver` against another on a group of instances, with its wins, ties and losses."""

    solver: str
    against: str
    group: str
    instances: int
    wins: int
    ties: int
    losses: int
    mean_difference_percent: float | None
    seconds: float | None
    against_seconds: float | None
    seconds_to_best: float | None
    against_seconds_to_best: float | None


def head_to_head(
    instances: Sequence[BenchInstance],
    solvers: Sequence[str],
    means: Mapping[tuple[BenchInstance, str], Means],
    labels: Mapping[str, str] | None = None,
) -> list[HeadToHead]:
    """Pair the solvers as the thesis does, and any other with the first. `labels` are by name."""
    labels = labels or {solver: solver for solver in solvers}
    pairs = [(labels[a], labels[b]) for a, b in _THESIS_PAIRS if a in labels and b in labels]
    paired = {solver for pair in pairs for solver in pair}
    pairs += [(solver, solvers[0]) for solver in solvers[1:] if solver not in paired]
    comparisons = []
    for one, other in pairs:
        for group, members in _groups(instances).items():
            met = [i for i in members if (i, one) in means and (i, other) in means]
            if met:
                sides = [(means[i, one], means[i, other]) for i in met]
                comparisons.append(_compare(one, other, group, sides))
    return comparisons


def _groups(instances: Sequence[BenchInstance]) -> dict[str, list[BenchInstance]]:
    """Group by demand curve, then by the constraint sets that the thesis discusses apart."""
    groups = defaultdict(list)
    for instance in instances:
        if instance.framework_name:
            _, curve, rules = instance.framework_name.split("-")
            groups[0, curve].append(instance)
            groups[1, "CS1-19" if int(rules.removeprefix("CS")) < 20 else "CS20-23"].append(
                instance
            )
    return {name: groups[rank, name] for rank, name in sorted(groups)} | {"all": list(instances)}


def _compare(one: str, other: str, group: str, sides: Sequence[tuple[Means, Means]]) -> HeadToHead:
    gaps = [ours.penalty - theirs.penalty for ours, theirs in sides]
    return HeadToHead(
        solver=one,
        against=other,
        group=group,
        instances=len(sides),
        wins=sum(gap < -_TIE for gap in gaps),
        ties=sum(abs(gap) <= _TIE for gap in gaps),
        losses=sum(gap > _TIE for gap in gaps),
        mean_difference_percent=mean_of_all(
            finite_gap_percent(a.penalty, b.penalty) for a, b in sides
        ),
        seconds=mean_of_all(ours.seconds for ours, _ in sides),
        against_seconds=mean_of_all(theirs.seconds for _, theirs in sides),
        seconds_to_best=mean_of_all(ours.seconds_to_best for ours, _ in sides),
        against_seconds_to_best=mean_of_all(theirs.seconds_to_best for _, theirs in sides),
    )

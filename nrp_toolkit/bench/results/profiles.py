"""Plots for a paper, as PDF and SVG: the performance profile, and the time to target."""

import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.results.arithmetic import finite_gap_percent
from nrp_toolkit.bench.results.figures import Results
from nrp_toolkit.bench.results.plot import (
    EARLIEST,
    STYLE,
    add_legend,
    save,
    solver_line,
    tick,
    title_of,
)
from nrp_toolkit.bench.results.significance import ranked_penalty
from nrp_toolkit.bench.runs import MISSING, Job, Outcome, same

_MOST_PANELS = 12


def performance_ratios(results: Results) -> dict[str, list[float]]:
    """Return each solver's median over the best median, by instance; infinite where it has none."""
    ratios: dict[str, list[float]] = {line.solver: [] for line in results.summary}
    for rows in results.by_instance():
        if all(row.runs for row in rows):
            best = min((row.median for row in rows if row.median is not None), default=None)
            for row in rows:
                gap = finite_gap_percent(row.median, best)
                ratios[row.solver].append(math.inf if gap is None else 1 + gap / 100)
    return ratios


def target_of(instance: BenchInstance, runs: Mapping[Job, Outcome]) -> tuple[float, str]:
    """Return the best-known value if a timed run reached it, and else the best that one found."""
    timed = (o for job, o in runs.items() if job.instance is instance and not job.settings.source)
    found, known = min(map(ranked_penalty, timed), default=math.inf), instance.best_known
    if known is not None and (found <= known or same(found, known)):
        return known, "best known"
    return found, "best found"


def seconds_to(target: float, outcome: Outcome) -> float:
    """Return when a run first had a feasible roster at or below the target; infinite if never."""
    steps = outcome.history if outcome.feasible else []
    reached = (at for at, p, _ in steps if p is not None and (p <= target or same(p, target)))
    return min(reached, default=math.inf)


def write_profiles(
    instances: Sequence[BenchInstance], results: Results, runs: Mapping[Job, Outcome], folder: Path
) -> list[Path]:
    """Draw both plots in both formats, and return their files."""
    solvers = [line.solver for line in results.summary]
    files = []
    with rc_context(STYLE), warnings.catch_warnings(action="ignore"):
        figures = {
            "performance-profile": _profile(results),
            "time-to-target": _time_to_target(instances, solvers, runs),
        }
        for name, figure in figures.items():
            add_legend(figure, solvers, "outside upper center")
            for format in ("pdf", "svg"):
                files.append(folder / f"{name}.{format}")
                save(figure, files[-1])
    return files


def _distributions(axes: Axes, samples: Sequence[list[float]], start: float, end: float) -> None:
    """Draw each solver's empirical distribution. Infinite values keep it short of 1."""
    for index, sample in enumerate(samples):
        if sample:
            finite = sorted(max(start, value) for value in sample if value < math.inf)
            shares = [count / len(sample) for count in range(len(finite) + 1)]
            line = solver_line(index, [start, *finite, end], [*shares, shares[-1]])
            line.set_clip_on(False)
            axes.add_line(line)
    axes.set_xscale("log")
    axes.set(xlim=(start, end), ylim=(-0.03, 1.03))
    axes.xaxis.set_major_formatter(FuncFormatter(tick))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)


def _profile(results: Results) -> Figure:
    ratios = list(performance_ratios(results).values())
    worst = max((ratio for own in ratios for ratio in own if ratio < math.inf), default=1.0)
    end = max(1.01, worst**1.08)
    figure = Figure(figsize=(4.8, 3.3), layout="constrained")
    axes = figure.add_subplot()
    _distributions(axes, ratios, 1, end)
    if end < 6:
        axes.set_xscale("linear")
        axes.ticklabel_format(axis="x", useOffset=False)
    elif end < 1000:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set_xlabel("Median penalty, as a ratio to the best solver's")
    axes.set_ylabel("Share of instances within the ratio")
    return figure


def _time_to_target(
    instances: Sequence[BenchInstance], solvers: Sequence[str], runs: Mapping[Job, Outcome]
) -> Figure:
    targets = {instance: target_of(instance, runs) for instance in instances}
    timed = {job: o for job, o in runs.items() if o.status != MISSING and not job.settings.source}
    limits = [max(o.seconds or 0, job.settings.time_limit or 0) for job, o in timed.items()]
    panels = [[i] for i in instances] if len(instances) <= _MOST_PANELS else [list(instances)]
    across = min(3, len(panels))
    down = math.ceil(len(panels) / across)
    figure = Figure(figsize=(max(4.8, 2.3 * across), 1.8 * down + 1.3), layout="constrained")
    for index, members in enumerate(panels, 1):
        times: dict[str, list[float]] = {solver: [] for solver in solvers}
        for (instance, settings), outcome in timed.items():
            if instance in members:
                times[settings.shown].append(seconds_to(targets[instance][0], outcome))
        axes = figure.add_subplot(down, across, index)
        _distributions(axes, list(times.values()), EARLIEST, 1.1 * max([0.1, *limits]))
        target, kind = targets[members[0]]
        aim = f"target {target:.8g}, {kind}" if target < math.inf else "no feasible, timed run"
        title = f"{title_of(members[0])}\n{aim}"
        axes.set_title(title if len(members) == 1 else f"{len(members)} instances", fontsize=9)
    figure.supxlabel("Seconds", fontsize=9)
    figure.supylabel("Share of runs at the target", fontsize=9)
    return figure

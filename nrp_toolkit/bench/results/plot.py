"""The gap over time: a panel for each instance, and a line for each run."""

import io
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Final

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from nrp_io.atomic import write_bytes
from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.results.arithmetic import finite_gap_percent
from nrp_toolkit.bench.results.tables import printable
from nrp_toolkit.bench.runs import Job, Outcome

# Okabe and Ito's colours. Dashes and markers keep the solvers apart in grey too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES: Final = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"
EARLIEST = 0.01
STYLE: dict[Any, Any] = {"text.parse_math": False, "text.usetex": False, "font.size": 9}
# Publishers refuse Type 3 fonts. The salt makes the same results give the same file.
STYLE |= {"pdf.fonttype": 42, "svg.hashsalt": "nrp"}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def write_plot(
    instances: Sequence[BenchInstance],
    solvers: Sequence[str],
    runs: Mapping[Job, Outcome],
    *paths: Path,
) -> None:
    """Draw the campaign in each file, in the format of its extension."""
    across = min(len(instances), max(3, math.ceil(math.sqrt(len(instances)))))
    down = math.ceil(len(instances) / across)
    width = max(6.0, 3.1 * across + 0.5)
    top = 0.55 + 0.2 * math.ceil(len(solvers) / _legend_columns(solvers, width))
    height = 2.4 * down + 0.35 + top
    latest = max((outcome.seconds or 0 for outcome in runs.values()), default=0)
    # A name may have letters that the font lacks, which is no reason to alarm anyone.
    with rc_context(STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(width, height))
        # Margins in inches, since automatic layout takes many seconds on a large suite.
        figure.subplots_adjust(
            1 / width, 0.65 / height, 1 - 0.2 / width, 1 - top / height, wspace=0.3, hspace=0.42
        )
        for index, instance in enumerate(instances):
            axes = figure.add_subplot(down, across, index + 1)
            own = {job: outcome for job, outcome in runs.items() if job.instance is instance}
            _draw_panel(axes, instance, solvers, own, max(1.0, 1.3 * latest))
        add_legend(figure, solvers, "upper center")
        figure.supxlabel("Seconds", y=0.1 / height)
        reference = (
            "found" if all(instance.best_known is None for instance in instances) else "known"
        )
        figure.supylabel(f"Gap to best {reference}, %", x=0.1 / width)
        for path in paths:
            save(figure, path)


def save(figure: Figure, path: Path) -> None:
    image, format = io.BytesIO(), path.suffix[1:]
    figure.savefig(image, format=format, dpi=130, metadata=_UNDATED.get(format))
    write_bytes(path, image.getvalue())


def _legend_columns(solvers: Sequence[str], inches: float) -> int:
    return max(1, int(12 * inches) // (8 + max(map(len, solvers))))


def add_legend(figure: Figure, solvers: Sequence[str], place: Any) -> None:
    keys = [solver_line(index, [], []) for index in range(len(solvers))]
    across = _legend_columns(solvers, figure.get_figwidth())
    legend = figure.legend(keys, ["-"] * len(keys), loc=place, ncols=across, frameon=False)
    # Named afterwards, as matplotlib before 3.10 drops a name that starts with an underscore.
    for text, solver in zip(legend.get_texts(), solvers, strict=True):
        text.set_text(printable(solver))


def solver_line(index: int, times: Sequence[float], gaps: Sequence[float]) -> Line2D:
    return Line2D(
        times,
        gaps,
        color=_COLOURS[index % len(_COLOURS)],
        linestyle=_DASHES[index % len(_DASHES)],
        marker=_MARKERS[index % len(_MARKERS)],
        markevery=[-1] if times else None,
        markersize=4,
        linewidth=1.2,
        alpha=0.85,
        drawstyle="steps-post",
    )


def title_of(instance: BenchInstance) -> str:
    return printable(instance.label if len(instance.label) <= 26 else f"...{instance.label[-23:]}")


def tick(value: float, _: object) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


def _draw_panel(
    axes: Axes,
    instance: BenchInstance,
    solvers: Sequence[str],
    runs: Mapping[Job, Outcome],
    end: float,
) -> None:
    feasible = {job: outcome for job, outcome in runs.items() if outcome.feasible}
    reference, kind = instance.best_known, "best known"
    if reference is None:
        penalties = (o.penalty for o in feasible.values() if o.penalty is not None)
        reference, kind = min(penalties, default=None), "best found"
    elif instance.record is not None and instance.record.second_hand:
        kind = "second-hand"
    title = title_of(instance)
    axes.set_title(title if reference is None else f"{title} ({kind} {reference:.8g})", fontsize=9)

    shown, final = [0.0], [0.0]
    for job, outcome in feasible.items():
        # A roster made elsewhere has no times, and is drawn as a level.
        steps = [(at, penalty) for at, penalty, _ in outcome.history if penalty is not None]
        last = (outcome.seconds or end, outcome.penalty)
        points = [*steps, last] if steps else [(0.0, outcome.penalty), last]
        gaps = [finite_gap_percent(penalty, reference) or 0.0 for _, penalty in points]
        times = [max(at, EARLIEST) for at, _ in points]
        axes.add_line(solver_line(solvers.index(job.settings.shown), times, gaps))
        shown += gaps
        final.append(gaps[-1])
    if lacking := len(runs) - len(feasible):
        news = f"no feasible roster in {lacking} of {len(runs)} runs"
        axes.text(0.98, 0.97, news, ha="right", va="top", transform=axes.transAxes, color="0.35")

    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1, linscale=0.6)
    axes.set_xlim(0.8 * EARLIEST, end)
    # A run's first rosters can be so poor that they would flatten the rest.
    top = min(max(shown), max(1000, *final))
    axes.set_ylim(min(-0.3, 2 * min(shown)), max(10, 4 * top))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(tick))
        axis.set_minor_locator(NullLocator())
    axes.axhline(0, color="0.5", linewidth=0.7, zorder=1)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)

"""The geometry of the chart of incumbent and bound over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from nrp_io.rules import Number
from nrp_toolkit.run import Progress

LEFT, RIGHT, TOP, BOTTOM = 80, 880, 16, 226
"""The plot's edges, in the units of the SVG in ``base.html``."""

_WIDEST_LINEAR_RATIO = 30


@dataclass(frozen=True, slots=True)
class Chart:
    """SVG paths, empty where there is nothing to draw, and ticks as (position, label)."""

    history: Sequence[Progress]
    incumbent: str
    bound: str
    best_known: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    logarithmic: bool
    edges: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def history_chart(
    history: Sequence[Progress], seconds: float, best_known: Number | None = None
) -> Chart:
    """Lay out a run that lasted `seconds`."""
    incumbents = [(p.seconds, float(p.penalty)) for p in history if p.penalty is not None]
    bounds = [(p.seconds, float(p.lower_bound)) for p in history if p.lower_bound is not None]
    known = [] if best_known is None else [(0.0, float(best_known))]
    values = [value for _, value in incumbents + bounds + known] or [0.0]
    low, high = min(0, *values), max(1, *values)
    # First rosters cost thousands of times the last, which a linear scale would flatten.
    last = incumbents[-1][1] if incumbents else high
    logarithmic = low == 0 and high > _WIDEST_LINEAR_RATIO * max(1, last)
    if logarithmic:
        levels = [0.0, *(10.0**power for power in range(math.ceil(math.log10(high)) + 1))]
    else:
        levels = ticks(low, high)
    scale = math.asinh if logarithmic else float  # asinh is a logarithm that admits 0
    floor, ceiling = scale(levels[0]), scale(levels[-1])
    end = max(seconds, 0.001, *(p.seconds for p in history))

    def x(moment: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * moment / end, 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (scale(value) - floor) / (ceiling - floor), 1)

    def steps(points: Sequence[tuple[float, float]]) -> str:
        if not points:
            return ""
        (start, first), *later = points
        moves = "".join(f"H{x(moment)}V{y(value)}" for moment, value in later)
        return f"M{x(start)} {y(first)}{moves}H{RIGHT}"

    return Chart(
        history,
        steps(incumbents),
        steps(bounds),
        steps(known),
        [(x(tick), f"{tick:g} s") for tick in ticks(0, end) if tick <= end],
        [(y(level), f"{level:,.10g}") for level in levels],
        logarithmic,
    )


def ticks(low: float, high: float) -> list[float]:
    """Return round numbers that span a range in about five steps."""
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]

"""The page of a schedule of tours: supply against demand, and each tour on the same time axis."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nrp_datasets import thesis
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_toolkit.report.chart import history_chart, ticks
from nrp_toolkit.report.page import Fact, render, run_facts, score_facts
from nrp_toolkit.run import BaseResult
from nrp_validators.hourly import TourReport, TourViolation, validate_schedule
from nrp_validators.words import counted

_LEFT, _LEAST_WIDTH, _LEAST_DAY_WIDTH = 90, 1200, 48
_TOP, _BOTTOM, _ROW = 10, 230, 13


class Bar(NamedTuple):
    """A shift as drawn. One that runs past the last day has a second bar, on the first."""

    x: float
    width: float
    label: str
    tip: str
    fault: str


class Axis:
    """Places the periods of the horizon across a drawing."""

    def __init__(self, instance: TourInstance) -> None:
        span = max(_LEAST_WIDTH, _LEAST_DAY_WIDTH * instance.num_days)
        self.left, self.right, self.width = _LEFT, _LEFT + span, _LEFT + span + 10
        self.step = span / instance.num_periods
        self.day_width = span / instance.num_days
        self.days = [self.x(day * instance.periods_per_day) for day in range(instance.num_days)]

    def x(self, period: int) -> float:
        return round(_LEFT + period * self.step, 1)


def schedule_page(
    schedule: Schedule, result: BaseResult[Schedule, TourReport] | None = None
) -> str:
    """Return the page of a schedule, with the history of the run that found it, if any."""
    instance = schedule.instance
    report = validate_schedule(instance, schedule)
    counts = {k.id: sum(t.type == k.id for t in schedule.tours) for k in instance.tour_types}
    mix = ", ".join(f"{count} of type {id}" for id, count in counts.items())
    facts = score_facts(report, schedule.claimed_penalty, "schedule")
    facts += [Fact("Tours", str(len(schedule.tours)), mix), _thesis_fact(instance, report)]
    chart = None
    if result is not None:
        facts += run_facts(result)
        chart = history_chart(result.history, result.seconds)
    rules = defaultdict(list)
    for found in sorted(report.violations, key=lambda found: (not found.hard, -found.penalty)):
        rules[found.rule].append(found)
    size = f"{counted(instance.num_days, 'days')} of {counted(instance.periods_per_day, 'periods')}"
    axis = Axis(instance)
    return render(
        "schedule.html",
        title=f"Schedule for {instance.name}",
        subtitle=" · ".join(filter(None, (instance.description, f"{size}, as a cycle"))),
        facts=facts,
        chart=chart,
        report=report,
        rules=rules,
        axis=axis,
        row_height=_ROW,
        types=list(counts),
        tours=list(_tours(schedule, report, axis)),
        **_curves(instance, report, axis),
    )


def _thesis_fact(instance: TourInstance, report: TourReport) -> Fact:
    best = thesis.thesis_best(instance)
    if best is None:
        return Fact("Thesis", "None", thesis.no_thesis_value(instance))
    gap = thesis.against_thesis(best, report.penalty) if report.feasible else ""
    return Fact("Thesis", f"{best.penalty:.2f}", f"by {best.variant}; not proved optimal. {gap}")


def _curves(instance: TourInstance, report: TourReport, axis: Axis) -> dict[str, object]:
    capacity = instance.capacity.limits if instance.capacity else ()
    levels = ticks(0, max(1, *instance.demand, *report.supply, *capacity))

    def y(level: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * level / levels[-1], 1)

    def steps(curve: Sequence[float]) -> str:
        moves = (f"V{y(level)}H{axis.x(period + 1)}" for period, level in enumerate(curve))
        return f"M{_LEFT} {y(curve[0])}{''.join(moves)}" if curve else ""

    periods = [
        (axis.x(p), f"Day {p // instance.periods_per_day}, {instance.clock(p)}", wanted, supplied)
        for p, (wanted, supplied) in enumerate(zip(instance.demand, report.supply, strict=True))
    ]
    return {
        "levels": [(y(level), f"{level:g}") for level in levels],
        "demand": steps(instance.demand),
        "supply": steps(report.supply),
        "capacity": steps(capacity),
        "periods": periods,
        "edges": (_TOP, _BOTTOM),
    }


def _tours(
    schedule: Schedule, report: TourReport, axis: Axis
) -> Iterator[tuple[str, list[TourViolation], list[Bar]]]:
    """Yield each tour's type, violations and bars."""
    instance = schedule.instance
    lengths = {kind.id: kind.shift_periods for kind in instance.tour_types}
    by_tour = defaultdict(list)
    for found in report.violations:
        by_tour[found.tour].append(found)
    for number, tour in enumerate(schedule.tours, 1):
        bars, length = [], lengths[tour.type]
        for day, start in enumerate(tour.starts):
            if start is None:
                continue
            faults = [found for found in by_tour[number] if day in found.days]
            fault = "hard" if any(found.hard for found in faults) else "soft" if faults else ""
            times = f"Day {day}, {instance.clock(start)} to {instance.clock(start + length)}"
            tip = "\n".join([times, *map(str, faults)])
            first = day * instance.periods_per_day + start
            beyond = max(0, first + length - instance.num_periods)
            for begin, periods in ((first, length - beyond), (0, beyond)):
                if width := round(periods * axis.step, 1):
                    label = instance.clock(start) if width >= 26 and begin == first else ""
                    bars.append(Bar(axis.x(begin), width, label, tip, fault))
        yield tour.type, by_tour[number], bars

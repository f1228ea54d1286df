"""What the commands show of a tour-scheduling instance and its schedules."""

from collections import Counter
from collections.abc import Iterator

from rich.text import Text

from nrp_datasets import thesis
from nrp_io.formats.tours import INSTANCE as TOUR_FORMAT
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule, Tour
from nrp_io.rules import RuleClass
from nrp_toolkit.cli.output import facts, figure, print_block, print_section, stdout, table
from nrp_toolkit.cli.summary import CLASS_TITLES
from nrp_toolkit.cli.table import Table, wrap
from nrp_toolkit.cli.views.base import Facts, Totals, View
from nrp_validators.hourly import TourReport

_Rule = tuple[RuleClass, str, str, float]


class TourView(View[TourInstance, Schedule, TourReport]):
    """Compares with the thesis's results, as no others are published."""

    def print_info(self) -> None:
        instance = self.instance
        print_section("", facts(_facts(instance)))
        if results := thesis.thesis_results(instance):
            layout = table("Variant", ">Penalty", ">Seconds")
            for variant, (penalty, seconds) in results.items():
                layout.add_row(variant, f"{penalty:.2f}", str(seconds))
            print_section(f"In the thesis: {thesis.CAVEAT}", layout)
        print_section("Hard rules: a tour has its type's shifts, with no overlap", _types(instance))
        layout = table("Class and rule", "Limit", ">Weight")
        rules = list(_rules(instance))
        for rule_class, title in CLASS_TITLES.items():
            layout.add_row(f"{rule_class:<3}{title}", style="bold")
            for own_class, name, limit, weight in rules:
                if own_class is rule_class and weight:
                    layout.add_row(f"     {name}", limit, f"{weight:.12g}")
        print_block(layout)

    def info_fields(self) -> dict[str, object]:
        instance = self.instance
        return super().info_fields() | {
            "format": TOUR_FORMAT.name,
            "periods_per_day": instance.periods_per_day,
            "tour_types": [tour_type.id for tour_type in instance.tour_types],
            "rules": [
                {"rule": name, "rule_class": rule_class, "limit": limit, "weight": weight}
                for rule_class, name, limit, weight in _rules(instance)
                if weight
            ],
            **self._thesis_fields(),
        }

    def difference_fields(self, before: Schedule, after: Schedule) -> dict[str, object]:
        return {
            key: [{"type": tour.type, "starts": tour.starts} for tour in tours]
            for key, tours in _changed_tours(before, after).items()
        }

    def print_difference(self, before: Schedule, after: Schedule) -> None:
        changed = {key: tours for key, tours in _changed_tours(before, after).items() if tours}
        if not changed:
            print_section("", Text("No tours differ."))
        for key, tours in changed.items():
            print_section(f"Tours {key}: {len(tours)}", _grid(Schedule(self.instance, tours)))

    def print_roster(self, roster: Schedule, *, saved: bool) -> None:
        if not saved:
            stdout().print(_grid(roster), end="\n\n", soft_wrap=True)

    def roster_facts(self, roster: Schedule) -> Facts:
        counts = Counter(tour.type for tour in roster.tours)
        parts = (f"{counts[each.id]} of type {each.id}" for each in self.instance.tour_types)
        return [("Tours", f"{len(roster.tours)}: {', '.join(parts)}")]

    def comparison_facts(self, report: TourReport) -> Facts:
        best = thesis.thesis_best(self.instance)
        if best is None:
            return [("Thesis", f"none: {thesis.no_thesis_value(self.instance)}")]
        found = f"{best.penalty:.2f} by {best.variant} in {best.seconds} s, not proved optimal"
        gap = thesis.against_thesis(best, report.penalty)
        return [("Thesis", found), ("Gap", gap)] if report.feasible else [("Thesis", found)]

    def totals(self, report: TourReport) -> tuple[Totals, Totals]:
        by_tour = report.by_tour().items()
        return (
            [(f"Tour {tour}" if tour else "(V and H1)", n) for tour, n in by_tour if n],
            [(f"Day {day}", n) for day, n in report.by_day().items() if n],
        )

    def score_fields(self, report: TourReport) -> dict[str, object]:
        return super().score_fields(report) | self._thesis_fields()

    def _thesis_fields(self) -> dict[str, object]:
        results = thesis.thesis_results(self.instance)
        variants = {name: result._asdict() for name, result in results.items()}
        return {"thesis": variants or None}


def _changed_tours(before: Schedule, after: Schedule) -> dict[str, tuple[Tour, ...]]:
    """Tours are anonymous, so their order makes no difference."""
    old, new = Counter(before.tours), Counter(after.tours)
    return {"removed": tuple((old - new).elements()), "added": tuple((new - old).elements())}


def _grid(schedule: Schedule) -> Text:
    """Lay out the period in which each shift starts, in a line for each tour."""
    instance = schedule.instance
    width = len(str(max(instance.periods_per_day, instance.num_days) - 1))
    names = max(4, *(len(tour_type.id) for tour_type in instance.tour_types))
    days = " ".join(f"{day:>{width}}" for day in range(instance.num_days))
    grid = Text.assemble((f"Tour  {'Type':<{names}}  {days}  (start period by day)", "dim"))
    for number, tour in enumerate(schedule.tours, 1):
        cells = (f"{'.' if start is None else start:>{width}}" for start in tour.starts)
        grid.append(f"\n{number:>4}  {tour.type:<{names}}  {' '.join(cells)}")
    return Text("\n").join(wrap(grid, stdout().width))


def _facts(instance: TourInstance) -> Iterator[tuple[str, str]]:
    demand, minutes = instance.demand, 1440 // instance.periods_per_day
    yield "Instance", f"{instance.name} (tour scheduling)"
    yield "File", str(instance.path)
    if instance.description:
        yield "About", instance.description
    yield "Days", f"{instance.num_days}, as a cycle, in periods of {minutes} minutes"
    yield "Demand", f"{_span(demand)}, with a mean of {figure(sum(demand) / len(demand))}"
    if not thesis.thesis_results(instance):
        yield "Thesis", f"none: {thesis.no_thesis_value(instance)}"


def _span(levels: tuple[float, ...]) -> str:
    return " to ".join(map(figure, sorted({min(levels), max(levels)})))


def _types(instance: TourInstance) -> Table:
    layout = table("Tour type", ">Shifts", ">Periods each", "Break")
    for tour_type in instance.tour_types:
        pause, window = "none", tour_type.break_window
        if tour_type.break_periods:
            spread = f"spread over periods {window[0]} to {window[-1]}"
            pause = f"{figure(tour_type.break_periods)}, {spread}"
        layout.add_row(tour_type.id, str(tour_type.num_shifts), str(tour_type.shift_periods), pause)
    return layout


def _rules(instance: TourInstance) -> Iterator[_Rule]:
    gaps = {"undercoverage": instance.undercoverage, "overcoverage": instance.overcoverage}
    for name, gap in gaps.items():
        yield RuleClass.V, name, f"the gap to the power {figure(gap.exponent)}", gap.weight
    if capacity := instance.capacity:
        yield RuleClass.V, "capacity", _span(capacity.limits), capacity.weight
    if budget := instance.budget:
        yield RuleClass.H1, "budget", str(budget.limit), budget.weight
    for tour_type in instance.tour_types:
        for rule_class, name, rule in (
            (RuleClass.H1, "max_tours", tour_type.max_tours),
            (RuleClass.H2, "max_days_on", tour_type.max_days_on),
            (RuleClass.H2, "min_days_off", tour_type.min_days_off),
        ):
            if rule:
                yield rule_class, name, f"{rule.limit} for type {tour_type.id}", rule.weight
    yield (
        RuleClass.H2,
        "forward_rotation",
        "no earlier than the day before",
        instance.rotation_weight,
    )
    for name, times in (("starts", instance.forbidden_starts), ("ends", instance.forbidden_ends)):
        if times:
            clocks = ", ".join(map(instance.clock, sorted(times.periods)))
            yield RuleClass.H3, f"forbidden_{name}", clocks, times.weight

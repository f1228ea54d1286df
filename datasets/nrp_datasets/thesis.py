"""Recognising the thesis's tour-scheduling instances by their content."""

import dataclasses
from functools import cache
from typing import NamedTuple

from nrp_datasets.comparison import gap_percent
from nrp_datasets.generators import tour_framework
from nrp_io.formats.tours.instance import parse_tour_instance
from nrp_io.hourly.instance import TourInstance

CAVEAT = "heuristic results by its own scoring, not proved optimal"


class ThesisBest(NamedTuple):
    """The lowest of the thesis's four results on an instance, with its variant and time."""

    penalty: float
    seconds: int
    variant: str


def framework_name(instance: TourInstance) -> str | None:
    """Return the name of the framework's instance that has this content, if one does."""
    names = sorted(tour_framework.names(), key=lambda name: name != instance.name)
    anonymous = dataclasses.replace(instance, name="")
    return next((name for name in names if _content(name) == anonymous), None)


def thesis_results(instance: TourInstance) -> dict[str, tour_framework.ThesisResult]:
    """Return the thesis's result for each variant. Only the instances of D5 have any."""
    return tour_framework.thesis_results(framework_name(instance) or "")


def thesis_best(instance: TourInstance) -> ThesisBest | None:
    """Return the lowest of `thesis_results`."""
    results = thesis_results(instance)
    return min((ThesisBest(*result, variant) for variant, result in results.items()), default=None)


def no_thesis_value(instance: TourInstance) -> str:
    """Say why an instance has no `thesis_results`."""
    if framework_name(instance):
        return "this curve is drawn from the thesis's description, so its values do not compare"
    return "not an instance of the thesis's framework"


def against_thesis(best: ThesisBest, penalty: float) -> str:
    """Set a feasible schedule's penalty beside the thesis's."""
    gap = round(penalty - best.penalty, 2)
    if not gap:
        return "Matches the thesis's best."
    side = "above" if gap > 0 else "below"
    percent = abs(gap_percent(penalty, best.penalty) or 0)
    return f"{abs(gap):.2f} ({percent:.1f}%) {side} the thesis's best."


@cache
def _content(name: str) -> TourInstance:
    instance = parse_tour_instance(tour_framework.render(name).decode(), name)
    return dataclasses.replace(instance, name="")

"""The rules on one tour (H2) and on its single shifts (H3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from nrp_io.hourly.instance import TourInstance, TourType
from nrp_io.rules import RuleClass
from nrp_validators.hourly.report import TourViolation
from nrp_validators.words import counted


@dataclass(frozen=True)
class TourCheck:
    """One tour of a schedule, whose first day follows its last."""

    instance: TourInstance
    kind: TourType
    number: int
    starts: tuple[int | None, ...]

    def violations(self) -> list[TourViolation]:
        """Return the tour's violations, but for those of a rule whose weight is 0."""
        found = [*self._count(), *self._successions(), *self._runs(), *self._times()]
        return [violation for violation in found if violation.hard or violation.penalty]

    def _found(
        self,
        rule: str,
        days: tuple[int, ...],
        amount: int,
        weight: float | None,
        what: str,
        rule_class: RuleClass = RuleClass.H2,
    ) -> TourViolation:
        message = f"Tour {self.number} ({self.kind.id}) {what}."
        penalty, hard = amount * (weight or 0.0), weight is None
        return TourViolation(rule, rule_class, self.number, days, amount, penalty, message, hard)

    def _shifts(self) -> list[tuple[int, int]]:
        return [(day, start) for day, start in enumerate(self.starts) if start is not None]

    def _count(self) -> Iterator[TourViolation]:
        count, wanted = len(self._shifts()), self.kind.num_shifts
        if count != wanted:
            what = f"has {counted(count, 'shifts')}, and its type has {wanted}"
            yield self._found("shifts", (), abs(count - wanted), None, what)

    def _successions(self) -> Iterator[TourViolation]:
        instance, clock = self.instance, self.instance.clock
        for day, start in self._shifts():
            next_day = (day + 1) % instance.num_days
            if (following := self.starts[next_day]) is None:
                continue
            days, what = (day, next_day), f"starts at {clock(following)} on day {next_day}"
            end = start + self.kind.shift_periods
            if (overlap := end - instance.periods_per_day - following) > 0:
                shared = f"{what}, before its shift of day {day} ends at {clock(end)}"
                yield self._found("overlap", days, overlap, None, shared)
            if (step := start - following) > 0:
                earlier = f"{what}, {counted(step, 'periods')} earlier than on day {day}"
                yield self._found("forward_rotation", days, step, instance.rotation_weight, earlier)

    def _runs(self) -> Iterator[TourViolation]:
        grouped = groupby(range(len(self.starts)), lambda day: self.starts[day] is not None)
        runs = [(works, tuple(days)) for works, days in grouped]
        if len(runs) > 1 and runs[0][0] == runs[-1][0]:
            works, last = runs.pop()
            runs[0] = works, last + runs[0][1]
        most, least = self.kind.max_days_on, self.kind.min_days_off
        for works, days in runs:
            span = f"from day {days[0]} to day {days[-1]}" if days[1:] else f"on day {days[0]}"
            length = counted(len(days), "days")
            if works and most and len(days) > most.limit:
                what = f"works {length} in a row, {span}; the maximum is {most.limit}"
                yield self._found("max_days_on", days, len(days) - most.limit, most.weight, what)
            if not works and least and len(days) < least.limit:
                what = f"has {length} off, {span}; the minimum is {least.limit} in a row"
                yield self._found("min_days_off", days, least.limit - len(days), least.weight, what)

    def _times(self) -> Iterator[TourViolation]:
        instance = self.instance
        for day, start in self._shifts():
            end = (start + self.kind.shift_periods) % instance.periods_per_day
            for name, rule, verb, period in (
                ("forbidden_starts", instance.forbidden_starts, "starts", start),
                ("forbidden_ends", instance.forbidden_ends, "ends", end),
            ):
                if rule and period in rule.periods:
                    time = instance.clock(period)
                    what = f"{verb} its shift of day {day} at {time}, which is a time to avoid"
                    yield self._found(name, (day,), 1, rule.weight, what, RuleClass.H3)

"""`compare`: a result beside the best-known value."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from os import PathLike

from nrp_datasets import Record, comparison
from nrp_datasets.catalogue import in_mode
from nrp_io.errors import InputError
from nrp_io.formats import instance_format
from nrp_io.mode import Mode, mode_named
from nrp_io.rules import Number
from nrp_toolkit.files import as_instance, as_roster
from nrp_toolkit.kinds import AnyInstance, AnyResult, AnyRoster, kind_of


@dataclass(frozen=True)
class Comparison:
    """Where a penalty stands against the literature. It prints as a sentence.

    Attributes
    ----------
    feasible
        Whether the roster keeps every hard rule. A bare penalty is taken to be feasible.
    best_known, lower_bound, source
        The catalogue's value, its proved bound and who published the value; None where it has none.
    gap
        `penalty` less `best_known`. None without that value, or for an infeasible roster.
    gap_percent
        `gap` as a percentage of `best_known`. None too where that is 0.
    verdict
        ``matches``, ``beats``, ``above``, ``infeasible``, ``unknown``, or ``suspect`` for a penalty
        below a proved bound.
    mode, finalists_median
        For INRC-II, the mode of `best_known`, and the median of the final round's results.
    age
        When `best_known` was found, where that is recorded.
    flagged_values
        NSPLib's published values that lie below our bound, and so are never `best_known`.
    """

    penalty: Number | float
    feasible: bool
    best_known: int | None
    lower_bound: int | None
    gap: Number | None
    gap_percent: float | None
    source: str | None
    verdict: str
    sentence: str
    mode: str | None = None
    age: str | None = None
    finalists_median: float | None = None
    flagged_values: tuple[int, ...] = ()

    def __str__(self) -> str:
        known = "" if self.best_known is None else f", best known {self.best_known}"
        return f"Penalty {float(self.penalty):.12g}{known}. {self.sentence}"


def checked_mode(instance: AnyInstance, name: str | None) -> Mode:
    """Return the named mode, by default static, or raise an InputError if the instance lacks it."""
    mode = Mode.STATIC if name is None else mode_named(name)
    if mode is Mode.MULTI_STAGE and not instance_format(getattr(instance, "format", "")).has_stages:
        raise InputError(f"{instance.name} has no multi-stage mode; only INRC-II instances do")
    return mode


def record_for(
    instance: AnyInstance, mode: str | None = None, bound: Number | float | None = None
) -> Record | None:
    """Return the instance's record for a mode, with any heuristic result below `bound` flagged."""
    mode = checked_mode(instance, mode)
    record = kind_of(instance).record(instance)
    return record and in_mode(record, mode).given_bound(bound)


def record_fields(record: Record | None) -> dict[str, object]:
    """Return the JSON fields that qualify a best-known value."""
    return {
        "best_known_mode": record and record.mode,
        "best_known_source": (record and record.source) or None,
        "best_known_age": (record and record.age) or None,
        "finalists_median": record and record.finalists_median,
        "flagged_values": list(record.flagged_values) if record else [],
    }


def compare(
    instance: AnyInstance | str | PathLike[str],
    result: AnyResult | AnyRoster | Number | float | str | PathLike[str],
    *,
    mode: str | None = None,
) -> Comparison:
    """Compare a result, a roster, a roster's file or a penalty with the best-known value.

    A roster is validated first. The instance is recognised by its content, so an edited one has no
    best-known value.

    Parameters
    ----------
    mode
        ``static`` or ``multi-stage``: which of an INRC-II instance's values to show. By default a
        result's own mode, or else static.

    Raises
    ------
    InputError
        If the roster does not fit the instance, or the penalty is not a finite number, or the
        mode is not that of the result.
    """
    instance = as_instance(instance)
    kind = kind_of(instance)
    given: object = result
    penalty: Number
    if isinstance(given, Real | Decimal) and not isinstance(given, bool):
        if not math.isfinite(given) or given < 0:
            raise InputError(f"a penalty is finite and not negative, unlike {given}")
        exact = Fraction(int(given)) if isinstance(given, Integral) else Fraction(str(given))
        penalty, feasible = int(exact) if exact.denominator == 1 else exact, True
    elif (roster := as_roster(given, instance)) is not None:
        report = kind.validate(instance, roster)
        penalty, feasible = report.penalty, report.feasible
    else:
        raise InputError(
            "compare(instance, result) takes a result of solve(), a roster or a penalty, "
            f"not this {type(given).__name__}"
        )
    bound = None
    if isinstance(given, AnyResult):
        if mode is not None and mode_named(mode) != given.mode:
            raise InputError(
                f"this result is {given.mode}, and does not compare with {mode} values"
            )
        mode = given.mode
        # A bound proved for an edited instance says nothing of this one.
        bound = given.lower_bound if given.roster.instance == instance else None
    record = record_for(instance, mode, bound)
    found = comparison.compare(record, penalty, feasible=feasible)
    # Unlike `found`, this gives the gap of a suspect penalty too.
    gap, percent = comparison.gap_to(record if feasible else None, penalty)
    return Comparison(
        penalty=penalty,
        feasible=feasible,
        best_known=record.best_known if record else None,
        lower_bound=record.lower_bound if record else None,
        gap=gap,
        gap_percent=percent,
        source=(record.source or None) if record else None,
        verdict=str(found.verdict),
        sentence=found.sentence,
        mode=record.mode if record else None,
        age=(record.age or None) if record else None,
        finalists_median=record.finalists_median if record else None,
        flagged_values=record.flagged_values if record else (),
    )

"""Setting a roster's penalty beside the best-known value."""

from dataclasses import dataclass
from enum import StrEnum

from nrp_datasets.catalogue import Record, edition_named, wording
from nrp_io.rules import Number


class Verdict(StrEnum):
    """Where a roster stands against the literature."""

    MATCHES = "matches"
    BEATS = "beats"
    ABOVE = "above"
    SUSPECT = "suspect"  # below a proved bound
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"  # nothing to compare with


@dataclass(frozen=True, slots=True)
class Comparison:
    """A verdict, and a sentence that gives it.

    Attributes
    ----------
    gap
        The penalty less the best-known value, or None if the two cannot be compared.
    gap_percent
        The gap as a percentage of the best-known value, or None if that is 0.
    """

    verdict: Verdict
    sentence: str
    gap: Number | None = None
    gap_percent: float | None = None


def gap_percent(penalty: Number | float, best_known: Number | float) -> float | None:
    """Return how far a penalty lies above the best-known value, as a percentage of that value.

    At a best-known value of 0, a penalty of 0 has no gap and any other has no percentage.
    """
    if not best_known:
        return None if penalty else 0.0
    return float(100 * (penalty - best_known) / best_known)


def gap_to(record: Record | None, penalty: Number) -> tuple[Number | None, float | None]:
    """Return a `Comparison`'s `gap` and `gap_percent`, which are None with no value to go by."""
    if record is None or (known := record.best_known) is None:
        return None, None
    return penalty - known, gap_percent(penalty, known) if known else None


def compare(record: Record | None, penalty: Number, *, feasible: bool) -> Comparison:
    """Compare a validated penalty with an instance's record, if it has one."""
    if not feasible:
        return Comparison(Verdict.INFEASIBLE, "Not compared: the roster breaks a hard rule.")
    if record is None:
        return Comparison(Verdict.UNKNOWN, "No catalogued instance has this content.")
    if record.lower_bound is not None and penalty < record.lower_bound:
        return Comparison(
            Verdict.SUSPECT,
            f"Below the proved lower bound of {record.lower_bound}: a suspected scoring fault, "
            "not a record. Please report it with the roster.",
        )
    gap, percent = gap_to(record, penalty)
    if gap is None and edition_named(record.edition).unlisted:
        return Comparison(Verdict.UNKNOWN, f"Not compared: {wording.absence(record)}.")
    if gap is None:
        ours = wording.and_ours(record)
        return Comparison(Verdict.UNKNOWN, f"No value has been published for this instance{ours}.")

    kind = wording.value_name(record)
    if gap == 0:
        return Comparison(Verdict.MATCHES, f"Matches the {kind}.", gap, percent)
    amount = f"{abs(float(gap)):.12g}" + ("" if percent is None else f" ({abs(percent):.1f}%)")
    if gap > 0:
        return Comparison(Verdict.ABOVE, f"{amount} above the {kind}.", gap, percent)
    if record.second_hand or record.age:  # later work may have beaten such a value already
        sentence = f"{amount} below the {kind}, which does not make it a record."
    else:
        sentence = f"Beats the best-known value by {amount}."
    return Comparison(Verdict.BEATS, sentence, gap, percent)

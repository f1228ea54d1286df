"""A record's facts in a few words, for the commands, the report and a submission."""

from nrp_datasets.catalogue.editions import edition_named
from nrp_datasets.catalogue.facts import RecordFacts


def value_name(record: RecordFacts) -> str:
    """Return what a sentence calls the best-known value."""
    if record.mode:
        return f"listed {record.mode} value"
    usual = "second-hand value" if record.second_hand else "best-known value"
    return edition_named(record.edition).heuristic_name or usual


def standing(record: RecordFacts) -> str:
    """Say how far the best-known value can be trusted."""
    if name := edition_named(record.edition).heuristic_name:
        return "; ".join(filter(None, (name, flag(record))))
    if record.mode:
        words = [record.mode, record.age]
        words += ["second-hand"] * record.second_hand + ["reported optimal"] * record.proved
        return "; ".join(words) + and_ours(record)
    if record.better_roster is not None:
        least = min(record.better_roster, record.our_penalty or record.better_roster)
        ours = ", ours" if least < record.better_roster else ""
        return f"second-hand and known to be wrong: a roster of {least} exists{ours}"
    if record.our_penalty is not None:
        return ("second-hand" if record.second_hand else "published") + and_ours(record)
    if record.second_hand:
        return "second-hand, reported optimal" if record.proved else "second-hand"
    return "proved optimal" if record.proved else "not proved optimal"


def absence(record: RecordFacts) -> str:
    """Say why there is no best-known value."""
    if record.mode:
        return f"no {record.mode} value is listed{and_ours(record)}"
    if name := edition_named(record.edition).heuristic_name:
        return f"{name} {flag(record)}" if record.flagged_values else "no value is listed"
    return "no value has been published"


def flag(record: RecordFacts) -> str:
    """Name the flagged values, or return nothing if there are none."""
    values = " and ".join(map(str, record.flagged_values))
    return values and f"flagged as below our bound, and not used: {values}"


def our_result(record: RecordFacts) -> str:
    """Give this project's own penalty, and what is proved about it."""
    proved = ", optimal" if record.our_penalty == record.our_bound else ""
    if proved and record.our_bound_is_conditional:
        proved += " with one shift a day"
    if record.mode and not proved and record.our_bound is not None:
        proved = f", with a bound of {record.our_bound}"
    return f"this project's own roster scores {record.our_penalty}{proved}"


def and_ours(record: RecordFacts) -> str:
    """Return `our_result` as a clause to append, or nothing if we have no result."""
    return "" if record.our_penalty is None else f"; {our_result(record)}"

"""NSPLib's records, which are made on demand from a problem and a case."""

import csv
import json
from dataclasses import replace
from functools import cache

from nrp_datasets.catalogue.parts import NSPLIB_SETS, NSPLIB_SHIFTS, combination_named
from nrp_datasets.catalogue.record import CATALOGUE_FILE, Record
from nrp_io.errors import InputError
from nrp_io.fingerprint import fingerprint
from nrp_io.instance import READER, Instance

FINGERPRINTS_FILE = CATALOGUE_FILE.with_name("nsplib-fingerprints.json")

_EDITION = "nsplib"
_SOURCE = "Vanhoucke and Maenhout, NSPLib's workbooks of results (2005)"
_BOUND_SOURCE = "ours: each nurse's cheapest days, under only the limits on working days"
_VIOLATION_COST = 100


@cache
def listed_values() -> dict[str, dict[str, str]]:
    """Return the published figures of each instance that has some, by its name."""
    with CATALOGUE_FILE.with_name("nsplib-values.csv").open(encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def record_named(name: str) -> Record | None:
    """Return the record of any instance such as ``N30/27:9``, under the default reading."""
    try:
        found = combination_named(name)
    except InputError:
        return None
    if found is None or found.options or found.parts[0].edition != _EDITION:
        return None
    size = NSPLIB_SETS[found.name.partition("/")[0]]
    record = Record(
        edition=_EDITION,
        name=found.name,
        path=found.parts[0].path,
        fingerprint="",
        sha256=found.parts[0].sha256,
        num_employees=size.num_nurses,
        num_days=size.num_days,
        num_shifts=NSPLIB_SHIFTS - 1,
        best_known=None,
        lower_bound=None,
        proved=False,
        second_hand=False,
        better_roster=None,
        thesis_penalty=None,
        thesis_seconds=None,
        source="",
        note="",
    )
    row = listed_values().get(found.name)
    return _with_values(record, row) if row else record


def _with_values(record: Record, row: dict[str, str]) -> Record:
    bound = int(row["simple_bound"])
    results = {n: (int(row[f"value_{n}"]), int(row[f"violations_{n}"])) for n in (5000, 1000)}
    # The bound covers only the preferences, so the cost of violations is taken off first.
    possible = {v for v, count in results.values() if v - _VIOLATION_COST * count >= bound}
    told = (f"{v} after {n:,} schedules (violations: {k})" for n, (v, k) in results.items())
    return replace(
        record,
        best_known=min(possible, default=None),
        lower_bound=bound,
        heuristic_values=tuple(sorted(possible)),
        flagged_values=tuple(sorted({value for value, _ in results.values()} - possible)),
        source=_SOURCE,
        age="2005",
        bound_source=_BOUND_SOURCE,
        note=f"Heuristic results, not optima: {' and '.join(told)}. "
        f"A violation costs {_VIOLATION_COST}; the bound holds for the rest of a value.",
    )


def halves(instance: Instance) -> tuple[str, str]:
    """Return the fingerprints of the soft rules and of the hard ones: the problem and the case.

    A few hundred halves identify thousands of instances.
    """

    def half(*, hard: bool) -> str:
        employees = tuple(
            replace(employee, rules=tuple(rule for rule in employee.rules if rule.hard == hard))
            for employee in instance.employees
        )
        cover = tuple(rule for rule in instance.cover if rule.hard == hard)
        return fingerprint(replace(instance, employees=employees, cover=cover, _origin=READER))

    return half(hard=False), half(hard=True)


def record_of(instance: Instance) -> Record | None:
    """Return the record of the instance with this content, if its problem has a known checksum."""
    if instance.format != _EDITION:
        return None
    size = NSPLIB_SETS.get(f"N{len(instance.employees)}")
    if not size or (size.num_days, NSPLIB_SHIFTS - 1) != (instance.num_days, len(instance.shifts)):
        return None
    problem, case = (_fingerprints().get(digest) for digest in halves(instance))
    return record_named(f"{problem}:{case}") if problem and case else None


@cache
def _fingerprints() -> dict[str, str]:
    known: dict[str, str] = json.loads(FINGERPRINTS_FILE.read_bytes())
    return known

"""The named sets of instances on which the literature reports."""

import hashlib
from collections.abc import Callable, Iterable

from nrp_datasets.catalogue import EDITIONS, Record, nsplib, records
from nrp_datasets.catalogue.parts import NSPLIB_SETS, known_parts
from nrp_datasets.generators import generated_suite

# Each of these suites is those records of an edition that pass a test.
_SUBSETS: dict[str, tuple[str, Callable[[Record], bool]]] = {
    "inrc1": ("inrc1", lambda record: "_hint" not in record.name),
    "inrc2-selection": ("inrc2", lambda record: record.round == "selection"),
    "inrc2-final": ("inrc2", lambda record: record.round == "final"),
    "inrc2-w4": ("inrc2", lambda record: record.num_days == 28),
    "inrc2-w8": ("inrc2", lambda record: record.num_days == 56),
}
_NSPLIB_SAMPLES = {
    "nsplib-sample": range(1, 17),
    "nsplib-sample-diverse": range(1, 9),
    "nsplib-sample-realistic": range(9, 17),
}
_SAMPLE_SEED = 1
_SAMPLED_PER_CASE = 4

SUITES = ("thesis", *sorted({*EDITIONS, *_SUBSETS, *_NSPLIB_SAMPLES}))


def suite_named(name: str) -> tuple[Record, ...] | None:
    """Return the records of one of `SUITES`, named in any letter case, in natural order.

    ``thesis`` holds the ten instances of Crowe (2012). An edition's name stands for its records,
    except that ``inrc1`` leaves out the hint instances, which were no part of the competition's
    ranking, and ``nsplib`` holds only those with a published value. A sample is ordered by case.
    """
    wanted = name.casefold()
    if wanted not in SUITES:
        return None
    if wanted == "thesis":
        return tuple(record for record in records() if record.thesis_penalty is not None)
    if wanted in _NSPLIB_SAMPLES:
        return _nsplib_records(name for case in _NSPLIB_SAMPLES[wanted] for name in _sample(case))
    edition, belongs = _SUBSETS.get(wanted, (wanted, lambda _: True))
    stored = tuple(record for record in records() if record.edition == edition and belongs(record))
    return stored or _nsplib_records(nsplib.listed_values())  # only NSPLib's are not stored


def _nsplib_records(names: Iterable[str]) -> tuple[Record, ...]:
    return tuple(filter(None, map(nsplib.record_named, names)))


def _sample(case: int) -> Iterable[str]:
    """Draw equally from each set that takes the case, among the problems with a checksum."""
    folders = [folder for folder, size in NSPLIB_SETS.items() if case in size.cases]
    for folder in folders:
        places = (part.place for part in known_parts().values())
        names = [p.replace(".nsp", f":{case}") for p in places if p.startswith(f"{folder}/")]
        # Unlike the random module's draws, a digest is the same in every version of Python.
        names.sort(key=lambda name: hashlib.sha256(f"{_SAMPLE_SEED} {name}".encode()).digest())
        yield from names[: _SAMPLED_PER_CASE // len(folders)]


def suite_members(name: str) -> list[str] | None:
    """Return the names of the instances of a published or generated suite, in natural order."""
    if generated := generated_suite(name):
        return [instance.name for instance in generated]
    published = suite_named(name)
    return None if published is None else [record.full_name for record in published]

"""A validated bundle, ready to send to a benchmark's maintainers."""

import contextlib
import dataclasses
import datetime as dt
import hashlib
import json
import os
import platform
import re
import shutil
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nrp_datasets import Comparison, Record, compare
from nrp_datasets.catalogue import edition_named
from nrp_datasets.catalogue.listings import listing_of, why_unlisted
from nrp_io import Provenance, read_roster, roster_format
from nrp_io.atomic import write_bytes
from nrp_io.errors import InputError, NrpError, NrpWarning
from nrp_io.fingerprint import fingerprint
from nrp_io.formats import instance_format
from nrp_io.formats.common.metadata import figure, printable
from nrp_io.formats.parsing.source import StrPath, instance_files
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_toolkit.comparison import checked_mode, record_fields, record_for
from nrp_toolkit.files import write_roster
from nrp_toolkit.report.roster_page import write_page
from nrp_toolkit.submit.note import covering_note, how_to_send
from nrp_toolkit.version import __version__
from nrp_validators import validate
from nrp_validators.validator import has_hard_rules
from nrp_validators.words import counted

MANIFEST_VERSION = 1

_SEED = re.compile(r"\b(seed[ =:]+)([0-9]{1,30})\b", re.IGNORECASE)


class RefusedError(NrpError):
    """The roster is not fit to submit."""


@dataclass(frozen=True, slots=True)
class Bundle:
    """What was written, the solution first, and how it stands against the record."""

    files: tuple[str, ...]
    penalty: Number
    comparison: Comparison
    how_to_send: str


def write_bundle(
    roster: Roster,
    folder: StrPath,
    provenance: Provenance,
    seed: int | None = None,
    *,
    mode: str | None = None,
) -> Bundle:
    """Write the solution, its report, a covering note and a manifest: all of them or none.

    `seed` is by default the one that the algorithm's description gives. `mode` is the one in
    which an INRC-II roster was found, by default ``static``.

    Raises
    ------
    RefusedError
        If the roster breaks a hard rule or claims a penalty that it does not have.
    InputError
        If the folder holds anything already, or cannot be written.
    """
    instance = roster.instance
    penalty = _checked_penalty(roster)
    mode = checked_mode(instance, mode)
    record = record_for(instance, mode)
    comparison = compare(record, penalty, feasible=True)
    listing, any_hard = listing_of(instance), has_hard_rules(instance)
    if listing or (record is None and edition_named(instance.format).unlisted):
        reason = f". Best known: {listing}" if listing else f": {why_unlisted(instance)}"
        comparison = dataclasses.replace(comparison, sentence=f"Not compared{reason}.")
    provenance, seed = _with_seed(provenance, seed)
    name = _file_stem(record.name if record else instance.name)
    format = roster_format(instance)
    solution = f"{name}.Solution.{figure(penalty)}"
    solution += format.extensions[0] if format.extensions else ""  # INRC-II's is a folder
    viewer_file = _viewer_file(instance, record, name, format.viewer_format)

    with _whole_folder(folder) as staging:
        _write_solution(roster, staging / solution, provenance, viewer_file)
        write_page(roster, staging / "report.html", mode)
        note = covering_note(
            name,
            record,
            penalty,
            provenance,
            solution,
            viewer_file,
            standing=comparison.sentence,
            reading=instance.reading,
            any_hard=any_hard,
        )
        write_bytes(staging / "note.txt", note.encode())
        weeks = sorted(f"{solution}/{file.name}" for file in (staging / solution).glob("*"))
        files = (*(weeks or [solution]), "report.html", "note.txt")
        manifest = {
            "format": "nrp-submission",
            "version": MANIFEST_VERSION,
            "created": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
            "instance": _instance_fields(instance, record),
            "penalty": penalty,
            "feasible": True,
            "has_hard_rules": any_hard,
            "best_known": record and record.best_known,
            "best_known_second_hand": record and record.second_hand,
            **record_fields(record),
            "mode": mode,
            "reading": instance.reading or None,
            "unverified_name": listing and listing.name,
            "unverified_best_known": listing and listing.value,
            "verdict": comparison.verdict,
            "provenance": {k: text or None for k, text in dataclasses.asdict(provenance).items()},
            "seed": seed,
            "versions": {"nrp-toolkit": __version__, "python": platform.python_version()},
            "sha256": {file: _sha256(staging / file) for file in files},
        }
        text = json.dumps(manifest, indent=2, default=float) + "\n"
        write_bytes(staging / "manifest.json", text.encode())
    return Bundle(
        (*files, "manifest.json"),
        penalty,
        comparison,
        how_to_send(record, listing, instance.format),
    )


def _checked_penalty(roster: Roster) -> Number:
    report = validate(roster.instance, roster)
    if hard := report.hard_violations:
        count = counted(len(hard), "hard violations")
        raise RefusedError(f"the roster is infeasible, with {count}. The first: {hard[0]}")
    claimed = roster.claimed_penalty
    if claimed is not None and claimed != report.penalty:
        raise RefusedError(
            f"the roster claims a penalty of {figure(claimed)} but has {figure(report.penalty)}."
        )
    return report.penalty


def _with_seed(provenance: Provenance, seed: int | None) -> tuple[Provenance, int | None]:
    """Keep the seed in the algorithm's description, as no roster format has a field for it."""
    fields = {key: printable(text) for key, text in dataclasses.asdict(provenance).items()}
    algorithm = fields["algorithm"]
    stated = _SEED.search(algorithm)
    if seed is None:
        seed = int(stated[2]) if stated else None
    elif stated:
        fields["algorithm"] = _SEED.sub(rf"\g<1>{seed}", algorithm, count=1)
    elif algorithm:
        fields["algorithm"] = f"{algorithm}, seed {seed}"
    return Provenance(**fields), seed


def _file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name)[:50].strip("._") or "instance"


def _viewer_file(instance: Instance, record: Record | None, name: str, format: str) -> str | None:
    """Return the name of the instance's file in the format that the viewer opens, if any."""
    if not format:
        return None
    path = instance.path
    # An instance read from JSON reports the format that it was converted from.
    if record is None and instance.format == format and path and path.suffix.lower() != ".json":
        return path.name
    return name + instance_format(format).extensions[0]


def _write_solution(
    roster: Roster, path: Path, provenance: Provenance, viewer_file: str | None
) -> None:
    """Write the file, and check that its recipient will read the roster that was scored."""
    format = roster_format(roster.instance).name
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NrpWarning)  # the refusal below gives the same cause
        write_roster(roster, path, format, provenance=provenance, instance_file=viewer_file)
        lines = read_roster(path, roster.instance).lines
    for id, line in lines.items():
        if list(map(set, line)) != list(map(set, roster.lines[id])):
            raise RefusedError(
                f"the line of {id!r} leaves out pre-assigned shifts, which every reader of the "
                "benchmark's format adds back."
            )


def _instance_fields(instance: Instance, record: Record | None) -> dict[str, object]:
    path = instance.path if instance.path and instance.path.is_file() else None
    return {
        "name": instance.name,
        "format": instance.format,
        "catalogue_name": record and record.full_name,
        "file": path and path.name,
        "sha256": path and _sha256(path),
        "files": {file.name: _sha256(file) for file in instance_files(instance.path)},
        "fingerprint": fingerprint(instance),
    }


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@contextlib.contextmanager
def _whole_folder(folder: StrPath) -> Iterator[Path]:
    """Yield a temporary folder that takes the place of `folder` if all goes well."""
    target = Path(os.path.realpath(folder))
    staging = target.parent / f".nrp-{os.urandom(8).hex()}.part"
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError("this exists and is not an empty folder; name a new one", folder)
        if target == Path.cwd():
            raise InputError("this is the current folder; name a new one inside it", folder)
        staging.mkdir(parents=True)
        if target.exists():
            shutil.copymode(target, staging)
        yield staging
        if target.exists():
            target.rmdir()  # fails if anything has been put there meanwhile
        staging.rename(target)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", folder) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)

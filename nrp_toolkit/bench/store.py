"""A campaign's folder: one JSON file and one roster for each run."""

import datetime as dt
import hashlib
import json
from pathlib import Path
from typing import Any

from nrp_io.atomic import check_writable, write_bytes
from nrp_io.errors import InputError, NrpError
from nrp_toolkit.bench.names import slug
from nrp_toolkit.bench.runs import FAILED, FINISHED, MISSING, Job, Outcome, failure, same

FORMAT, VERSION = "nrp-bench-run", 1
# Stored only when set, as the first release takes a run with any other key for damaged.
_OPTIONAL = ("proved_infeasible", "conditions", "traceback")


class Store:
    """Reads and writes the runs under one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        _make(folder / "runs")
        check_writable(folder / "runs" / "run.json")

    def path(self, job: Job) -> Path:
        """Return a run's JSON file. The digests tell runs apart; the names are for people."""
        instance, settings = job
        digest = hashlib.sha256(json.dumps(settings.as_json(), sort_keys=True).encode()).hexdigest()
        seed = "" if settings.seed is None else f"-seed{settings.seed}"
        folder = self.folder / "runs" / f"{slug(instance.name)}-{instance.digest[:12]}"
        return folder / f"{slug(settings.solver)}{seed}-{digest[:12]}.json"

    def roster_path(self, job: Job) -> Path:
        return self.path(job).with_suffix(".csv")

    def save(self, job: Job, outcome: Outcome, roster: bytes | None) -> None:
        """Store a run. The JSON file comes last, so it never stands for half a run."""
        path = self.path(job)
        _make(path.parent)
        if roster is not None:
            write_bytes(self.roster_path(job), roster)
        fields = {
            "format": FORMAT,
            "version": VERSION,
            "instance": job.instance.name,
            "fingerprint": job.instance.digest,
            "date": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
            "roster": None if roster is None else self.roster_path(job).name,
            "settings": job.settings.as_json(),
            "outcome": {k: v for k, v in outcome.as_json().items() if v or k not in _OPTIONAL},
        }
        write_bytes(path, json.dumps(fields, indent=1).encode() + b"\n")

    def load(self, job: Job) -> Outcome:
        """Return a run's outcome, which is a failure unless the validator confirms its roster."""
        path = self.path(job)
        try:
            outcome = _parse(json.loads(path.read_bytes()), job, path)
        except FileNotFoundError:
            return Outcome(MISSING)
        except (OSError, ValueError, TypeError, KeyError):
            return failure(f"{path} is damaged")
        if not outcome.finished:
            return outcome
        assert outcome.penalty is not None
        try:
            score = job.instance.score(self.roster_path(job))
        except NrpError as error:
            return failure(str(error))
        if score.feasible != outcome.feasible or not same(score.penalty, outcome.penalty):
            return failure(f"{self.roster_path(job)} no longer has the score that was stored")
        return outcome


def _parse(fields: Any, job: Job, path: Path) -> Outcome:
    if fields["version"] > VERSION:
        raise InputError("a later version of the toolkit wrote this run; upgrade to read it", path)
    outcome = Outcome.from_json(fields["outcome"])
    figures = [outcome.lower_bound, outcome.seconds, outcome.seconds_to_best, outcome.peak_memory]
    figures += [outcome.claimed_penalty]
    for seconds, penalty, bound in outcome.history:
        figures += [float(seconds), penalty, bound]
    if not (
        (fields["fingerprint"], fields["settings"]) == (job.instance.digest, job.settings.as_json())
        and outcome.status in (*FINISHED, FAILED)
        and isinstance(outcome.penalty, int | float) == outcome.finished
        and isinstance(outcome.machine, dict)
        and all(isinstance(figure, int | float | None) for figure in figures)
    ):
        raise ValueError
    return outcome


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", folder) from error

"""Scoring a folder of rosters that were made elsewhere, as if they were one solver's runs."""

import logging
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from nrp_io.errors import NrpError
from nrp_toolkit.bench import subjects
from nrp_toolkit.bench.runs import Outcome, Settings, failure
from nrp_toolkit.bench.store import Job, Store
from nrp_toolkit.bench.subjects import Subject

logger = logging.getLogger("nrp_toolkit")


def score_folder(folder: Path, solver: str, wanted: Sequence[Subject], store: Store) -> list[Job]:
    """Store a run for each file under `folder` that is meant for one of the instances."""
    # All published names compete, or GPost would claim the rosters of GPost-B.
    names = {name.casefold() for name in subjects.published_names() | {s.name for s in wanted}}
    jobs, left_out = [], []
    for path in sorted(folder.rglob("*")):
        source = path.relative_to(folder)
        hidden = any(part.startswith(".") for part in source.parts)
        if hidden or not path.is_file() or _is_ours(path, wanted, store):
            continue
        name = _longest(path.name, names) or _longest(subjects.named_in(path), names)
        name = name or _longest(path.parent.name, names)
        settings = Settings(solver, source=source.as_posix())
        runs = {Job(s, settings): _score(s, path) for s in wanted if s.name.casefold() == name}
        if not runs:
            left_out.append(source.as_posix())
        # Of two instances with one name, the roster is for whichever it fits.
        fitting = {job: run for job, run in runs.items() if run[0].finished}
        for job, (outcome, roster) in (fitting or runs).items():
            store.save(job, outcome, roster)
            jobs.append(job)
    if left_out:
        listed = ", ".join(left_out[:3]) + (", ..." if len(left_out) > 3 else "")
        logger.info(f"{folder}: left out {len(left_out)} for none of these instances ({listed})")
    return jobs


def _is_ours(path: Path, wanted: Sequence[Subject], store: Store) -> bool:
    """Tell the instances and the campaign's own files, which may share the folder, from rosters."""
    path, home = path.resolve(), store.folder.resolve()
    return (
        path.is_relative_to(home / "runs")
        or (path.parent == home and path.stem in ("results", "summary", "head-to-head", "gap"))
        or any(subject.path == path for subject in wanted)
    )


def _longest(text: str, names: Iterable[str]) -> str | None:
    """Return the longest name that `text` starts with, such that Instance10 is not Instance1."""
    text = text.casefold()
    starts = (n for n in names if text.startswith(n) and not re.match(r"[^\W_]", text[len(n) :]))
    return max(starts, key=len, default=None)


def _score(subject: Subject, path: Path) -> tuple[Outcome, bytes | None]:
    try:
        score = subjects.score(subject, path)
    except NrpError as error:
        return failure(str(error)), None
    status = "feasible" if score.feasible else "infeasible"
    return Outcome(status, score.penalty, claimed_penalty=score.claimed), score.roster

"""Scoring a folder of rosters that were made elsewhere, as if they were one solver's runs."""

import logging
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from nrp_datasets import records
from nrp_io import instance_hint
from nrp_io.errors import InputError, NrpError
from nrp_io.formats.common.assemble import instance_name
from nrp_toolkit.bench.instances import BenchInstance
from nrp_toolkit.bench.names import slug
from nrp_toolkit.bench.runs import Job, Outcome, Settings, failure
from nrp_toolkit.bench.store import Store

logger = logging.getLogger("nrp_toolkit")
_OUR_FILES = {"results", "summary", "head-to-head", "runs", "tests", "medians"}
_OUR_FILES |= {"gap", "performance-profile", "time-to-target"}
_WEEKLY_SOLUTION = re.compile(r"(sol-week|Sol-n\d+w\d-\d-)\d+\.(txt|json|xml)")


def score_folder(
    folder: Path, solver: str, wanted: Sequence[BenchInstance], store: Store
) -> list[Job]:
    """Store a run for each roster under `folder` that is meant for one of the instances."""
    # Match against every published name, so that a roster of GPost-B is not taken for GPost's.
    names = {record.name.casefold() for record in records()} | {_key(i) for i in wanted}
    jobs, left_out = [], []
    paths = sorted(folder.rglob("*"))
    weekly = {path for path in paths if _WEEKLY_SOLUTION.fullmatch(path.name)}
    homes = {path.parent for path in weekly}  # each is one roster of INRC-II
    for path in sorted({*paths, *homes}):
        source = path.relative_to(folder)
        hidden = any(part.startswith(".") for part in source.parts)
        is_roster = path in homes or (path.is_file() and path.parent not in homes)
        if hidden or not is_roster or _is_ours(path, wanted, store):
            continue
        name = _longest(path.name, names) or _longest(_named_in(path), names)
        name = name or _longest(path.parent.name, names)
        settings = Settings(solver, source=source.as_posix())
        runs = {Job(i, settings): _score(i, path) for i in wanted if _key(i) == name}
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
    if not jobs:
        cause = "no roster here is for these instances; start each file's name with its instance's"
        raise InputError(cause, folder)
    return jobs


def _key(instance: BenchInstance) -> str:
    return (slug(instance.name) if "/" in instance.name else instance.name).casefold()


def _is_ours(path: Path, wanted: Sequence[BenchInstance], store: Store) -> bool:
    """Tell the instances and the campaign's own files, which may share the folder, from rosters."""
    path, home = path.resolve(), store.folder.resolve()
    return (
        path.is_relative_to(home / "runs")
        or (path.parent == home and path.stem in _OUR_FILES)
        or any(instance.path == path for instance in wanted)
    )


def _named_in(path: Path) -> str:
    """Return what a roster file gives as its instance, without any folder."""
    name = instance_name(instance_hint(path) or "") if path.is_file() else ""
    return slug(name) if "/" in name else name


def _longest(text: str, names: Iterable[str]) -> str | None:
    """Return the longest name that `text` starts with, such that Instance10 is not Instance1."""
    text = text.casefold()
    starts = (n for n in names if text.startswith(n) and not re.match(r"[^\W_]", text[len(n) :]))
    return max(starts, key=len, default=None)


def _score(instance: BenchInstance, path: Path) -> tuple[Outcome, bytes | None]:
    try:
        score = instance.score(path)
    except NrpError as error:
        return failure(str(error)), None
    status = "feasible" if score.feasible else "infeasible"
    return Outcome(status, score.penalty, claimed_penalty=score.claimed), score.roster

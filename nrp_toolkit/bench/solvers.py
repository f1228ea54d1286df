"""The solvers of a campaign, with their labels."""

import os
from collections.abc import Iterable, Mapping

from nrp_io.errors import InputError
from nrp_toolkit.bench.names import unique_name
from nrp_toolkit.bench.packing import Code, code_of
from nrp_toolkit.kinds import AnyKind
from nrp_toolkit.solving.plugins import PlugIn
from nrp_toolkit.solving.registry import find_solver
from nrp_toolkit.solving.sources import names_a_file


def load_solvers(
    asked: Iterable[object] | Mapping[str, object], kind: AnyKind
) -> tuple[dict[str, str], dict[str, Code | None]]:
    """Return each solver's name by its label, and its code by that name, without repeats.

    Runs are stored under the name, so changing a label repeats no run.
    """
    found: dict[tuple[str, str | None], Code | None] = {}
    wanted = []
    pairs = asked.items() if isinstance(asked, Mapping) else map(_split_label, asked)
    for label, given in pairs:
        if label is not None and not (isinstance(label, str) and label.strip()):
            raise InputError(f"a solver's label must be some text, not {label!r}")
        solver = find_solver(given, kind)
        code = code_of(solver) if isinstance(solver, PlugIn) else None
        found.setdefault(key := (solver.name, code and code.digest), code)
        wanted.append((label, key))
    names = {key: key[0] for key, code in found.items() if code is None}
    for key in found:
        names.setdefault(key, unique_name(key[0], names.values()))
    labels: dict[str, str] = {}
    for label, key in wanted:
        shown = label.strip() if label else names[key]
        if labels.setdefault(shown, names[key]) != names[key]:
            raise InputError(f"{labels[shown]} and {names[key]} are both labelled {shown!r}")
    return labels, {names[key]: code for key, code in found.items()}


def _split_label(given: object) -> tuple[str | None, object]:
    """Split ``LABEL=SOLVER``. Both a label and the path of a solver's file may hold a ``=``."""
    if not isinstance(given, str) or "=" not in given:
        return None, given
    starts = [0, *(index + 1 for index, letter in enumerate(given) if letter == "=")]
    paths = {start: given[start:].rpartition(":")[0] for start in starts if names_a_file(given)}
    files = (start for start, path in paths.items() if os.path.isfile(os.path.expanduser(path)))  # noqa: PTH111, PTH113
    start = next(files, starts[-1])
    return given[: start - 1] if start else None, given[start:]

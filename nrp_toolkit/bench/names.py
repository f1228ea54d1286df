"""Names for the instances, solvers and files of a campaign."""

import re
from collections.abc import Iterable


def unique_name(name: str, taken: Iterable[str]) -> str:
    """Return `name`, or if it is taken ``name (2)``, ``name (3)`` and so on."""
    names, label, number = set(taken), name, 1
    while label in names:
        number += 1
        label = f"{name} ({number})"
    return label


def slug(name: str) -> str:
    """Return a name as a file can have it: ``N30/27:9`` becomes ``N30_27_9``."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name).lstrip(".-")[:60]

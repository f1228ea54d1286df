"""The two ways in which an instance of several weeks can be posed."""

from enum import StrEnum

from nrp_io.errors import InputError


class Mode(StrEnum):
    """How much of the horizon a solver sees. Penalties of different modes do not compare."""

    STATIC = "static"  # all of it at once
    MULTI_STAGE = "multi-stage"  # each week is fixed before the next is shown


def mode_named(given: object) -> Mode:
    """Return the mode that a name in any letter case stands for, or raise an InputError."""
    if isinstance(given, str) and given.lower() in set(Mode):
        return Mode(given.lower())
    raise InputError(f"mode must be {' or '.join(map(repr, map(str, Mode)))}, not {given!r:.60}")

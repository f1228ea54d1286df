"""What scoring one rule finds, and the arithmetic of limits."""

from collections.abc import Sequence
from typing import NamedTuple

from nrp_io.rules import Growth, Limit, Number, Sense


class Breach(NamedTuple):
    """A positive deviation from a rule, with what it costs if the rule is soft."""

    days: Sequence[int]
    amount: Number
    penalty: Number
    message: str


def deviation(limit: Limit, value: Number) -> Number:
    """Return how far a value lies on the wrong side of a limit, or 0."""
    return max(value - limit.bound if limit.sense is Sense.MAX else limit.bound - value, 0)


def cost(weight: Number, limit: Limit, amount: Number) -> Number:
    """Return the penalty of a positive deviation."""
    if limit.growth is Growth.CONSTANT:
        return weight
    return weight * amount * amount if limit.growth is Growth.QUADRATIC else weight * amount

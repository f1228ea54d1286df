"""The names of the two kinds of problem, under which formats and solvers are listed."""

from typing import Final, Literal

KindName = Literal["nurse-rostering", "tour-scheduling"]

NURSE_ROSTERING: Final = "nurse-rostering"
TOUR_SCHEDULING: Final = "tour-scheduling"

"""Solvers for hourly tour scheduling: SOFA and CHAIR, chapters 3 and 4 of Crowe (2012)."""

from functools import partial

import nrp_solvers
from nrp_io.kinds import TOUR_SCHEDULING

DEFAULT = "sofa"
SOLVERS = nrp_solvers.BUILT_IN[TOUR_SCHEDULING]
load = partial(nrp_solvers.load, kind=TOUR_SCHEDULING)

"""The search for rosters: melt a blend, pull it until it is a roster, polish that, and repeat."""

from typing import NamedTuple

import numpy as np

from nrp_solvers.bp.annealing import polish
from nrp_solvers.bp.blend import cells_of
from nrp_solvers.bp.blending import Blender
from nrp_solvers.bp.shared import Shared, Steps


class Settings(NamedTuple):
    """The cycle's parameters: one setting for all instances, chosen by measurement.

    Attributes
    ----------
    first_sweeps, growth, most_sweeps
        The length of the first cycle, the factor on each next one's, and the greatest.
    melt, least_pull, most_pull
        The negative pull that opens a cycle, and the range of its rise, in units of stiffness.
    loyalty
        The most that the incumbent's cells are favoured, as a level; drawn anew for each cycle.
    polish_share
        The work of polishing, as a share of the cycle's.
    """

    first_sweeps: float = 100
    growth: float = 1.4
    most_sweeps: float = 2000
    melt: float = 0.1
    least_pull: float = 0.01
    most_pull: float = 2.0
    loyalty: float = 0.5
    polish_share: float = 0.2
    temperature: float = 0.3


SETTINGS = Settings()
SWEEPS_A_STAGE = 5


def round_blends(shared: Shared, generator: np.random.Generator) -> Steps:
    """Run ever longer cycles, for as long as the caller takes steps."""
    settings, search = SETTINGS, shared.search
    blender = Blender(shared, generator)
    length = settings.first_sweeps
    yield from blender.sweep(int(length / 2), blender.stiffness())
    while True:
        work = 0.0
        for step in _cycle(blender, length, settings):
            work += step
            yield step
        tours = blender.blend.draft.tours
        heat = settings.temperature * shared.step * 2 ** generator.uniform(-1, 1)
        yield from polish(
            shared, blender.pricer, tours, heat, settings.polish_share * work, generator
        )

        assert search.tours is not None
        loyalty = settings.loyalty * generator.random()
        blender.blend.bias[:] = loyalty * cells_of(search.tours, shared.rows.num_values)
        length = min(length * settings.growth, settings.most_sweeps)


def _cycle(blender: Blender, length: float, settings: Settings) -> Steps:
    stiffness = blender.stiffness()
    for share in (1.0, 0.3, 0.1):
        yield from blender.sweep(int(length / 20), stiffness, -share * settings.melt * stiffness)
    num_stages = int(length / SWEEPS_A_STAGE)
    for pull in np.geomspace(settings.least_pull, settings.most_pull, num_stages):
        yield from blender.sweep(SWEEPS_A_STAGE, stiffness, pull * stiffness)
        if blender.is_frozen(stiffness):
            return

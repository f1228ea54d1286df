"""chair-bp without its heuristics. The tree must find the optimum, so a false bound shows."""

import numpy as np

from nrp_solvers.chair_bp import control
from nrp_solvers.chair_bp.branching.root import Root
from nrp_solvers.chair_bp.schedule import Method


def proof_alone(monkeypatch, *, relaxes):
    """Unless the root `relaxes`, not even its fractional roster is rounded, and duals are 0."""

    def idle():
        while True:
            yield 1e12

    def no_sweeps(root):
        return np.zeros_like(root.relaxation.fractional.multipliers)
        yield

    def same_duals(root, pricing, duals, *_, **__):
        return duals
        yield

    monkeypatch.setattr(control, "heuristics", lambda _: [Method("idle", lambda: 1e-9, idle)])
    if not relaxes:
        monkeypatch.setattr(Root, "relax", no_sweeps)
        monkeypatch.setattr(Root, "relax_in", same_duals)

"""Any solver of the registry, run on one week after another."""

from collections.abc import Callable

from nrp_io.errors import InputError
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_toolkit.inrc2.multi_stage.params import MultiStageParams
from nrp_toolkit.inrc2.multi_stage.search import MultiStageAdapter, Stages
from nrp_toolkit.solving.adapter import Adapter
from nrp_toolkit.solving.registry import Solver


class Staged:
    """A `Solver` that has another solve the `stages` in turn."""

    def __init__(
        self, solver: Solver, stages: Stages, params: MultiStageParams | None = None
    ) -> None:
        self.name, self.built_in = solver.name, solver.built_in
        self._solver, self._stages, self._params = solver, stages, params or MultiStageParams()

    def import_libraries(self) -> None:
        self._solver.import_libraries()

    def adapter(self, instance: Instance, start: Roster | None) -> Adapter:
        if start is not None:
            raise InputError("multi-stage mode takes no start, which would give away later weeks")
        return MultiStageAdapter(
            instance, self._stages, self._solver.adapter, self.built_in, self._params
        )

    def load(self, on_compile: Callable[[], None]) -> None:
        self._solver.load(on_compile)

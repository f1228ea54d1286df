"""The Kind objects."""

import pytest

import nrp_solvers
import nrp_toolkit as nrp
from nrp_toolkit.kinds import KINDS, kind_of


@pytest.mark.parametrize(
    ("name", "kind_name", "empty"),
    [("ward", "nurse-rostering", None), ("tour-D5-CS1", "tour-scheduling", ())],
)
def test_a_kind_reads_back_the_roster_that_it_renders(name, kind_name, empty, tmp_path):
    instance = nrp.read_instance(name)
    kind = kind_of(instance)
    if empty is None:
        empty = {each.id: ((),) * instance.num_days for each in instance.employees}
    roster = kind.roster_type(instance, empty)
    (tmp_path / "empty.csv").write_bytes(kind.render_csv(roster))
    assert kind is kind_of(roster) is KINDS[kind_name]
    assert kind.read_roster(tmp_path / "empty.csv", instance) == roster


def test_every_kind_has_solvers_and_its_default_among_them():
    assert list(KINDS) == list(nrp_solvers.BUILT_IN)
    assert all(kind.default_solver in nrp_solvers.BUILT_IN[name] for name, kind in KINDS.items())


@pytest.mark.parametrize("name", ["ward", "tour-D5-CS1"])
def test_each_kind_is_solved_scored_and_drawn_through_the_same_calls(name):
    instance = nrp.read_instance(name)
    kind, result = kind_of(instance), nrp.solve(instance, threads=1, max_iterations=1)
    assert type(result) is kind.result_type and result.solver == kind.default_solver
    assert kind.validate(instance, result.roster).penalty == result.penalty
    assert instance.name in kind.page(result.roster, result)

"""Each solver's parameters are documented, and refuse what the solver cannot run with."""

import inspect
import re
from dataclasses import fields, is_dataclass, replace

import pytest

from nrp_io.errors import InputError
from nrp_solvers.chair.params import ChairParams
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.cpsat.params import CpSatParams
from nrp_solvers.hourly.params import HourlyChairParams, SofaParams
from nrp_toolkit.inrc2.params import MultiStageParams


@pytest.mark.parametrize("params", [ChairParams, CpSatParams, HourlyChairParams, SofaParams])
def test_every_number_is_documented_and_checked(params):
    documented = re.findall(r"\w+", " ".join(base.__doc__ for base in params.__mro__))
    for field in fields(params()):
        assert field.name in documented
        if field.type is not bool:
            for wrong in (-1, float("nan"), "1"):
                with pytest.raises(InputError, match=rf"{params.__name__}\.{field.name} must be"):
                    params(**{field.name: wrong})


@pytest.mark.parametrize("params", [ChairBpParams(), MultiStageParams()])
def test_the_numbers_of_every_group_are_checked(params):
    groups = [params, *(value for value in vars(params).values() if is_dataclass(value))]
    for group in groups:
        for name, value in vars(group).items():
            if isinstance(value, int | float) and not isinstance(value, bool):
                for wrong in (-1, float("nan"), "1"):
                    with pytest.raises(InputError, match=rf"\.{name} must be"):
                        replace(group, **{name: wrong})


def test_each_parameter_of_chair_bp_has_a_sentence_and_there_are_few():
    params = ChairBpParams()
    groups = [params, *(value for value in vars(params).values() if is_dataclass(value))]
    names = [
        (g, name) for g in groups for name, value in vars(g).items() if not is_dataclass(value)
    ]
    assert len(names) <= 90
    for group, name in names:
        assert re.search(
            rf'\n    {name}: .*\n    """[A-Z].*\."""\n', inspect.getsource(type(group))
        )


@pytest.mark.parametrize(
    ("params", "name", "least", "too_little"),
    [
        (ChairParams, "pool_size", 2, 1),
        (ChairParams, "max_window", 2, 1),
        (ChairParams, "diversify_factor", 0.5, 0),
        (SofaParams, "erased_share", (0.2, 0.2), (0.2, 0.1)),
    ],
)
def test_limits(params, name, least, too_little):
    assert getattr(params(**{name: least}), name) == least
    with pytest.raises(InputError, match=name):
        params(**{name: too_little})

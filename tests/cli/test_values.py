from fractions import Fraction

import click
import pytest

from boolmodels.cli import values
from boolmodels.results.options import ALL


def test_parameters_are_exact_and_whole_where_they_can_be():
    found = values.parameters(None, None, ["N=11, t=0.5", "e=1e-05", "k=-2.0"])
    assert found == {"N": 11, "t": Fraction(1, 2), "e": Fraction(1, 100_000), "k": -2}
    assert type(found["N"]) is type(found["k"]) is int


def test_a_rate_can_be_set_to_at_once_as_in_maboss():
    found = values.parameters(None, None, ["u=1e308,d=1E-308"])
    assert found == {"u": 10**308, "d": Fraction(1, 10**308)}


@pytest.mark.parametrize("given", ["t=nan", "t=1e9999", "t=", "t=0.5,t=0.25"])
def test_parameters_that_are_refused(given):
    with pytest.raises(click.BadParameter):
        values.parameters(None, None, [given])


def test_top():
    assert [values.top(given) for given in ("all", "0", 12)] == [ALL, 0, 12]
    for given in ("-1", "some"):
        with pytest.raises(click.BadParameter):
            values.top(given)


def test_only_a_model_may_go_where_a_model_is(tmp_path):
    (path := tmp_path / "rules.csv").write_text("A, !B\nB, A\n")
    assert values.ModelFile().convert(path, None, None) == path
    with pytest.raises(click.BadParameter, match="holds a model"):
        values.OutputFile().convert(path, None, None)

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import scenmat as sm
from scenmat import actuarial
from tests.actuarial.examples import check, inputs

METHODS = {"rw_md_half": "half_exposure", "rw_md_udd": "uniform", "rw_md_cf": "constant_force"}
RATES = {"death": [0.02, 0.03], "withdrawal": [0.1, 0.0]}


@pytest.mark.parametrize(("name", "method"), METHODS.items())
def test_examples(name, method):
    check(name, actuarial.dependent_rates(inputs(name)["q_abs"], method=method))


def test_half_exposure_given_the_other_dependent_rates():
    per_unit = 0.01 / actuarial.independent_rates([0.01, 0.03, 0.1, 0.05], method="half_exposure")[0]
    check("rw_md_simple", 0.02 * per_unit)


@pytest.mark.parametrize("method", METHODS.values())
@given(rates=st.lists(st.floats(0, 0.3), min_size=1, max_size=5))
def test_conversions_undo_each_other(method, rates):
    dependent = actuarial.dependent_rates(rates, method=method)
    np.testing.assert_allclose(actuarial.independent_rates(dependent, method=method), rates, atol=1e-12)


@pytest.mark.parametrize("method", ["uniform", "constant_force"])
@given(rates=st.lists(st.sampled_from([0, 0.1, 0.9, 1]), min_size=1, max_size=4))
def test_exact_methods_keep_the_total_even_when_everyone_leaves(method, rates):
    dependent = actuarial.dependent_rates(rates, method=method)
    assert dependent.sum() == pytest.approx(1 - np.prod(1 - np.array(rates)), abs=1e-14)
    recovered = actuarial.independent_rates(dependent, method=method)
    np.testing.assert_allclose(actuarial.dependent_rates(recovered, method=method), dependent, atol=1e-12)


def test_rates_come_back_in_the_form_given():
    expected = {"death": [0.019, 0.03], "withdrawal": [0.099, 0]}
    frame = pd.DataFrame(RATES, index=[40, 41])
    pd.testing.assert_frame_equal(actuarial.dependent_rates(frame), pd.DataFrame(expected, index=[40, 41]))
    labelled, wanted = (
        xr.DataArray(list(rates.values()), {"cause": list(rates), "age": [40, 41]})
        for rates in (RATES, expected)
    )
    xr.testing.assert_allclose(actuarial.dependent_rates(labelled), wanted)
    np.testing.assert_allclose(actuarial.dependent_rates(RATES)["death"], expected["death"])


def test_table_follows_a_group():
    table = actuarial.decrement_table(RATES, first_age=40, radix=1000)
    np.testing.assert_allclose(table.lives.sel(age=[40, 41]), [1000, 880])
    np.testing.assert_allclose(table.exits.sel(cause="death"), [20, 26.4])
    np.testing.assert_allclose(table.remaining, [880, 853.6])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: actuarial.independent_rates([0.6, 0.6]), "more than 1"),
        (lambda: actuarial.decrement_table([[0.6, 0.6]], first_age=40), "more than 1"),
        (lambda: actuarial.dependent_rates([1, 0.5], method="half_exposure"), "Half exposure fails"),
        (lambda: actuarial.dependent_rates([0.1], method="unifrom"), "Did you mean 'uniform'"),
        (lambda: actuarial.dependent_rates({"a": [0.1] * 2, "b": [0.1] * 3}), "same number of ages"),
        (lambda: actuarial.dependent_rates({}), "a rate for each cause"),
        (lambda: actuarial.dependent_rates(xr.DataArray([0.1], dims="age")), "no dimension named"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sm.InputError, match=message):
        call()

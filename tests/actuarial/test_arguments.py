import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import scenmat as sm
from scenmat import actuarial
from tests.actuarial.examples import CASES, GOMPERTZ

AGES = xr.DataArray([65, 75, 85], coords={"age": [65, 75, 85]})
RATES = xr.DataArray([0.04, 0.06], coords={"rate": [0.04, 0.06]})
EXPECTED = np.array([[CASES[f"chm_annuity_ex{i}_{age}"]["correct"] for i in (1, 3)] for age in (65, 75, 85)])


def test_labelled_arguments_give_every_combination():
    found = actuarial.continuous_annuity(GOMPERTZ, age=AGES.chunk(), rate=RATES)
    xr.testing.assert_allclose(found, xr.DataArray(EXPECTED, coords=[AGES.age, RATES.rate]))


def test_plain_arguments_give_plain_results():
    found = actuarial.continuous_annuity(GOMPERTZ.to_dict(), age=[[65], [75], [85]], rate=[0.04, 0.06])
    np.testing.assert_allclose(found, EXPECTED)
    assert type(actuarial.continuous_annuity(GOMPERTZ, age=np.int64(65), rate=0.04)) is float
    assert actuarial.continuous_annuity(GOMPERTZ, age=[], rate=0.04).shape == (0,)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": 4}, r"rate: .*0\.04 is 4%"),
        ({"rate": float("nan")}, "rate: expected"),
        ({"rate": "high"}, "rate: expected"),
        ({"rate": None}, "rate: expected"),
        ({"age": [65, -1]}, "age: .* not -1"),
        ({"age": [65, [70]]}, "age: expected"),
        ({"age": 125}, "outside"),
        ({"age": [65, 66], "rate": [0, 0, 0]}, "age and rate do not line up"),
        ({"age": AGES, "start": AGES[:2]}, "do not line up"),
        ({"start": 10, "stop": 5}, "before the start"),
        ({"start": 0.5}, "whole number"),
        ({"age": 0, "rate": -0.9999}, "too large"),
        ({"mortality": "up94-aa"}, "Give sex"),
        ({"mortality": "up94-aa", "sex": "f"}, "calendar year"),
        ({"mortality": "up94-aa", "sex": "f", "year": 2026.5}, "whole number"),
        ({"mortality": "up95-aa"}, "Did you mean"),
    ],
)
def test_bad_arguments_are_explained(changes, message):
    with pytest.raises(sm.InputError, match=message):
        actuarial.life_annuity(**{"mortality": GOMPERTZ, "age": 65, "rate": 0.04} | changes)


def test_a_perpetuity_needs_interest():
    with pytest.raises(sm.InputError, match="above 0"):
        actuarial.perpetuity([0.04, 0])


def test_importing_loads_no_heavy_library():
    code = "import sys, scenmat.actuarial, scenmat.lifecycle; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"scipy", "xarray", "pandas"} & set(loaded.split())

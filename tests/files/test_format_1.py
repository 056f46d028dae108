"""Every release must load `format_1/`, which the first one saved. Never write it again.

It is three given scenarios of a woman who spends 30 a year from 100, under a strategy that no package has.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import scenmat as sm

FOLDER = Path(__file__).parent / "format_1"


@pytest.fixture(scope="module")
def loaded():
    return sm.load(FOLDER)


def test_its_matrices(loaded):
    plan = loaded.sel(plan="30 a year")
    np.testing.assert_array_equal(plan.state, [[1, 1, 1, 4], [1, 1, 1, 4], [1, 4, 0, 0]])
    np.testing.assert_array_equal(plan.returns.sel(asset="market"), [[0] * 4, [-0.5] * 4, [0.25] * 4])
    np.testing.assert_array_equal(plan.income, [[30, 30, 30, 10], [30, 30, 2.5, 0], [30, 87.5, 0, 0]])
    np.testing.assert_array_equal(plan.unpaid.sum("year"), [0, 27.5, 0])
    np.testing.assert_array_equal(plan.price_level, [[1, 1.5, 2.25, 3.375]] * 3)
    np.testing.assert_array_equal(plan.source_income[0], plan.income)
    assert plan.state.dtype == np.int8


def test_its_labels_and_small_variables(loaded):
    assert list(loaded.scenario.values) == [0, 1, 2]
    assert list(loaded.start_year.values) == [1929, 1966, 2000]
    assert list(loaded.year.values) == [2015, 2016, 2017, 2018]
    assert list(loaded.age.sel(person="Sue").values) == [65, 66, 67, 68]
    np.testing.assert_allclose(loaded.real_discount, 1.01 ** -np.arange(4))


def test_its_attributes(loaded):
    assert loaded.encoding["format"] == 1
    assert loaded.encoding["versions"]["scenmat"] == loaded.scenmat_version == "0.1.0"
    assert loaded.income.units == "real money"
    assert loaded.attrs["remarks"] == {"limits": (0.5, np.inf)}
    (strategy,) = json.loads(loaded.study)["plans"]["30 a year"]
    assert strategy["kind"] not in sm.strategy_kinds()

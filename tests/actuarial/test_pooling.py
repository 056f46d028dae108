import itertools
import math

import numpy as np
import pytest
from scipy import stats

import scenmat as sm
from scenmat import actuarial
from tests.actuarial.examples import WOMAN_IN_1997, check, inputs, matching

ANNUITY = WOMAN_IN_1997 | {"rate": 0.04}


def test_one_life_examples():
    mean = actuarial.life_annuity(**ANNUITY)
    check("rw_pv_sd", math.sqrt(actuarial.annuity_variance(**ANNUITY)))
    check("rw_q99", actuarial.annuity_quantile(**ANNUITY, level=0.99))
    check("rw_q99", actuarial.pool_deposit(**ANNUITY, lives=1, level=0.99))
    check("rw_prob_run_out", actuarial.run_out_probability(**ANNUITY, fund=mean))
    check("rw_pool_coef", actuarial.pool_deposit(**ANNUITY, lives=1, level=0.99, method="normal") - mean)


@matching("rw_pool_1", "rw_pool_exact")
def test_pool_examples(name):
    method = "exact" if "exact" in name else "normal"
    check(name, actuarial.pool_deposit(**ANNUITY, lives=inputs(name)["N"], level=0.99, method=method))


def test_a_fund_that_just_covers_a_payment_makes_it():
    funds = [0, actuarial.annuity_certain(20, rate=0.04), 26]
    expected = [1, actuarial.survival(**WOMAN_IN_1997, years=20), 0]
    np.testing.assert_allclose(actuarial.run_out_probability(**ANNUITY, fund=funds), expected)


@pytest.mark.parametrize("level", [0.01, 0.6, 0.9999])
def test_a_small_pool_matches_every_combination_of_deaths(level):
    table = sm.LifeTable(first_age=60, q=[0.2, 0.5, 1])
    outcomes = list(itertools.product([(1, 0.2), (1.8, 0.4), (2.44, 0.4)], repeat=3))
    costs, chances = np.moveaxis(outcomes, -1, 0)
    expected = np.quantile(costs.mean(axis=1), level, weights=chances.prod(axis=1), method="inverted_cdf")
    found = actuarial.pool_deposit(table, age=60, rate=0.25, lives=3, level=level)
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("lives", [50, 5_000, 1_000_000])
@pytest.mark.parametrize("chance", [0.001, 0.7])
def test_a_pool_of_single_payments_is_binomial(lives, chance):
    table = sm.LifeTable(first_age=60, q=[chance, 1])
    found = actuarial.pool_deposit(table, age=60, rate=0, start=1, lives=lives, level=0.99)
    assert found == pytest.approx(stats.binom.ppf(0.99, lives, 1 - chance) / lives, abs=1e-9)


def test_a_huge_pool_is_normal_and_a_certain_life_needs_no_margin():
    exact, normal = (
        actuarial.pool_deposit(**ANNUITY, lives=10**7, level=0.99, method=how) for how in ("exact", "normal")
    )
    assert exact == pytest.approx(normal, abs=1e-6)
    assert actuarial.pool_deposit(sm.Certain(years=5), age=60, rate=0, lives=9, level=0.99) == 5


def test_a_lattice_too_coarse_is_refused():
    with pytest.raises(sm.InputError, match="vary too widely"):
        actuarial.pool_deposit(**WOMAN_IN_1997, rate=-0.6, lives=100_000, level=0.99)

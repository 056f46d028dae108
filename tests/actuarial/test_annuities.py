import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import scenmat as sm
from scenmat import actuarial
from tests.actuarial.examples import GOMPERTZ, WOMAN_IN_1997, check, inputs, law, matching

TWO_YEARS = sm.LifeTable(first_age=60, q=[0.2, 1])


def test_interest_examples():
    check("rw_real_rate", actuarial.real_rate(0.07, inflation=0.03))
    check("rw_perpetuity", [actuarial.perpetuity(0.04), actuarial.perpetuity(0.04) - 1])
    check("rw_v", actuarial.annuity_certain(1, rate=0.04, arrears=True))
    check("rw_pv_certain", 1e6 * actuarial.pure_endowment(sm.Certain(years=30), age=65, years=22, rate=0.04))
    costs = actuarial.annuity_certain(np.arange(40), rate=0.04)
    check("rw_payments_to_exhaust", np.argmax(costs > 14.25))


@pytest.mark.parametrize("rate", [0, 1e-300, 1e-15, -1e-15])
def test_an_annuity_certain_without_interest_is_its_term(rate):
    assert actuarial.annuity_certain(12.5, rate=rate) == pytest.approx(12.5, rel=1e-13)
    assert actuarial.level_payment(100, years=20, rate=rate, load=0.02) == pytest.approx(4.9, rel=1e-13)


@matching("bj_annuity_m", "bj_annuity_f")
def test_level_payment_examples(name):
    case = inputs(name)
    check(name, actuarial.level_payment(100, years=case["n"], rate=case["i"], load=case["loading"]))


def test_life_annuity_examples():
    check("rw_annuity_due", actuarial.life_annuity(**WOMAN_IN_1997, rate=0.04))
    lives = np.array(inputs("rw_temp_annuity")["lx"])
    table = sm.LifeTable(first_age=65, q=[*(1 - lives[1:] / lives[:-1]), 0.1, 1])
    check("rw_temp_annuity", actuarial.life_annuity(table, age=65, rate=0.04, stop=4))
    table = sm.LifeTable(first_age=65, q=[1 - 25866 / 50000] + [0] * 30)
    check("rw_pure_endowment", 1e6 * actuarial.pure_endowment(table, age=65, years=22, rate=0.04))
    women = law(inputs("bj_annuity_true_f65"))
    check("bj_annuity_true_f65", 98 / actuarial.life_annuity(women, age=65, rate=0.035, start=1))


def test_a_deferred_annuity_is_an_endowment_of_a_later_one():
    later = actuarial.life_annuity("up94-aa", age=85, sex="female", year=2017, rate=0.04)
    endowment = actuarial.pure_endowment(**WOMAN_IN_1997, years=20, rate=0.04)
    assert actuarial.life_annuity(**WOMAN_IN_1997, rate=0.04, start=20) == pytest.approx(endowment * later)


def test_three_ways_to_fund_an_income():
    costs = actuarial.funding_costs(**WOMAN_IN_1997, rate=0.04)
    assert costs == pytest.approx((26, 26 * (1 - 1.04**-21.91209088), 14.24621305))
    assert actuarial.funding_costs(TWO_YEARS, age=60, rate=0) == pytest.approx((math.inf, 1.8, 1.8))


def test_joint_annuity_pays_each_survivor_a_share():
    partner = sm.LifeTable(first_age=50, q=[0.5, 0.5, 1])
    couple = {"age": 60, "partner_age": 50, "partner_mortality": partner, "rate": 0.25}
    second_year = 0.8 * 0.5 + 0.7 * 0.8 * 0.5 + 0.6 * 0.2 * 0.5
    found = actuarial.joint_annuity(TWO_YEARS, **couple, survivor=0.7, partner_survivor=0.6)
    assert found == pytest.approx(1 + 0.8 * second_year + 0.64 * 0.6 * 0.25)
    both, either = actuarial.joint_annuity(TWO_YEARS, **couple, survivor=[0, 1])
    assert both + either == pytest.approx((1 + 0.8 * 0.8) + (1 + 0.8 * 0.5 + 0.64 * 0.25))


@matching("chm_annuity_", "chm_def", "chm_temporary", "chm_e65", "chm_neg_rate", "chm_int_", "chm_pension_v")
def test_continuous_annuity_examples(name):
    case = inputs(name)
    term = {"start": case.get("T1", 0), "stop": case.get("T2") or math.inf}
    factor = actuarial.continuous_annuity(law(case), age=case["x"], rate=case["v"], **term)
    check(name, case.get("income", 1) * factor)


@given(
    age=st.floats(0, 130),
    rate=st.floats(-0.2, 0.3).map(lambda rate: round(rate, 3)),
    dispersion=st.sampled_from([4, 9.5, 30]),
    start=st.sampled_from([0, 0.5, 10]),
    term=st.sampled_from([2**-30, 7.25, math.inf]),
)
def test_continuous_annuity_is_the_incomplete_gamma_formula(age, rate, dispersion, start, term):
    with mpmath.workdps(50):
        z, shape = mpmath.exp((mpmath.mpf(age) - 88) / dispersion), -(mpmath.mpf(rate) + 0.0021) * dispersion
        low, high = (
            mpmath.gammainc(shape, z * mpmath.exp(mpmath.mpf(t) / dispersion)) for t in (start, start + term)
        )
        expected = float(dispersion * mpmath.exp(z) * z**-shape * (low - high))
    mortality = sm.Gompertz(modal_age=88, dispersion=dispersion, accident_rate=0.0021)
    found = actuarial.continuous_annuity(mortality, age=age, rate=rate, start=start, stop=start + term)
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-300)


def test_an_exponential_life_has_no_last_age_in_continuous_time():
    mortality = sm.Exponential(rate=0.02)
    assert actuarial.continuous_annuity(mortality, age=65, rate=-0.0199) == pytest.approx(10_000, rel=1e-10)
    assert actuarial.continuous_annuity(mortality, age=65, rate=-0.02, stop=300) == pytest.approx(300)
    for rate in (-0.02, -0.05):
        with pytest.raises(sm.InputError, match="infinite"):
            actuarial.continuous_annuity(mortality, age=65, rate=rate)


def test_a_table_is_linear_between_birthdays():
    expected, _ = quad(
        lambda t: math.exp(-0.1 * t) * np.interp(t, [0, 1, 2], [1, 0.8, 0]), 0.3, 2, points=[1]
    )
    assert actuarial.continuous_annuity(TWO_YEARS, age=60, rate=0.1, start=0.3) == pytest.approx(expected)
    assert actuarial.continuous_annuity(TWO_YEARS, age=60, rate=0.1, start=5) == 0


@pytest.mark.parametrize("mortality", [GOMPERTZ, "pri2012-mp2020"])
@pytest.mark.parametrize("value", [actuarial.life_annuity, actuarial.continuous_annuity])
def test_values_fall_with_the_rate_at_every_age(mortality, value):
    ages, rates = np.array([[60], [100], [119], [119.5], [120]]), [-0.1, -0.02, 0, 0.05]
    found = value(mortality, age=ages, rate=rates, sex="male", year=2026)
    assert (found > 0).all()
    assert (np.diff(found) <= 0).all()

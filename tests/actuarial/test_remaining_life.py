import math

import numpy as np
import pytest
from scipy.integrate import quad

import scenmat as sm
from scenmat import actuarial
from tests.actuarial.examples import CASES, GOMPERTZ, WOMAN_IN_1997, check, inputs, law, matching


def test_table_examples():
    check("rw_table", 50_000 * actuarial.survival(**WOMAN_IN_1997, years=[1, 3, 22]))
    check("rw_l67", 50_000 * actuarial.survival(**WOMAN_IN_1997, years=2))
    mean = actuarial.life_expectancy(**WOMAN_IN_1997, curtate=True)
    check("rw_curtate_e", mean)
    margin = (
        1.959964 * actuarial.lifetime_standard_deviation(**WOMAN_IN_1997, curtate=True) / math.sqrt(50_000)
    )
    check("rw_mean_interval", [mean - margin, mean + margin])


def test_law_examples():
    life = {"mortality": sm.Exponential(rate=0.08), "age": 65}
    annuity = actuarial.continuous_annuity(**life, rate=0.04)
    check("chm_exp_law", [actuarial.life_expectancy(**life), actuarial.lifetime_median(**life), annuity])
    assert actuarial.lifetime_standard_deviation(**life) == pytest.approx(12.5)
    check("chm_gompertz_median", 65 + actuarial.lifetime_median(GOMPERTZ, age=65))
    check("chm_e65", actuarial.life_expectancy(GOMPERTZ, age=65))


def test_even_deaths_add_half_a_year_and_a_twelfth_of_variance():
    for measure, power, added in (
        (actuarial.life_expectancy, 1, 1 / 2),
        (actuarial.lifetime_standard_deviation, 2, 1 / 12),
    ):
        whole_years = measure(**WOMAN_IN_1997, curtate=True)
        assert measure(**WOMAN_IN_1997) ** power == pytest.approx(whole_years**power + added, rel=1e-12)


def test_between_birthdays_and_past_the_end_of_a_table():
    life = {"mortality": sm.LifeTable(first_age=60, q=[0.2, 1, 0.3]), "age": 60.5}
    years = [0, 0.5, 1, 1.5, 40]
    np.testing.assert_allclose(actuarial.survival(**life, years=years), np.array([0.9, 0.8, 0.4, 0, 0]) / 0.9)
    np.testing.assert_allclose(actuarial.hazard(**life, years=years), [0.2 / 0.9, 1, 2, np.inf, np.inf])
    np.testing.assert_allclose(actuarial.death_density(**life, years=years), np.array([2, 8, 8, 0, 0]) / 9)
    assert actuarial.lifetime_median(**life) == pytest.approx(1.5 - 0.45 / 0.8)


def test_the_density_of_a_law_has_its_moments():
    def moment(power):
        return quad(lambda t: t**power * actuarial.death_density(GOMPERTZ, age=65, years=t), 0, 70)[0]

    assert moment(0) == pytest.approx(1)
    assert actuarial.lifetime_standard_deviation(GOMPERTZ, age=65) ** 2 == pytest.approx(
        moment(2) - moment(1) ** 2
    )
    assert actuarial.hazard(GOMPERTZ, age=86.34) == pytest.approx(1 / 9.5)


@matching("bj_gompertz_")
def test_fit_to_published_expectancies(name):
    case = inputs(name)
    check(name, actuarial.life_expectancy(law(case), age=case["ages"]))
    fitted = actuarial.fit_gompertz_to_expectancies(age=case["ages"], expectancies=CASES[name]["printed"])
    assert (fitted.modal_age, fitted.dispersion) == pytest.approx((case["m"], case["b"]), abs=0.005)


@pytest.mark.parametrize("accident_rate", [0, 0.004])
def test_a_fit_recovers_the_law_behind_a_table(accident_rate):
    truth = sm.Gompertz(modal_age=79, dispersion=12, accident_rate=accident_rate)
    table = sm.LifeTable(first_age=40, q=truth.death_chances(40))
    fitted = actuarial.fit_gompertz(table, age=50, accidents=bool(accident_rate))
    assert (fitted.modal_age, fitted.dispersion, fitted.accident_rate) == pytest.approx(
        (79, 12, accident_rate)
    )


def test_a_law_fitted_to_a_real_table_prices_its_annuity():
    fitted = actuarial.fit_gompertz(**WOMAN_IN_1997)
    assert actuarial.life_annuity(fitted, age=65, rate=0.04) == pytest.approx(14.246, rel=0.005)


@pytest.mark.parametrize(
    ("ages", "expectancies", "message"),
    [
        ([60, 70], [10, 20], "no Gompertz law"),
        ([60, 60], [20, 21], "at least as many"),
        ([60], [9, 8], "each"),
    ],
)
def test_impossible_fits_are_refused(ages, expectancies, message):
    with pytest.raises(sm.InputError, match=message):
        actuarial.fit_gompertz_to_expectancies(age=ages, expectancies=expectancies)

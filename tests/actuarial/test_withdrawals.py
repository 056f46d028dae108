import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import scenmat as sm
from scenmat import actuarial
from tests.actuarial.examples import CASES, GOMPERTZ, WOMAN_IN_1997, check, inputs, law, matching


def fractions(case):
    if case["rule"] == "fixed":
        return [case["fraction"]] * 35
    if case["rule"] == "1/T":
        return actuarial.withdrawal_fractions(sm.Certain(years=case["T"]), age=65, rule="one_over_t")
    return actuarial.withdrawal_fractions(law(case, last_age=99), age=65, rule="one_over_life_expectancy")


def test_fraction_examples():
    found = actuarial.withdrawal_fractions(GOMPERTZ.replace(last_age=99), age=65, rule="one_over_t")
    check("bj_T", [len(found), found[-1]])
    lives = [sm.Exponential(rate=1 / years) for years in inputs("bj_1overE")["e"]]
    rule = "one_over_life_expectancy"
    check("bj_1overE", [actuarial.withdrawal_fractions(life, age=65, rule=rule)[0] for life in lives])


def test_fractions_follow_the_cohort_and_stop_at_everything():
    found = actuarial.withdrawal_fractions(**WOMAN_IN_1997, rule="one_over_life_expectancy")
    assert 1 / found[20] == pytest.approx(actuarial.life_expectancy("up94-aa", age=85, sex="f", year=2017))
    assert found[-1] == 1


@matching("bj_t4_model")
def test_bequest_examples(name):
    rule = actuarial.fractional_rule(
        fractions(inputs(name)), wealth=100, mean=0.05, volatility=0.065, compounding="yearly"
    )
    check(name, (rule.wealth.standard_deviation if "_sd_" in name else rule.wealth.mean)[21])


@matching("bj_shortfall")
def test_shortfall_examples(name):
    case = inputs(name)
    rule = actuarial.fractional_rule(
        fractions(case), wealth=100, mean=case["mu"], volatility=case["sigma"], compounding="continuous"
    )
    check(name, rule.shortfall(case["Q"])[case["t"]])


@matching("bj_t6_")
def test_present_value_examples(name):
    case = inputs(name)
    rule = actuarial.fractional_rule(
        fractions(case), wealth=100, mean=case["mean"], volatility=0.1, compounding="yearly"
    )
    check(name, rule.present_value(case["i"], arrears=True))
    at_its_own_return = rule.present_value([case["mean"]] * 35)
    assert at_its_own_return + rule.wealth.mean[-1] / (1 + case["mean"]) ** 35 == pytest.approx(100)


def test_shortfall_without_risk_and_after_the_end():
    terms = {"wealth": 100, "mean": 0, "compounding": "yearly"}
    riskless = actuarial.fractional_rule([0.1, 0.5, 1, 0.5], volatility=0, **terms)
    assert riskless.shortfall(10).tolist() == [1, 0, 0, 1]
    risky = actuarial.fractional_rule([0.1, 1, 0.5], volatility=0.2, **terms)
    assert risky.shortfall(0).tolist() == [0, 0, 1]


@matching("bj_t4_mean", "bj_t4_sd", *(name for name in CASES if name.endswith(("_mean_sd", "_var"))))
def test_lognormal_examples(name):
    found = actuarial.lognormal_moments(
        log_mean=inputs(name)["mu"], log_standard_deviation=inputs(name)["sigma"]
    )
    by_mark = {
        "_mean_sd": found,
        "_var": found.variance,
        "_mean_": found.mean,
        "_sd_": found.standard_deviation,
    }
    check(name, next(value for mark, value in by_mark.items() if mark in name))


@matching("bj_t9_")
def test_lognormal_probability_examples(name):
    case = inputs(name)
    high, low, none = actuarial.lognormal_probability(
        [550, 400, -1], log_mean=case["mu"], log_standard_deviation=case["sigma"]
    )
    check(name, [1 - high, low])
    assert none == 0


@matching("bj_freedman", "bj_t12", *(name for name in CASES if name.endswith("male_exact")))
def test_reward_and_risk_examples(name):
    case, continuous = inputs(name), "freedman" in name
    if "stock_weight" in case:
        weights = [case["stock_weight"], 1 - case["stock_weight"]]
        mix = actuarial.portfolio_moments(
            weights, means=[0.07, 0.04], volatilities=[0.2, 0.07], correlation=0.3
        )
        assert mix == pytest.approx((case["mu"], case["sigma"]))
    mean, sd = actuarial.wealth_at_death(
        law(case, last_age=99),
        age=65,
        wealth=case["W0"],
        spending=case["k"],
        mean=case["mu"],
        volatility=case["sigma"],
        compounding="continuous" if continuous else "yearly",
    )
    check(name, {"mean": mean, "sd": sd, "second_moment": sd**2 + mean**2} if continuous else [mean, sd])


@pytest.mark.parametrize(("drift", "volatility"), [(0, 0), (-0.04, 0.2), (-0.02, 0.2), (-0.08, 0.1)])
def test_reward_and_risk_where_the_usual_formula_divides_by_zero(drift, volatility):
    def change(t, state):
        first, second, *_ = state
        density = GOMPERTZ.hazard(65 + t) * np.exp(-GOMPERTZ.cumulative_hazard(65, t))
        slopes = drift * first - 4, (2 * drift + volatility**2) * second - 8 * first
        return [*slopes, first * density, second * density]

    *_, mean, square = solve_ivp(change, (0, 65), [100, 100**2, 0, 0], rtol=1e-10, atol=1e-10).y[:, -1]
    found = actuarial.wealth_at_death(
        GOMPERTZ, age=65, wealth=100, spending=4, mean=drift, volatility=volatility, compounding="continuous"
    )
    assert found == pytest.approx((mean, math.sqrt(square - mean**2)))


def test_risk_is_infinite_if_wealth_outgrows_an_exponential_life():
    plan = {"age": 65, "wealth": 100, "spending": 4, "mean": 0.03, "volatility": 0.1}
    with pytest.raises(sm.InputError, match="infinite"):
        actuarial.wealth_at_death(sm.Exponential(rate=0.05), **plan, compounding="continuous")


def test_ruin_matches_milevsky_and_robinsons_example():
    life = sm.Exponential(rate=math.log(2) / 28.1)
    found = actuarial.ruin_probability(life, age=50, spending_rate=1 / 20, mean=0.07, volatility=0.2)
    assert found == pytest.approx(0.268, abs=0.0005)


@pytest.mark.parametrize("mortality", [None, GOMPERTZ])
def test_the_fund_that_ruin_implies_has_the_exact_mean(mortality):
    def ruin(fund):
        return actuarial.ruin_probability(
            mortality, age=65, spending_rate=1 / fund, mean=0.07, volatility=0.1
        )

    hazard = math.log(2) / (84.20748613 - 65) if mortality else 0
    assert 1 + quad(ruin, 1, np.inf)[0] == pytest.approx(1 / (0.07 - 0.1**2 + hazard))


def test_ruin_at_the_edges():
    forever = actuarial.ruin_probability(
        None, spending_rate=[0.03, 0.05, 0.01, 0], mean=0.04, volatility=[0, 0, 0.3, 0.3]
    )
    assert forever.tolist() == [0, 1, 1, 0]
    with pytest.raises(sm.InputError, match="approximation fails"):
        actuarial.ruin_probability(GOMPERTZ, age=65, spending_rate=0.04, mean=0, volatility=0.6)


@pytest.mark.parametrize(
    ("weights", "correlation", "message"),
    [
        ([60, 30, 10], 0, "add up to 1"),
        ([0.5, 0.5], 0, "for each asset"),
        ([0.5, 0.3, 0.2], -0.9, "no assets can"),
        ([0.5, 0.3, 0.2], np.triu(np.ones((3, 3))), "symmetric"),
    ],
)
def test_impossible_portfolios(weights, correlation, message):
    with pytest.raises(sm.InputError, match=message):
        actuarial.portfolio_moments(
            weights, means=[0.05] * 3, volatilities=[0.1] * 3, correlation=correlation
        )

"""The closed forms and the engine share only the death chances, so each checks the other."""

import math

import numpy as np
import pytest
import xarray as xr

import scenmat as sm
from scenmat import actuarial
from scenmat_strategies import ConstantSpending, FixedAnnuity
from tests.actuarial.examples import GOMPERTZ, WOMAN_IN_1997, check, inputs, law

SCENARIOS = 20_000
WOMAN = sm.Person(sex="female", age=65)


def run(strategy, *, budget, mortality="up94-aa", people=(WOMAN,), given=None, **market):
    client = sm.Client(people=people, year=1997, budget=budget, mortality=mortality)
    study = sm.Study(
        client=client,
        market=sm.LognormalMarket(**market),
        plans={"plan": [strategy]},
        scenarios=SCENARIOS,
        seed=5,
    )
    return study.run(given=given).sel(plan="plan")


def assert_mean(sample, expected):
    sample = np.asarray(sample, dtype=float)
    assert abs(sample.mean() - expected) <= 4 * sample.std() / math.sqrt(sample.size)


def bequests(result):
    return result.income.where(result.state == sm.ESTATE, 0).sum("year").values


@pytest.fixture(scope="module")
def lives():
    return run(FixedAnnuity(load=0), budget=1, riskfree=0.04)[
        ["state", "real_discount", "life_expectancy"]
    ].load()


@pytest.fixture(scope="module")
def costs(lives):
    return ((lives.state == sm.FIRST) * lives.real_discount).sum("year").values


def test_remaining_life(lives):
    assert lives.life_expectancy.values[0, 0] == pytest.approx(actuarial.life_expectancy(**WOMAN_IN_1997))
    alive = (lives.state == sm.FIRST).transpose("scenario", "year").values
    assert_mean(alive[:, 22], actuarial.survival(**WOMAN_IN_1997, years=22))
    assert_mean(alive[:, 1:].sum(axis=1), actuarial.life_expectancy(**WOMAN_IN_1997, curtate=True))


def test_distribution_of_an_annuitys_cost(costs):
    annuity = WOMAN_IN_1997 | {"rate": 0.04}
    mean = actuarial.life_annuity(**annuity)
    assert_mean(costs, mean)
    assert_mean((costs - mean) ** 2, actuarial.annuity_variance(**annuity))
    assert_mean(costs > 18, actuarial.run_out_probability(**annuity, fund=18))
    pools = costs.reshape(-1, 10).mean(axis=1)
    assert_mean(pools <= actuarial.pool_deposit(**annuity, lives=10, level=0.9), 0.9)


def test_a_fair_joint_annuity_pays_the_premium_over_its_factor():
    product = FixedAnnuity(load=0, survivor=[0.5, 0.75], after_years=3)
    result = run(product, budget=1, people=[WOMAN, sm.Person(sex="male", age=70)], riskfree=0.04)
    factor = actuarial.joint_annuity(
        **WOMAN_IN_1997,
        partner_age=70,
        partner_sex="male",
        rate=0.04,
        survivor=0.5,
        partner_survivor=0.75,
        start=3,
    )
    assert float(result.income.max()) == pytest.approx(1 / factor)


def test_a_riskless_account_runs_out_as_often_as_predicted():
    rule = ConstantSpending(rate=1 / 15, portfolio={"riskfree": 1}, fee=0)
    result = run(rule, budget=15, mortality=GOMPERTZ, riskfree=0.02)
    expected = actuarial.run_out_probability(GOMPERTZ, age=65, rate=0.02, fund=15)
    assert_mean((result.unpaid > 0).any("year"), expected)


def test_freedmans_moments_where_ruin_is_negligible():
    # The engine pays at the start of a year, so its balance is always one payment above Freedman's.
    assets = {"market": {"mean": 0.05, "volatility": 0.06}}
    result = run(ConstantSpending(rate=2 / 102, fee=0), budget=102, assets=assets).compute()
    assert not result.unpaid.any()
    left = bequests(result) - 2
    reward, risk = actuarial.wealth_at_death(
        **WOMAN_IN_1997, wealth=100, spending=2, mean=0.05, volatility=0.06, compounding="yearly"
    )
    assert_mean(left, reward)
    assert_mean((left - reward) ** 2, risk**2)


def test_ruin_example_with_normal_returns():
    case = inputs("bj_t13_ruin")
    draws = np.random.default_rng(0).normal(case["mu"], case["sigma"], (1, SCENARIOS, 36))
    coords = {"asset": ["market"], "year": 1997 + np.arange(36)}
    given = xr.Dataset({"returns": (("asset", "scenario", "year"), draws)}, coords)
    result = run(
        ConstantSpending(rate=8 / 108, fee=0), budget=108, mortality=law(case, last_age=99), given=given
    )
    check("bj_t13_ruin", np.mean(bequests(result) <= 8))


def test_ruin_formula_where_it_is_exact():
    growth = math.exp(0.07)
    assets = {"market": {"mean": growth - 1, "volatility": growth * math.sqrt(math.expm1(0.12**2))}}
    # Paying at the start of each year takes half a payment more than a steady flow; 120 years is for ever.
    rule = ConstantSpending(rate=1 / 20.5, fee=0)
    result = run(rule, budget=20.5, mortality=sm.Certain(years=120), assets=assets)
    expected = actuarial.ruin_probability(None, spending_rate=1 / 20, mean=0.07, volatility=0.12)
    assert_mean((result.unpaid > 0).any("year"), expected)

import json

import numpy as np
import pytest

import scenmat as sm
from scenmat.market import LognormalMarket
from tests.market.sampling import assert_mean, draw
from tests.support import SMITHS, study_of

ASSETS = {
    "stocks": {"mean": 0.06, "volatility": 0.18},
    "bonds": {"mean": 0.02, "volatility": 0.07},
    "gold": {"mean": 0.015, "volatility": 0.25},
}
MEANS = np.array([0.06, 0.02, 0.015])
VOLATILITIES = np.array([0.18, 0.07, 0.25])
MATRIX = [[1, 0.3, -0.4], [0.3, 1, 0], [-0.4, 0, 1]]
PAIRS = {"stocks": {"bonds": "30%"}, "gold": {"stocks": -0.4}}
THREE = LognormalMarket(assets=ASSETS, correlation=MATRIX)


def growth_to_date(returns):
    return np.cumprod(1 + returns, axis=-2) / (1 + returns)


def test_the_default_deflator_is_sharpes_power_of_growth():
    market = LognormalMarket()
    returns = draw(market.draw_returns, years=20, blocks=1)
    t = np.arange(20)[:, None]
    expected = 1.061167**t * growth_to_date(returns[0]) ** -2.942766
    np.testing.assert_allclose(market.deflator(returns), expected, rtol=2e-5)  # a and b have six decimals.


@pytest.mark.parametrize(
    ("correlation", "expected"),
    [(MATRIX, MATRIX), (np.array(MATRIX), MATRIX), (PAIRS, MATRIX), (0.25, 0.25 + 0.75 * np.eye(3))],
)
def test_returns_have_the_stated_moments(correlation, expected):
    returns = draw(LognormalMarket(assets=ASSETS, correlation=correlation).draw_returns).reshape(3, -1)
    assert_mean(returns, MEANS)
    scores = (returns - MEANS[:, None]) / VOLATILITIES[:, None]
    assert_mean(scores[:, None] * scores, expected)


def test_log_returns_are_normal_and_years_independent():
    variance = np.log(1 + 0.125**2 / 1.0525**2)
    logs = np.log1p(draw(LognormalMarket().draw_returns)[0])
    scores = (logs - np.log(1.0525) + variance / 2) / np.sqrt(variance)
    assert_mean([scores.ravel() ** power for power in (1, 2, 3, 4)], [0, 1, 0, 3])
    assert_mean((scores[1:] * scores[:-1]).ravel(), 0)


def test_inflation_has_its_moments_and_is_independent_of_returns():
    market = LognormalMarket(inflation=0.05, inflation_volatility=0.2)
    surprise = draw(market.draw_inflation).ravel() - 0.05
    assert_mean([surprise, surprise**2, surprise * draw(market.draw_returns).ravel()], [0, 0.04, 0])


def test_the_deflator_prices_every_asset():
    returns = draw(THREE.draw_returns, years=6)
    deflator = THREE.deflator(returns)
    assert_mean(deflator * growth_to_date(returns), 1)
    assert_mean(deflator, 1.01 ** -np.arange(6))


def test_the_nominal_discount_is_the_value_of_a_nominal_unit():
    market = LognormalMarket(riskfree=0.02, inflation=0.05, inflation_volatility=0.2)
    np.testing.assert_allclose(market.real_discount(3), [1, 1 / 1.02, 1 / 1.02**2])
    prices = growth_to_date(draw(market.draw_inflation))
    assert_mean(market.real_discount(10)[:, None] / prices, market.nominal_discount(10))


def test_the_risk_neutral_market_keeps_the_shocks_and_earns_riskfree():
    true, neutral = draw(THREE.draw_returns), draw(THREE.risk_neutral().draw_returns)
    np.testing.assert_allclose(1 + neutral, (1 + true) * (1.01 / (1 + MEANS))[:, None, None])
    np.testing.assert_allclose(THREE.risk_neutral().deflator(neutral)[:, 0], 1.01 ** -np.arange(10))


def test_a_risk_neutral_volatility_may_pass_the_limit_on_input():
    market = LognormalMarket(assets={"coin": {"mean": -0.5, "volatility": 0.9}})
    assert market.risk_neutral().assets["coin"].volatility == pytest.approx(0.9 * 1.01 / 0.5)


@pytest.mark.parametrize(("mean", "priced"), [(0.01, True), (0.03, False), (0.0, False)])
def test_an_asset_without_volatility_is_priced_only_at_riskfree(mean, priced):
    assets = {"cash": {"mean": mean, "volatility": 0}, "stocks": ASSETS["stocks"]}
    market = LognormalMarket(assets=assets, correlation=0.5, inflation_volatility=0)
    returns = draw(market.draw_returns, years=4)
    np.testing.assert_allclose(returns[0], mean, atol=1e-15)
    np.testing.assert_allclose(draw(market.draw_inflation, blocks=1), 0.02)
    assert market.has_deflator == priced
    if priced:
        assert_mean(market.deflator(returns) * growth_to_date(returns), 1)
    else:
        with pytest.raises(sm.InputError, match="no deflator"):
            market.deflator(returns)


def test_twin_assets_move_as_one_and_are_priced():
    market = LognormalMarket(assets=dict.fromkeys("ab", ASSETS["stocks"]), correlation=1)
    returns = draw(market.draw_returns, years=4)
    np.testing.assert_allclose(returns[0], returns[1], atol=1e-12)
    assert_mean(market.deflator(returns) * growth_to_date(returns), 1)


def test_a_later_asset_leaves_the_earlier_ones_as_they_were():
    alone = LognormalMarket(assets={"stocks": ASSETS["stocks"]})
    np.testing.assert_allclose(draw(THREE.draw_returns, blocks=1)[:1], draw(alone.draw_returns, blocks=1))


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        (-0.9, "no assets can have all these correlations"),
        ([[1, 1, 0], [1, 1, 1], [0, 1, 1]], "no assets can have all these correlations"),
        ({"stocks": {"gold": -1}}, "lognormal returns this volatile"),
        ([[1, 0], [0, 1]], "3 rows of 3"),
        ([[1, 0.3, 0], [0.2, 1, 0], [0, 0, 1]], "symmetric"),
        ({"stocks": {"bond": 0.2}}, "Did you mean 'bonds'"),
        ({"stocks": {"bonds": 0.2}, "bonds": {"stocks": 0.3}}, "0.2 already"),
        (30, "at most 1"),
    ],
)
def test_impossible_correlations_are_refused(correlation, message):
    with pytest.raises(sm.InputError, match=f"correlation.*{message}"):
        LognormalMarket(assets=ASSETS, correlation=correlation)


@pytest.mark.parametrize("correlation", [0.2, MATRIX, PAIRS])
def test_a_market_round_trips_through_json(correlation):
    market = LognormalMarket(assets=ASSETS, correlation=correlation)
    assert LognormalMarket(**json.loads(json.dumps(market.to_dict()))) == market


def test_a_subclass_with_other_returns_has_its_own_kind_and_no_deflator():
    class CrashFirst(LognormalMarket):
        def draw_returns(self, block):
            returns = super().draw_returns(block)
            returns[:, 0] = -0.4
            return returns

    pension = {"kind": "social_security", "couple": 2, "single": 1}
    study = study_of(pension, client=SMITHS.replace(budget=0), market=CrashFirst())
    assert "deflator" not in study.run()
    assert type(sm.Study.from_dict(study.to_dict()).market) is CrashFirst

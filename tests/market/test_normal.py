import pytest
from scipy.stats import norm

import scenmat as sm
from scenmat.market import NormalMarket
from tests.market.sampling import assert_mean, draw
from tests.support import study_of


def test_simple_returns_are_normal_and_correlated():
    assets = {"stocks": {"mean": 0.07, "volatility": 0.16}, "bonds": {"mean": 0.02, "volatility": 0.05}}
    market = NormalMarket(assets=assets, correlation=-0.3)
    stocks, bonds = (draw(market.draw_returns).reshape(2, -1) - [[0.07], [0.02]]) / [[0.16], [0.05]]
    assert_mean([stocks, stocks**2, stocks**3, stocks**4], [0, 1, 0, 3])
    assert_mean([bonds, bonds**2, stocks * bonds], [0, 1, -0.3])
    assert market.notes(30) == []


def test_nothing_loses_more_than_everything_and_the_result_says_so():
    market = NormalMarket(assets={"wild": {"mean": 0.05, "volatility": 0.6}})
    result = study_of({"kind": "constant_spending"}, market=market).run().compute()
    chance = norm.cdf(-1.05 / 0.6)
    assert result.returns.min() == -1
    assert_mean((result.returns.sel(asset="wild") == -1).values.ravel(), chance)
    assert result.wealth.min() == 0
    assert f"loses everything in {chance:.2%} of years" in result.notes


def test_it_has_discount_factors_and_no_deflator():
    study = study_of({"kind": "constant_spending"}, market={"kind": "normal", "riskfree": 0.02})
    result = study.run()
    assert "deflator" not in result
    assert result.real_discount[2] == pytest.approx(1.02**-2)
    assert sm.Study.from_dict(study.to_dict()) == study


def test_zero_volatility_gives_the_mean():
    market = NormalMarket(assets={"cash": {"mean": 0.03, "volatility": 0}})
    assert (draw(market.draw_returns, blocks=1) == 0.03).all()
    assert market.notes(30) == []

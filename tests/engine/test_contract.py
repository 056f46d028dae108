"""A strategy that breaks the contract is named."""

import numpy as np
import pytest

import scenmat as sm
from scenmat_strategies import FixedAnnuity
from tests.support import study_of


def overwrite(client, market):
    market.returns.values[:] = 0


@pytest.mark.parametrize(
    ("paid", "message"),
    [
        (lambda c, m: c.state.where(c.year < 2020), "NaN or infinite first in 2020"),
        (
            lambda c, m: sm.CashFlows(income=c.state, wealth=m.price_level * np.inf),
            "wealth is NaN or infinite",
        ),
        (lambda c, m: c.state.isel(year=slice(5)), "has the shape"),
        (lambda c, m: m.returns, "has the shape"),
        (lambda c, m: c.state.values.T, "has the shape"),
        (lambda c, m: c.state.sortby("year", ascending=False), "other year labels"),
        (lambda c, m: m.price_level, "pays income in state 0"),
        (lambda c, m: sm.CashFlows(income=c.state, fees=m.real_discount), "pays fees in state 0"),
        (lambda c, m: None, "is a NoneType"),
        (lambda c, m: 1 / 0, "failed with ZeroDivisionError"),
        (overwrite, "leave its inputs unchanged"),
    ],
)
def test_a_faulty_strategy_is_named(paid, message):
    class BadPension(sm.Strategy):
        def pay(self, client, market):
            return paid(client, market)

    with pytest.raises(sm.StrategyError, match=rf"plans.plan\[1\]: the strategy 'bad_pension' .*{message}"):
        study_of(FixedAnnuity(), BadPension(), scenarios=20).run().income.compute()


def test_reading_an_undeclared_matrix_says_what_to_add():
    class Secretive(sm.Strategy):
        reads = ()

        def pay(self, client, market):
            return client.state / market["price_level"]

    with pytest.raises(sm.StrategyError, match="Add 'price_level' to its `reads`"):
        study_of(FixedAnnuity(), Secretive(), scenarios=5).run().income.compute()


def test_prepare_runs_once_on_the_true_market_with_the_amount_settled():
    seen = []

    class Spendthrift(sm.Investment):
        def prepare(self, client, market):
            seen.append((self.amount, market.assets["market"].mean))
            return Spendthrift()

        def pay(self, client, market):
            return self.amount * (client.year == client.year[0])

    study = study_of(Spendthrift(), FixedAnnuity(share=0.25), scenarios=10)
    assert study.run(by_source=True).source_income[0, 0, 0] == 750_000
    study.value()
    assert seen == [(750_000, 0.0525)]

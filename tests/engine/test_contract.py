"""A strategy that breaks the contract is named."""

import numpy as np
import pytest
from pydantic import PrivateAttr

import scenmat as sm
from scenmat_strategies import ConstantSpending, FixedAnnuity
from tests.support import SMITHS, study_of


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


def test_what_prepare_stores_stays_in_its_own_plan():
    class Hoarder(sm.Investment):
        _kept: dict = PrivateAttr(default_factory=dict)

        def prepare(self, client, market):
            self._kept["amount"] = self.amount
            return self

        def pay(self, client, market):
            return self._kept["amount"] * (client.year == 2015)

    shared = Hoarder()
    study = sm.Study(
        client=SMITHS, plans={"all": [shared], "half": [shared, Hoarder(share=0.5)]}, scenarios=1
    )
    assert list(study.run().income[:, 0, 0].values) == [1e6, 1e6]


def test_prepare_may_hand_over_to_another_product():
    class Broker(sm.Investment):
        def prepare(self, client, market):
            return FixedAnnuity(survivor=0.5)

        def pay(self, client, market):
            raise AssertionError

    assert study_of(Broker(), scenarios=1).run().income[0, 0, 0].values == pytest.approx(45_427.86, abs=0.005)


@pytest.mark.parametrize(
    ("weights", "message"),
    [({"market": 0.3, "bonds": 0.7}, "no asset 'bonds'"), ({"market": 0.3}, "sum to 0.3")],
)
def test_a_portfolio_in_a_plain_field_is_still_checked(weights, message):
    class Mine(ConstantSpending):
        portfolio: dict[str, float]

    with pytest.raises(sm.InputError, match=message):
        sm.summarize(study_of(Mine(portfolio=weights), scenarios=1).run())


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_rule_that_wants_no_number_is_named(bad):
    class Vague(sm.WithdrawalRule):
        def wanted(self, account):
            return bad if account.year == 2020 else 1.0

    with pytest.raises(sm.StrategyError, match=r"'vague' .*in 2020 is NaN or infinite"):
        sm.summarize(study_of(Vague(), scenarios=5).run())

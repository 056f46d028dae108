"""Life annuities with payments fixed in advance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

import scenmat as sm
from scenmat_strategies._shared import (
    NO_SURVIVOR_IS_PAID,
    READS_PRICES_UNLESS_INDEXED,
    AfterYears,
    Floats,
    Growth,
    Indexed,
    Load,
    Survivor,
    check_someone_is_paid,
    growing_payments,
    paid_today,
    real_income,
)

if TYPE_CHECKING:
    import xarray as xr


@sm.register("fixed_annuity")
class FixedAnnuity(sm.Investment):
    """Sharpe's fixed annuity: a premium today buys payments for life, priced on the exact chances.

    The insurer's fee is the premium less what the payments are worth on the client's own mortality. That is
    the `load`, unless a quoted `payout_rate` or the insurer's `pricing_mortality` sets the payments.
    """

    survivor: Survivor = 1.0
    indexed: Indexed = True
    growth: Growth = 0.0
    after_years: AfterYears = 0
    guaranteed_years: sm.Years = Field(
        default=0, description="years paid in full whoever lives; the estate gets the sum of those still due"
    )
    load: Load = 0.1
    payout_rate: sm.Fraction | None = Field(
        default=None, gt=0, description="a quoted first payment as a share of the amount, in place of load"
    )
    pricing_mortality: sm.MortalityField | None = Field(
        default=None, description="the insurer's table, read at real ages; by default the client's own"
    )

    reads = READS_PRICES_UNLESS_INDEXED

    _payments: Floats = PrivateAttr()
    _fee: float = PrivateAttr()

    @model_validator(mode="after")
    def _check_one_price(self) -> Self:
        has_load = self.load != FixedAnnuity.model_fields["load"].default
        if self.payout_rate is not None and (has_load or self.pricing_mortality is not None):
            message = "a quote settles the price. Leave out load and pricing_mortality, or the quote."
            raise sm.InputError(message, "payout_rate")
        return self

    def prepare(self, client: sm.Client, market: sm.Market) -> Self:
        price = self._price(client, market)
        if self.payout_rate is not None:
            payout_rate = self.payout_rate
        elif self.pricing_mortality is not None:
            payout_rate = (1 - self.load) / self._price(self._as_the_insurer_sees(client), market)
        else:
            payout_rate = (1 - self.load) / price
        if payout_rate * price > 1 + 1e-9:
            sm.warn(
                f"The annuity {self.label!r} pays {payout_rate:.2%} of its premium, above the fair "
                f"{1 / price:.2%} for this client and market, so its fee is negative. Check `indexed` "
                "(most quotes are nominal), the mortality and `riskfree`."
            )
        self._payments = self.amount * payout_rate * self._pattern(client)
        self._fee = self.amount * (1 - payout_rate * price)
        return self

    def pay(self, client: xr.Dataset, market: xr.Dataset) -> sm.CashFlows:
        income = real_income(sm.by_state(client, self._payments), self.indexed, market)
        return sm.CashFlows(income=income, fees=paid_today(client, self._fee))

    def _pattern(self, client: sm.Client) -> Floats:
        """Payments by (personal state, year), for a first payment of 1."""
        years = client.lives().years
        start, end = self.after_years, self.after_years + self.guaranteed_years
        full = growing_payments(max(years, end), self.growth, start)  # A guarantee may outlast every life.
        pattern = np.outer(sm.survivor_weights(self.survivor, len(client.people)), full)
        pattern[[sm.FIRST, sm.SECOND], start:end] = full[start:end]
        for t in range(start + 1, end):
            pattern[sm.ESTATE, t] = full[t:end].sum()
        return pattern[:, :years]

    def _price(self, client: sm.Client, market: sm.Market) -> float:
        """The fair price of the pattern on this client's mortality."""
        check_someone_is_paid(client, self.after_years, "after_years")
        lives = client.lives()
        discount = (market.real_discount if self.indexed else market.nominal_discount)(lives.years)
        price = float(np.sum(lives.state_probability * self._pattern(client) * discount))
        if price == 0:
            raise sm.InputError(NO_SURVIVOR_IS_PAID, "survivor")
        return price

    def _as_the_insurer_sees(self, client: sm.Client) -> sm.Client:
        people = [person.replace(mortality=None, age_adjustment=0) for person in client.people]
        try:
            return client.replace(people=people, mortality=self.pricing_mortality)
        except sm.InputError as error:
            raise sm.InputError(error.problems[0].message, "pricing_mortality") from None

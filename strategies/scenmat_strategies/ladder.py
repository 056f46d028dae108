"""A ladder of riskless bonds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, PrivateAttr

import scenmat as sm
from scenmat_strategies._shared import (
    READS_PRICES_UNLESS_INDEXED,
    AfterYears,
    Floats,
    Growth,
    Indexed,
    Load,
    growing_payments,
    paid_today,
    real_income,
)

if TYPE_CHECKING:
    import xarray as xr


@sm.register("term_certain")
class TermCertain(sm.Investment):
    """A bond ladder, or annuity-certain: a set number of payments whoever lives, priced at `riskfree`.

    The estate gets the value, at that time, of the payments still due.
    """

    years: sm.Years = Field(gt=0, description="the number of payments")
    indexed: Indexed = True
    growth: Growth = 0.0
    after_years: AfterYears = 0
    load: Load = 0.0

    reads = READS_PRICES_UNLESS_INDEXED

    _income: Floats = PrivateAttr()
    _wealth: Floats = PrivateAttr()

    def prepare(self, client: sm.Client, market: sm.Market) -> Self:
        horizon, end = client.lives().years, self.after_years + self.years
        payments = np.zeros(max(horizon, end))  # The ladder may outlast every life.
        payments[:end] = growing_payments(end, self.growth, self.after_years)
        discount = (market.real_discount if self.indexed else market.nominal_discount)(len(payments))
        still_due = np.cumsum((payments * discount)[::-1])[::-1] / discount
        scale = self.amount * (1 - self.load) / still_due[0]

        payments, still_due = scale * payments[:horizon], scale * still_due[:horizon]
        self._income = np.array([np.zeros(horizon), payments, payments, payments, still_due])
        self._wealth = np.outer([0, 1, 1, 1, 1], still_due)
        return self

    def pay(self, client: xr.Dataset, market: xr.Dataset) -> sm.CashFlows:
        return sm.CashFlows(
            income=real_income(sm.by_state(client, self._income), self.indexed, market),
            wealth=real_income(sm.by_state(client, self._wealth), self.indexed, market),
            fees=paid_today(client, self.amount * self.load),
        )

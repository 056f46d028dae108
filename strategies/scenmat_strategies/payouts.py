"""Incomes that cost nothing today: pensions, wages and one-off sums."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

import scenmat as sm
from scenmat_strategies._shared import (
    READS_PRICES_UNLESS_INDEXED,
    AfterYears,
    Growth,
    Indexed,
    growing_payments,
    real_income,
)

if TYPE_CHECKING:
    import xarray as xr


@sm.register("fixed_payout")
class FixedPayout(sm.Strategy):
    """A pension, wage or one-off sum, paid while someone is alive.

    With an `owner` it is paid in full while that person lives, and at `survivor` afterwards. A list of
    incomes, `growth` and `years` all count from the first payment.
    """

    income: sm.OneOrMany[sm.Amount] = Field(
        description="the yearly amount, or a list by year whose last entry repeats"
    )
    indexed: Indexed = True
    growth: Growth = 0.0
    after_years: AfterYears = 0
    years: sm.Years | None = Field(default=None, gt=0, description="the most payments; by default for life")
    owner: sm.Owner = Field(default=None, description="the person whose income it is")
    survivor: sm.Survivor | None = Field(
        default=None, description="a survivor's fraction of it; by default 0 with an owner and 1 without"
    )

    reads = READS_PRICES_UNLESS_INDEXED

    def pay(self, client: xr.Dataset, market: xr.Dataset) -> xr.DataArray:
        t = np.arange(client.sizes["year"]) - self.after_years
        payments = np.take(self.income, t, mode="clip")
        payments = payments * growing_payments(len(t), self.growth, self.after_years)
        if self.years is not None:
            payments[t >= self.years] = 0

        by_default = 1.0 if self.owner is None else 0.0
        survivor = by_default if self.survivor is None else self.survivor
        weights = sm.survivor_weights(survivor, client.sizes["person"])
        if self.owner is not None:
            weights[sm.FIRST if self.owner == client.indexes["person"][0] else sm.SECOND] = 1
        return real_income(sm.by_state(client, np.outer(weights, payments)), self.indexed, market)

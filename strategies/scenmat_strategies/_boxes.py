"""Money that is split once between `riskfree` and the risky asset and then held, and that asset's law."""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import scenmat as sm
from scenmat_strategies._shared import Floats

if TYPE_CHECKING:
    import xarray as xr


class Boxes(NamedTuple):
    """The money put today into each year's box."""

    safe: Floats
    risky: Floats

    @property
    def costs(self) -> Floats:
        return self.safe + self.risky

    def times(self, factor: float | Floats) -> Boxes:
        return Boxes(self.safe * factor, self.risky * factor)


def growth_since_today(market: xr.Dataset) -> Iterator[tuple[Floats, Floats]]:
    """Year by year, what a unit has become in `riskfree` and in the risky asset. The vectors are reused."""
    returns = sm.by_year(market["returns"])
    riskfree = list(market.indexes["asset"]).index("riskfree")
    safe, risky = np.ones((2, market.sizes["scenario"]))
    for safe_return, risky_return in zip(returns[riskfree], returns[1 - riskfree], strict=True):
        yield safe, risky
        safe *= 1 + safe_return
        risky *= 1 + risky_return


def check_one_risky_asset(market: sm.Market) -> None:
    if len(market.risky_assets) != 1:
        raise sm.InputError(
            f"this product holds the market's one risky asset, but there are {len(market.risky_assets)} "
            f"({', '.join(market.risky_assets)}). Use a market with one, which stands for the whole mix."
        )


class Lognormal(NamedTuple):
    """One plus the risky asset's mean, one plus `riskfree`, and the variance of the yearly log return."""

    growth: float
    safe_growth: float
    variance: float

    @classmethod
    def of(cls, market: sm.Market, field: str, remedy: str) -> Lognormal:
        """The law of the market's one risky asset, which `field` needs."""
        if not isinstance(market, sm.LognormalMarket):
            message = f"needs a lognormal market, not a {market.kind or type(market).__name__} one. {remedy}"
            raise sm.InputError(message, field)
        (asset,) = market.assets.values()
        return cls(1 + asset.mean, 1 + market.riskfree, float(market.log_covariance[0, 0]))

    def risk_tolerance(self, field: str, remedy: str) -> float:
        """One over the relative risk aversion of someone who would hold just the risky asset."""
        if self.growth <= self.safe_growth:
            message = (
                f"needs a reward for risk, but the risky asset's mean ({self.growth - 1:.2%}) is not above "
                f"riskfree ({self.safe_growth - 1:.2%}). {remedy}"
            )
            raise sm.InputError(message, field)
        return self.variance / math.log1p((self.growth - self.safe_growth) / self.safe_growth)

    def quantile(self, years: int, level: float) -> float:
        """What a unit in the risky asset has grown to after `years`, at this point of its distribution."""
        drift = years * (math.log(self.growth) - self.variance / 2)
        return math.exp(drift + NormalDist().inv_cdf(level) * math.sqrt(years * self.variance))

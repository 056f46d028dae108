"""What assets return and what things cost."""

from scenmat.market.base import RISKFREE, Market
from scenmat.market.lognormal import LognormalMarket
from scenmat.market.parametric import Asset

__all__ = ["RISKFREE", "Asset", "LognormalMarket", "Market"]

"""Discount factors from a flat rate or a yield curve."""

import numpy as np
import xarray as xr

from scenmat.analysis.options import elapsed_years, numbers
from scenmat.core.arrays import Floats
from scenmat.core.description import argument
from scenmat.core.errors import InputError
from scenmat.core.fields import Number, Rate

Discount = float | xr.DataArray
"""A yearly effective rate, or a curve of zero-coupon ones by `maturity` in years."""


def discount_in_words(discount: Discount, money: str | None) -> str:
    if np.ndim(discount):
        return f"a {money} yield curve"
    return f"{100 * argument('discount', np.asarray(discount).item(), Rate):g}% a year, {money or 'real'}"


def discount_factors(result: xr.Dataset, discount: Discount) -> Floats:
    """The value today of one unit in each year. A curve is linear between maturities and flat outside."""
    t = elapsed_years(result)
    if not np.ndim(discount):
        return np.asarray((1 + argument("discount", np.asarray(discount).item(), Rate)) ** -t)
    if not isinstance(discount, xr.DataArray) or list(discount.indexes) != ["maturity"] or discount.ndim > 1:
        message = "give a rate, or a curve: a DataArray of yields by `maturity`, as from sm.read_yield_curve."
        raise InputError(message, "discount")
    curve = discount.sortby("maturity")
    maturities = numbers("discount.maturity", curve["maturity"], Number)
    return np.asarray((1 + np.interp(t, maturities, numbers("discount", curve, Rate))) ** -t)

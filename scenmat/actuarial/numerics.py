"""The integrals and roots that the formulas share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from scenmat.core.arrays import Floats

Curve = Callable[[Floats], Floats]

# A fixed tanh-sinh rule on (0, 1), applied to many panels at once. Its nodes crowd at both ends, so it
# copes with a survival curve that collapses within days, and with a root of survival at a table's end.
_STEP = 1 / 12
_STEPS = np.arange(-42, 43) * _STEP
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = _STEP * np.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1]


def growing(rate: ArrayLike, years: ArrayLike) -> Floats:
    """The integral of exp(rate × t) from 0 to `years`, accurate at and near a rate of 0."""
    exponent = np.multiply(rate, years, dtype=float)
    ratio = np.divide(np.expm1(exponent), exponent, out=np.ones_like(exponent), where=exponent != 0)
    return np.asarray(np.multiply(years, ratio))


def log_integrals(log_curve: Curve, starts: ArrayLike, stops: ArrayLike) -> Floats:
    """The log of the integral of exp(`log_curve`) over each panel, within which it must be smooth."""
    widths = np.subtract(stops, starts, dtype=float)
    logs = log_curve(np.asarray(starts)[..., None] + widths[..., None] * _NODES)
    peaks = np.nan_to_num(logs.max(axis=-1), neginf=0)
    return np.asarray(peaks + np.log(widths * (np.exp(logs - peaks[..., None]) @ _WEIGHTS)))


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where `function` is zero, between two points at which its signs differ."""
    from scipy.optimize import brentq

    try:
        return float(brentq(function, low, high, xtol=1e-15, maxiter=500))
    except (ValueError, RuntimeError) as error:
        raise FloatingPointError from error

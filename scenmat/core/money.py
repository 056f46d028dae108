"""The one conversion between real (first-year) and nominal money."""

from typing import Any, TypeVar, cast

Money = TypeVar("Money")


def to_nominal(real: Money, price_level: Any) -> Money:
    """Real amounts in the money of their own year."""
    return cast(Money, real * price_level)


def to_real(nominal: Money, price_level: Any) -> Money:
    """Nominal amounts in first-year money."""
    return cast(Money, nominal / price_level)

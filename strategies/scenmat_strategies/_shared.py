"""Parameters that mean the same in every product, and payments fixed in advance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import scenmat as sm

if TYPE_CHECKING:
    import xarray as xr

Floats = NDArray[np.float64]

Survivor = Annotated[
    sm.Survivor,
    Field(description="a survivor's fraction of the couple's payment, or [first alone, second alone]"),
]
Growth = Annotated[sm.Rate, Field(description="the yearly growth of the payment")]
AfterYears = Annotated[sm.Years, Field(description="years before the first payment")]
Indexed = Annotated[bool, Field(description="true: fixed in real money; false: fixed in nominal money")]
Load = Annotated[sm.Rate, Field(ge=0, description="the share of the premium that the provider keeps")]
WhoseAge = Annotated[
    sm.Owner, Field(description="whose age counts, alive or not; by default the youngest living person's")
]
FirstRate = Annotated[sm.Fraction, Field(description="the first withdrawal as a share of the first balance")]


def growing_payments(years: int, growth: float, after_years: int) -> Floats:
    """Nothing for `after_years`, then 1, growing from there."""
    t = np.arange(years) - after_years
    return np.where(t < 0, 0.0, (1 + growth) ** np.maximum(t, 0))


def paid_today(client: xr.Dataset, amount: float) -> xr.DataArray:
    """A payment in the first year of every scenario, such as the load on a premium."""
    year = client["year"]
    return year.copy(data=np.where(np.arange(year.size) == 0, amount, 0.0))


def real_income(payments: xr.DataArray, indexed: bool, market: xr.Dataset) -> xr.DataArray:
    """Payments that are fixed in real money if `indexed`, and else in nominal money, as real income."""
    return payments if indexed else sm.to_real(payments, market["price_level"])


def chance_of_anyone(client: sm.Client) -> Floats:
    """The exact chance that someone is alive at the start of each year."""
    living = client.lives().state_probability[[sm.FIRST, sm.SECOND, sm.BOTH]]
    return np.asarray(np.minimum(living.sum(axis=0), 1))


def check_someone_is_paid(client: sm.Client, after_years: int, field: str) -> None:
    """Refuse an annuity that starts after the last possible death."""
    if not chance_of_anyone(client)[after_years:].any():
        message = f"nobody can be alive to be paid in {client.year + after_years}. Start the annuity sooner."
        raise sm.InputError(message, field)


def question_last_age(rule: sm.Strategy, last_age: int | None, client: sm.Client) -> None:
    """Warn of a `last_age` that was probably meant as a number of years."""
    default = type(rule).model_fields["last_age"].default
    if last_age is not None and last_age != default and last_age < min(client.ages):
        sm.warn(f"The last_age of {rule.label!r} is {last_age}, which has passed. It is an age, not a term.")


READS_PRICES_UNLESS_INDEXED: Any = property(lambda self: () if self.indexed else ("price_level",))

NO_SURVIVOR_IS_PAID = "only a survivor can be alive by then, and gets nothing. Raise it, or start sooner."

"""What the life-cycle problems and their solutions share."""

import math
from collections.abc import Iterable
from itertools import groupby
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from scenmat.actuarial.arguments import Numbers, broadcast
from scenmat.actuarial.numerics import Curve
from scenmat.core.arrays import Floats
from scenmat.core.errors import InputError
from scenmat.core.fields import Number, Rate

Kind = Literal["saving", "zero", "debt"]

INSTANT = 1e-9  # Years; anything shorter is rounding.


def _no_limit(value: Any) -> Any:
    return None if isinstance(value, float) and value == math.inf else value


ExactAge = Annotated[Number, Field(ge=0, le=150)]
Horizon = Annotated[Number, Field(ge=0.01, le=200)]
RiskAversion = Annotated[Number, Field(ge=0.01, le=1000)]
SignedAmount = Annotated[Number, Field(ge=-1e18, le=1e18)]
BorrowingRate = Annotated[Rate | None, BeforeValidator(_no_limit)]


class Phase(NamedTuple):
    """A stretch of years from today in which wealth is positive ("saving"), "zero" or negative ("debt")."""

    kind: Kind
    start: float
    stop: float


def merged(phases: Iterable[Phase]) -> tuple[Phase, ...]:
    """`phases` without the instantaneous ones, and with neighbours of one kind joined."""
    lasting = (phase for phase in phases if phase.stop - phase.start > INSTANT)
    groups = [list(group) for _, group in groupby(lasting, lambda phase: phase.kind)]
    stops = [group[-1].stop for group in groups]
    return tuple(map(Phase, [group[0].kind for group in groups], [0.0, *stops], stops))


def over_time(curve: Curve, t: Numbers, horizon: float) -> Numbers:
    """`curve`, a function of a vector of times, at `t` in any form."""

    def values(t: Floats) -> Floats:
        if (t > horizon + INSTANT).any():
            raise InputError(
                f"{t.max():g} is past the horizon. Give years from today, 0 to {horizon:g}.", "t"
            )
        return curve(np.minimum(t, horizon).ravel()).reshape(t.shape)

    return broadcast(values, t=t)


def check_borrowing_rate(borrowing_rate: float | None, rate: float) -> None:
    if borrowing_rate is not None and borrowing_rate < rate:
        raise InputError(
            f"{borrowing_rate:g} is below the rate on savings, {rate:g}, so borrowing to save would pay "
            "without limit. Give at least that rate.",
            "borrowing_rate",
        )

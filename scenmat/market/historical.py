"""The market that replays history."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from scenmat.core.arrays import Floats, Ints
from scenmat.core.errors import InputError
from scenmat.core.fields import Whole
from scenmat.core.randomness import Block
from scenmat.market.empirical import EmpiricalMarket

_TURNS_THAT_EVEN_OUT = 100  # One turn more is then under 1% more weight.


class HistoricalMarket(EmpiricalMarket):
    """Each scenario starts in one calendar year and lives through the years that followed it.

    The scenarios take the starts in turn. One that outlasts the history goes on from its beginning.
    """

    kind = "historical"

    horizon_years: Whole = Field(
        default=30, ge=1, description="the years of history that a start needs, its own included"
    )

    @model_validator(mode="after")
    def _check_horizon(self) -> Self:
        if self.horizon_years > len(self._years):
            raise InputError(
                f"no start has {self.horizon_years} years of history: {self._years[0]} to {self._years[-1]} "
                f"is only {len(self._years)}. Lower it, or use a longer history.",
                "horizon_years",
            )
        return self

    @property
    def start_years(self) -> Ints:
        return np.arange(self._years.start, self._years.stop - self.horizon_years + 1)

    def _positions(self, block: Block) -> Ints:
        return self._windows(block.years).take(block.scenarios % len(self.start_years), axis=1)

    def _windows(self, years: int) -> Ints:
        """The positions in the history, by year and start."""
        return (np.arange(years)[:, None] + np.arange(len(self.start_years))) % len(self._years)

    def _mean_purchasing_power(self, years: int) -> Floats:
        shrinkage = 1 / (1 + self._rates[-1][self._windows(years)])
        return np.concatenate([[1.0], shrinkage.cumprod(axis=0).mean(axis=1)])[:years]

    def notes(self, years: int, scenarios: int | None = None) -> list[str]:
        starts, first, last = self.start_years[:scenarios], self._years[0], self._years[-1]
        notes = [
            f"The scenarios replay history from {_span(starts)}. "
            "They share years, so they are not independent samples."
        ]
        wrapping = starts[starts + years - 2 > last]  # The last year's return reaches no payment.
        if wrapping.size:
            notes.append(
                f"The study spans {years} years, so scenarios from {_span(wrapping)} run past {last} and "
                f"wrap round to {first}, after at least {last - starts[-1] + 1} years as they happened."
            )
        return notes + self._weighting(scenarios) + super().notes(years, scenarios)

    def _weighting(self, scenarios: int | None) -> list[str]:
        starts = self.start_years
        remedy = f"A multiple of {len(starts)} scenarios weights all starts equally."
        if scenarios is None:
            return [remedy] if len(starts) > 1 else []
        turns, extra = divmod(scenarios, len(starts))
        if turns == 0:
            return [f"With so few scenarios, none runs from {_span(starts[extra:])}. {remedy}"]
        if extra and turns < _TURNS_THAT_EVEN_OUT:
            return [f"The weights are {turns + 1} to {turns} in favour of {_span(starts[:extra])}. {remedy}"]
        return []


def _span(starts: Ints) -> str:
    return f"the start {starts[0]}" if len(starts) == 1 else f"the starts {starts[0]} to {starts[-1]}"

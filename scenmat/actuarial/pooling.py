"""The distribution of a life annuity's present value, for one life and for a pool. Rates are effective."""

import math
from statistics import NormalDist
from typing import Literal

import numpy as np

from scenmat.actuarial.annuities import discounted_payments
from scenmat.actuarial.arguments import Numbers, check_choice, each, finite, whole
from scenmat.actuarial.lifetime import Lifetime, lifetimes
from scenmat.core.errors import InputError
from scenmat.mortality import MortalityLike

_ROUNDING = 1e-12
_LATTICE_POINTS = 2**20
_LOG_TAIL = 35  # The lattice leaves out totals with a chance below exp(−35).
_COARSEST = 1e-3  # The most that rounding to the lattice may blur a deposit, as a share of the mean.


def annuity_variance(
    mortality: MortalityLike,
    *,
    age: Numbers,
    rate: Numbers,
    start: Numbers = 0,
    stop: Numbers = math.inf,
    sex: str | None = None,
    year: int | None = None,
) -> Numbers:
    """The variance of the present value whose mean is `life_annuity`, at an effective `rate`."""
    life = lifetimes(mortality, sex, year)
    return each(
        lambda age, *terms: _Cost(life(age), *terms).standard_deviation ** 2,
        age=age,
        rate=rate,
        start=start,
        stop=stop,
    )


def annuity_quantile(
    mortality: MortalityLike,
    *,
    age: Numbers,
    rate: Numbers,
    level: Numbers,
    start: Numbers = 0,
    stop: Numbers = math.inf,
    sex: str | None = None,
    year: int | None = None,
) -> Numbers:
    """The smallest fund that pays one person 1 a year with a chance of `level`, at an effective `rate`."""
    life = lifetimes(mortality, sex, year)

    def fund(age: float, level: float, *terms: float) -> float:
        return _Cost(life(age), *terms).quantile(level)

    return each(fund, age=age, level=level, rate=rate, start=start, stop=stop)


def run_out_probability(
    mortality: MortalityLike,
    *,
    age: Numbers,
    rate: Numbers,
    fund: Numbers,
    start: Numbers = 0,
    stop: Numbers = math.inf,
    sex: str | None = None,
    year: int | None = None,
) -> Numbers:
    """The chance of being alive when `fund`, earning an effective `rate`, cannot pay 1 a year in full."""
    life = lifetimes(mortality, sex, year)

    def chance(age: float, fund: float, *terms: float) -> float:
        cost = _Cost(life(age), *terms)
        return min(float(cost.chances[cost.values > fund * (1 + _ROUNDING)].sum()), 1.0)

    return each(chance, age=age, fund=fund, rate=rate, start=start, stop=stop)


def pool_deposit(
    mortality: MortalityLike,
    *,
    age: Numbers,
    rate: Numbers,
    lives: Numbers,
    level: Numbers,
    method: Literal["exact", "normal"] = "exact",
    start: Numbers = 0,
    stop: Numbers = math.inf,
    sex: str | None = None,
    year: int | None = None,
) -> Numbers:
    """What each of `lives` independent people must deposit to be paid 1 a year with a chance of `level`.

    The `rate` is effective. "exact" convolves the lives' distributions, on a lattice of a million points.
    "normal" is mean + z × standard deviation / √lives, which asks too much of a small pool at a high level.
    """
    check_choice("method", method, ["exact", "normal"])
    life = lifetimes(mortality, sex, year)

    def deposit(age: float, lives: float, level: float, *terms: float) -> float:
        cost, count = _Cost(life(age), *terms), whole("lives", lives)
        if method == "normal":
            return cost.mean + NormalDist().inv_cdf(level) * cost.standard_deviation / math.sqrt(count)
        return cost.pooled_quantile(level, count)

    return each(deposit, age=age, lives=lives, level=level, rate=rate, start=start, stop=stop)


class _Cost:
    """The present value of one person's payments, by the year of death."""

    def __init__(self, life: Lifetime, rate: float, start: float, stop: float) -> None:
        possible = life.deaths > 0
        self.values = finite(np.cumsum(discounted_payments(life.years, rate, start, stop))[possible])
        self.chances = life.deaths[possible]
        self.mean = float(self.chances @ self.values)
        self.standard_deviation = math.sqrt(self.chances @ (self.values - self.mean) ** 2)

    def quantile(self, level: float) -> float:
        return float(self.values[np.argmax(np.cumsum(self.chances) >= level - _ROUNDING)])

    def pooled_quantile(self, level: float, lives: int) -> float:
        """The quantile of the mean cost of several lives."""
        lowest, spread = self.values[0], self.values[-1] - self.values[0]
        if lives == 1 or spread == 0:
            return self.quantile(level)

        # The FFT wraps around, so the lattice need only span the totals that Bernstein's bound allows.
        reach = self.standard_deviation * math.sqrt(2 * lives * _LOG_TAIL) + 2 / 3 * spread * _LOG_TAIL
        step = min(lives * spread, 2 * reach) / (_LATTICE_POINTS - 1024)
        if step / math.sqrt(lives) > _COARSEST * self.mean:
            raise InputError(
                "the lives' costs vary too widely for the exact method. "
                'Check the rate and the term, or give method="normal".'
            )
        points = np.rint((self.values - lowest) / step).astype(int)
        one_life = np.bincount(points % _LATTICE_POINTS, self.chances, _LATTICE_POINTS)
        totals = np.fft.irfft(np.fft.rfft(one_life) ** lives)
        centre = float(self.chances @ points)
        last = min(round(lives * centre) + _LATTICE_POINTS // 2, lives * int(points[-1]))
        first = max(last - _LATTICE_POINTS + 1, 0)
        below = np.cumsum(np.roll(totals, -first))
        total = first + int(np.argmax(below >= (level - _ROUNDING) * below[-1]))

        # Rounding moved the mean and the spread a little. In a large pool that is the whole error: undo it.
        scale = self.standard_deviation / math.sqrt(self.chances @ (points - centre) ** 2)
        return float(np.clip(self.mean + (total / lives - centre) * scale, lowest, self.values[-1]))

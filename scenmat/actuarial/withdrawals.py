"""Withdrawals from a risky fund: a fraction of the balance, or a fixed amount until death."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from scenmat.actuarial.arguments import Numbers, check_choice, checked, each, finite, guarded, single
from scenmat.actuarial.lifetime import Lifetime, lifetimes
from scenmat.actuarial.moments import Moments, chance_at_most
from scenmat.actuarial.numerics import growing
from scenmat.core.arrays import Floats
from scenmat.core.errors import InputError
from scenmat.mortality import MortalityLike

Compounding = Literal["yearly", "continuous"]
_COMPOUNDINGS = ("yearly", "continuous")


@dataclass(frozen=True, eq=False)
class FractionalRule:
    """What a fractional rule pays and leaves, year by year, for someone who stays alive."""

    withdrawal: Moments
    """At the start of each year."""

    wealth: Moments
    """Before each withdrawal, and a year after the last."""

    _log_variance: float = field(repr=False)

    def shortfall(self, target: Numbers) -> Floats:
        """The chance that each year's withdrawal is at most `target`, if returns are lognormal."""
        variances = self._log_variance * np.arange(len(self.withdrawal.mean))
        with guarded():
            log_means = np.log(self.withdrawal.mean) - variances / 2
            return chance_at_most(self._yearly("target", target), log_means, np.sqrt(variances))

    def present_value(self, rate: Numbers, *, arrears: bool = False) -> float:
        """The expected withdrawals, discounted at an effective `rate`, or at a spot rate for each year.

        Nothing is weighted by survival. With `arrears` each is discounted a year more, as Bjarnadottir does.
        """
        years = np.arange(len(self.withdrawal.mean)) + bool(arrears)
        with guarded():
            return float(finite(self.withdrawal.mean @ (1 + self._yearly("rate", rate)) ** -years))

    def _yearly(self, name: str, given: Numbers) -> Floats:
        values, years = checked(name, given), len(self.withdrawal.mean)
        if values.shape not in {(), (years,)}:
            raise InputError(f"give one number, or one for each of the {years} years.", name)
        return values


def withdrawal_fractions(
    mortality: MortalityLike,
    *,
    age: float,
    rule: Literal["one_over_t", "one_over_life_expectancy"],
    sex: str | None = None,
    year: int | None = None,
) -> Floats:
    """The share of the balance that a rule takes in each year of the longest life, at most all of it."""
    check_choice("rule", rule, ["one_over_t", "one_over_life_expectancy"])
    age, life = single("age", age), lifetimes(mortality, sex, year)
    with guarded():
        years = life(age).years
        if rule == "one_over_t":
            return 1 / np.arange(years, 0.0, -1)
        # Later expectancies follow this person's own cohort; an age that nobody reaches takes everything.
        left = [life(age).annuity(0, t) / alive if alive else 0 for t, alive in enumerate(life(age).alive)]
        return 1 / np.maximum(left, 1)


def fractional_rule(
    fractions: Numbers, *, wealth: float, mean: float, volatility: float, compounding: Compounding
) -> FractionalRule:
    """Withdraw `fractions[t]` of the balance at the start of year t, from a fund with independent returns.

    With `compounding="yearly"`, `mean` and `volatility` describe the effective yearly return, as a market's
    do, and the moments hold for any distribution. With "continuous" they are the drift and volatility of a
    geometric Brownian motion.
    """
    check_choice("compounding", compounding, _COMPOUNDINGS)
    shares = checked("fractions", fractions)
    if shares.ndim != 1 or not shares.size:
        raise InputError("give one fraction for each year, such as [0.04] * 30.", "fractions")
    mean, volatility = single("mean", mean), single("volatility", volatility)
    drift, log_variance = mean, volatility**2
    if compounding == "yearly":
        drift, log_variance = math.log1p(mean), math.log1p((volatility / (1 + mean)) ** 2)
    with guarded():
        years = np.arange(len(shares) + 1)
        means = single("wealth", wealth) * np.cumprod(np.append(1, 1 - shares)) * np.exp(drift * years)
        sds = finite(means * np.sqrt(np.expm1(log_variance * years)))
    return FractionalRule(Moments(shares * means[:-1], shares * sds[:-1]), Moments(means, sds), log_variance)


def wealth_at_death(
    mortality: MortalityLike,
    *,
    age: Numbers,
    wealth: Numbers,
    spending: Numbers,
    mean: Numbers,
    volatility: Numbers,
    compounding: Compounding,
    sex: str | None = None,
    year: int | None = None,
) -> Moments:
    """Freedman's reward (the mean) and risk (the sd) of what is left after `spending` an amount a year.

    With `compounding="continuous"`, spending flows steadily and `mean` is a continuous drift. With "yearly",
    `mean` is effective and spending leaves at the end of each year, that of death included.
    Wealth does not stop at zero, so negative outcomes count and the moments say nothing about ruin.
    """
    check_choice("compounding", compounding, _COMPOUNDINGS)
    life = lifetimes(mortality, sex, year)
    model = _left_yearly if compounding == "yearly" else _left_continuously
    given = {"age": age, "wealth": wealth, "spending": spending, "mean": mean, "volatility": volatility}
    return Moments(
        each(lambda age, *terms: model(life(age), *terms).mean, **given),
        each(lambda age, *terms: model(life(age), *terms).sd, **given),
    )


def _left_continuously(
    life: Lifetime, wealth: float, spending: float, drift: float, volatility: float
) -> Moments:
    # The moments of the gain since today are annuities, and these have no special cases at a drift of 0.
    surplus, square_drift = drift * wealth - spending, 2 * drift + volatility**2
    gap = abs(square_drift - drift)
    mixed = life.annuity(-max(drift, square_drift), amount=lambda t: growing(-gap, t))
    gain = surplus * life.annuity(-drift)
    square = (volatility * wealth) ** 2 * life.annuity(-square_drift)
    square += 2 * surplus * (surplus + volatility**2 * wealth) * mixed
    return Moments(wealth + gain, math.sqrt(max(square - gain**2, 0)))


def _left_yearly(life: Lifetime, wealth: float, spending: float, mean: float, volatility: float) -> Moments:
    means, variances = np.empty((2, life.years))
    expected, variance = wealth, 0.0
    for t in range(life.years):
        variance = ((1 + mean) ** 2 + volatility**2) * variance + (volatility * expected) ** 2
        expected = (1 + mean) * expected - spending
        means[t], variances[t] = expected, variance
    reward = float(life.deaths @ means)
    return Moments(reward, math.sqrt(life.deaths @ (variances + (means - reward) ** 2)))


def ruin_probability(
    mortality: MortalityLike | None,
    *,
    spending_rate: Numbers,
    mean: Numbers,
    volatility: Numbers,
    age: Numbers | None = None,
    sex: str | None = None,
    year: int | None = None,
) -> Numbers:
    """Milevsky and Robinson's approximate chance that a fund is empty before its owner dies.

    A fixed `spending_rate` of the first balance flows out each year. `mean` is the fund's continuous drift.
    The lifetime is taken as exponential with the same median, so its hazard is ln 2 / median, and

        chance = GammaCDF(spending_rate; shape = (2 mean + 4 hazard) / s − 1, scale = s / 2)

    where s = volatility² + hazard. With `mortality=None` spending never ends, and the formula is exact.
    For a real lifetime it can be off by ten points or more: use it as a first look, and then simulate.
    """
    from scipy.special import gammainc

    life = None if mortality is None else lifetimes(mortality, sex, year)

    def chance(age: float, spending_rate: float, mean: float, volatility: float) -> float:
        hazard = math.log(2) / life(age).time_of(math.log(2)) if life else 0
        spread = volatility**2 + hazard
        if spending_rate == 0 or spread == 0:
            return float(spending_rate > max(mean, 0))
        shape = (2 * mean + 4 * hazard) / spread - 1
        if shape <= 0 and life:
            raise InputError(
                "the approximation fails with so low a mean or so high a volatility. Simulate the plan."
            )
        return float(gammainc(shape, 2 * spending_rate / spread)) if shape > 0 else 1.0

    return each(chance, age=age if life else 0, spending_rate=spending_rate, mean=mean, volatility=volatility)

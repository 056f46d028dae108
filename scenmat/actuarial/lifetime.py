"""One person's remaining life in continuous time, whatever the kind of mortality."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from scenmat.actuarial.arguments import single, whole
from scenmat.actuarial.numerics import Curve, log_integrals, root
from scenmat.core.arrays import Floats
from scenmat.core.errors import InputError
from scenmat.mortality import Law, MortalityLike, as_mortality

_NEGLIGIBLE = 60  # An integrand this far below its peak, in logs, adds nothing to a double.
_LAW_STEPS = np.concatenate([np.arange(128.0), 128 * 1.25 ** np.arange(100)])
_BRIEF_STEPS = 0.1 ** np.arange(1, 20)


class Lifetime(ABC):
    """Time runs in years from today. Use it where the calculation is `guarded`: logs may be infinite."""

    end: float
    """The time by which death is certain; infinite under a law."""

    @abstractmethod
    def cumulative_hazard(self, t: ArrayLike) -> Floats: ...

    @abstractmethod
    def hazard(self, t: ArrayLike) -> Floats: ...

    @abstractmethod
    def edges(self, start: float, stop: float) -> Floats:
        """Times from `start` towards `stop`, between which survival is smooth."""

    @property
    @abstractmethod
    def years(self) -> int:
        """The number of yearly payments that the longest simulated life receives."""

    def survival(self, t: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(t))

    @cached_property
    def alive(self) -> Floats:
        """The chance of being alive at the start of each year."""
        return self.survival(np.arange(self.years))

    @cached_property
    def deaths(self) -> Floats:
        """The chance of dying during each year."""
        return -np.diff(self.alive, append=0)

    def annuity(
        self, rate: float, start: float = 0, stop: float = math.inf, amount: Curve = np.ones_like
    ) -> float:
        """The value of a continuous `amount` a year, which is positive and grows no faster than a power."""
        if start >= min(stop, self.end):
            return 0.0
        edges = self.edges(start, stop)
        logs = -rate * edges - self.cumulative_hazard(edges)
        last = np.flatnonzero(logs >= logs.max() - _NEGLIGIBLE)[-1]
        if last == len(edges) - 1 and edges[-1] < min(stop, self.end) and logs[-1] > -math.inf:
            raise InputError(
                f"the value is infinite: growth of {-rate:.4g} a year outruns this mortality for ever. "
                "Choose a mortality that rises with age, or other rates."
            )
        edges = edges[: last + 2]
        panels = log_integrals(
            lambda t: np.log(amount(t)) - rate * t - self.cumulative_hazard(t), edges[:-1], edges[1:]
        )
        return float(np.exp(panels).sum())

    def time_of(self, cumulative_hazard: float) -> float:
        """When the cumulative hazard reaches a level."""
        high = 1.0
        while self.cumulative_hazard(high) < cumulative_hazard and high < math.inf:
            high *= 2
        return root(lambda t: min(float(self.cumulative_hazard(t)) / cumulative_hazard, 2) - 1, 0, high)


class _ByLaw(Lifetime):
    end = math.inf

    def __init__(self, law: Law, age: float) -> None:
        self._law, self._age = law, age

    def cumulative_hazard(self, t: ArrayLike) -> Floats:
        return self._law.cumulative_hazard(self._age, t)

    def hazard(self, t: ArrayLike) -> Floats:
        return self._law.hazard(np.add(self._age, t))

    def edges(self, start: float, stop: float) -> Floats:
        # Far beyond the modal age, life is over long before the first year is.
        brief = _BRIEF_STEPS[_BRIEF_STEPS * self.hazard(start) > 1]
        return np.unique(np.minimum(start + np.append(brief, _LAW_STEPS), stop))

    @cached_property
    def years(self) -> int:
        return len(self._law.death_chances(int(self._age)))


class _ByTable(Lifetime):
    """Deaths are spread evenly over each year of age, so survival is linear between birthdays."""

    def __init__(self, chances: Floats, since_birthday: float) -> None:
        self._chances = chances[: np.argmax(chances >= 1) + 1]
        self._since_birthday = since_birthday
        before = np.concatenate([[0], np.cumsum(-np.log1p(-self._chances[:-1]))])
        self._at_birthdays = before + math.log1p(-since_birthday * chances[0])
        self.end = len(self._chances) - since_birthday

    def _locate(self, t: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """For the year of age at `t`: the cumulative hazard at its start, its chance and the part gone."""
        elapsed = np.add(t, self._since_birthday)
        row = np.minimum(elapsed, self.years - 1).astype(int)
        return self._at_birthdays[row], self._chances[row], np.minimum(elapsed - row, 1)

    def cumulative_hazard(self, t: ArrayLike) -> Floats:
        before, chance, part = self._locate(t)
        return np.maximum(before - np.log1p(-part * chance), 0)

    def hazard(self, t: ArrayLike) -> Floats:
        _, chance, part = self._locate(t)
        return chance / (1 - part * chance)

    def edges(self, start: float, stop: float) -> Floats:
        return np.unique(np.clip(np.arange(self.years + 1) - self._since_birthday, start, stop))

    @property
    def years(self) -> int:
        return len(self._chances)


def lifetimes(mortality: MortalityLike, sex: str | None, year: int | None) -> Callable[[float], Lifetime]:
    """The remaining life of someone of any age in `year`."""
    model = as_mortality(mortality)
    calendar_year = None if year is None else whole("year", single("year", year))

    @cache
    def lifetime(age: float) -> Lifetime:
        if isinstance(model, Law):
            return _ByLaw(model, age)
        return _ByTable(model.death_chances(int(age), sex=sex, year=calendar_year), age % 1)

    return lifetime

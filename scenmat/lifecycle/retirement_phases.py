"""Find when a retiree holds savings, lives on the pension alone, or borrows."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scenmat.actuarial.numerics import root
from scenmat.core.arrays import Floats
from scenmat.lifecycle.paths import Phase
from scenmat.lifecycle.terms import Terms

_ROUNDING = 1e-12


class Stretch(NamedTuple):
    """A phase in which consumption is a level times the shape of `terms`; without terms, the pension."""

    phase: Phase
    terms: Terms | None = None
    log_level: float = 0


def without_debt(saving: Terms, wealth: float, pension: float) -> list[Stretch]:
    """The optimum when wealth cannot be negative.

    The level of consumption is the highest that no later date forbids. With a hazard that only rises there
    is one saving phase at most; where the hazard falls again, the retiree may save anew from the pension.
    """
    end = float(saving.mesh[-1])
    stretches = [_spend_down(saving, 0, wealth, pension, after=0)] if wealth else []
    now = stretches[0].phase.stop if stretches else 0.0
    while now < end:
        resumed = _next_saving(saving, now, pension)
        stretches.append(Stretch(Phase("zero", now, resumed.phase.start if resumed else end)))
        stretches += [resumed] if resumed else []
        now = stretches[-1].phase.stop
    return stretches


def with_debt(saving: Terms, debt: Terms, wealth: float, pension: float) -> list[Stretch]:
    """The optimum of someone impatient enough to borrow: spend the savings, then owe until the end."""
    end = float(saving.mesh[-1])

    def levels(switch: float) -> tuple[float, float]:
        before = saving.log_level(0, switch, wealth, pension)
        return float(before), float(debt.log_level(switch, end, 0, pension))

    def fall_at(switch: float) -> float:
        """How far log consumption would drop if the savings ran out at `switch`."""
        before, after = levels(switch)
        borrowing = after + debt.log_shape(switch) if math.isfinite(after) else math.log(pension)
        return math.tanh(before + saving.log_shape(switch) - borrowing)

    if wealth and fall_at(end) >= 0:
        return [Stretch(Phase("saving", 0, end), saving, levels(end)[0])]
    switch = root(fall_at, 0, end) if wealth else 0.0
    before, after = levels(switch)
    stretches = [
        Stretch(Phase("saving", 0, switch), saving, before),
        Stretch(Phase("debt", switch, end), debt, after),
    ]
    return [stretch for stretch in stretches if math.isfinite(stretch.log_level)]


def unconstrained(terms: Terms, wealth: float, pension: float) -> list[Stretch]:
    """The optimum when debt is merely negative savings: one level throughout."""
    mesh, end = terms.mesh, float(terms.mesh[-1])
    level = float(terms.log_level(0, end, wealth, pension))

    def balance(t: ArrayLike) -> Floats:
        t = np.asarray(t)
        return np.where(t == 0, wealth, terms.wealth(t, end, level, pension))

    balances = balance(mesh)
    clear = np.abs(balances) > _ROUNDING * 1000 * (wealth + pension)
    times, signs = mesh[clear], np.sign(balances[clear])
    if not clear.any():
        return [Stretch(Phase("zero", 0, end))]
    changes = np.flatnonzero(np.diff(signs))
    switches = [root(lambda t: float(balance(t)), times[i], times[i + 1]) for i in changes]
    return [
        Stretch(Phase("saving" if sign > 0 else "debt", start, stop), terms, level)
        for sign, (start, stop) in zip(
            [*signs[changes], signs[-1]], pairwise([0, *switches, end]), strict=True
        )
    ]


def _spend_down(saving: Terms, start: float, wealth: float, pension: float, after: float) -> Stretch:
    """The saving phase from `start` that ends, later than `after`, on the date that binds most."""

    def above_pension(stops: ArrayLike) -> Floats:
        """Positive if consumption would still exceed the pension when the money ran out at `stops`."""
        last = saving.log_level(start, stops, wealth, pension) + saving.log_shape(stops)
        return np.asarray(np.tanh(last - math.log(pension)))

    # The affordable level has a local minimum wherever consumption comes down to the pension.
    stops = [float(saving.mesh[-1])]
    if pension:
        times = np.append([after] if wealth else [], saving.mesh[saving.mesh > after])
        above = above_pension(times) > 0
        falls = np.flatnonzero(above[:-1] & ~above[1:])
        found = [root(lambda t: float(above_pension(t)), times[i], times[i + 1]) for i in falls]
        stops = found + stops if above[-1] or not found else found
    levels = saving.log_level(start, stops, wealth, pension)
    best = np.argmax(levels <= levels.min() + _ROUNDING)
    return Stretch(Phase("saving", start, stops[best]), saving, float(levels[best]))


def _next_saving(saving: Terms, now: float, pension: float) -> Stretch | None:
    """The next saving phase of someone with no wealth `now`. It spans the next rise of the shape."""
    times = saving.mesh[saving.mesh >= now]
    rises = np.flatnonzero(np.diff(saving.log_shape(times)) > 1e3 * _ROUNDING)
    if not rises.size:
        return None
    trough = float(times[rises[0]])

    def starting(start: float) -> Stretch:
        return _spend_down(saving, start, 0, pension, after=trough)

    def jump_at(start: float) -> float:
        return float(starting(start).log_level + saving.log_shape(start) - math.log(pension))

    if jump_at(now) <= 0:
        return starting(now)
    return starting(trough if jump_at(trough) >= 0 else root(jump_at, now, trough))

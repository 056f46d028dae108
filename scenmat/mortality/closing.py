"""Carrying a table on past its last age."""

import numpy as np

from scenmat.core.arrays import Floats

CLOSING_AGE = 120

_FITTED_AGES = 15
_SLOPES = (0.05, 0.2)  # Published tables lie well within these; a noisy tail may not.


def extend(chances: Floats, first_age: int) -> Floats:
    """`chances` followed by Kannisto's law up to the closing age, at which death is certain.

    The log odds of the hazard go on from the last age's in a straight line, whose slope is fitted to the
    last ages. So the hazard tends to 1, and the chance of death to 63%; a higher last chance is held.
    """
    missing = CLOSING_AGE - (first_age + len(chances) - 1)
    if missing <= 0 or (chances == 1).any():
        return chances
    hazards = -np.log1p(-chances[-_FITTED_AGES:])
    usable = np.flatnonzero((hazards > 0) & (hazards < 1))
    later = np.full(missing, chances[-1])
    if len(usable) and hazards[-1] < 1:
        log_odds = np.log(hazards[usable] / (1 - hazards[usable]))
        slope = np.clip(np.polyfit(usable, log_odds, 1)[0], *_SLOPES) if len(usable) > 1 else np.mean(_SLOPES)
        later = -np.expm1(-1 / (1 + np.exp(-log_odds[-1] - slope * np.arange(1, missing + 1))))
    later[-1] = 1
    return np.concatenate([chances, later])

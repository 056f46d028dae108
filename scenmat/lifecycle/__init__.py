"""The life-cycle model in continuous time: what someone who plans ahead would consume and save.

It follows Charupat, Huang and Milevsky. Every rate is continuous, and `t` counts years from today.
"""

from scenmat.lifecycle.paths import Phase
from scenmat.lifecycle.policy import RetirementPolicy, retirement_policy
from scenmat.lifecycle.retirement import RetirementPath, optimal_retirement
from scenmat.lifecycle.smoothing import (
    SmoothedPath,
    human_capital,
    human_capital_peak,
    implicit_liability,
    smoothed_consumption,
)
from scenmat.lifecycle.working_life import WorkingLifePath, optimal_working_life

__all__ = [
    "Phase",
    "RetirementPath",
    "RetirementPolicy",
    "SmoothedPath",
    "WorkingLifePath",
    "human_capital",
    "human_capital_peak",
    "implicit_liability",
    "optimal_retirement",
    "optimal_working_life",
    "retirement_policy",
    "smoothed_consumption",
]
